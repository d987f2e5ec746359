/** What every reader of a geometry file starts from: its checks, its text and its errors. */

import { count, megabytes, PliantError, quoted } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import { decodeText } from "../text.ts";

/** Throws the error for a file, given what is wrong with it. */
export type Refuse = (problem: string) => never;

/** Called by a drawing's reader to give the cell at (x, y), with y upwards, to the part `key`. */
export type Paint = (key: string, x: number, y: number) => void;

/** Checks a reader's first two arguments, and returns a function that refuses that file. */
export function refuserFor(bytes: Uint8Array, name: string): Refuse {
  if (!(bytes instanceof Uint8Array) || typeof name !== "string") {
    throw new PliantError("Give the file's content as a Uint8Array, and then its name.");
  }
  const refuse: Refuse = (problem) => {
    throw new PliantError(`${quoted([name])}: ${problem}.`);
  };
  if (bytes.length === 0) refuse("the file is empty");
  if (bytes.length > LIMITS.geometryFileBytes) {
    const limit = megabytes(LIMITS.geometryFileBytes);
    refuse(`the file has ${megabytes(bytes.length)}, and the limit is ${limit}. Simplify it`);
  }
  if (textOf(bytes.subarray(0, 40)).startsWith("version https://git-lfs")) {
    refuse('this is a pointer to a file in Git LFS. Fetch the file with "git lfs pull"');
  }
  return refuse;
}

/** A file's text, with one kind of line ending, and without the padding that some tools add. */
export function textOf(bytes: Uint8Array): string {
  const text = decodeText(bytes).replace(/\r+\n|\r/g, "\n");
  let end = text.length;
  while (end > 0 && "\0\x1a".includes(text[end - 1])) end--;
  return text.slice(0, end);
}

/** The line, counted from 1, of a place in a text. */
export function lineAt(text: string, index: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < index; at = text.indexOf("\n", at + 1)) line++;
  return line;
}

/** A copy of the bytes in a buffer of their own, which three's loaders want. */
export function bufferOf(...pieces: Uint8Array[]): ArrayBuffer {
  const all = new Uint8Array(pieces.reduce((length, piece) => length + piece.length, 0));
  pieces.reduce((at, piece) => (all.set(piece, at), at + piece.length), 0);
  return all.buffer;
}

/** The advice that ends a message about a damaged file. */
export const EXPORT_AGAIN = "Export or copy it again";

export function checkTriangles(triangles: number, refuse: Refuse): void {
  if (triangles <= LIMITS.triangles) return;
  const limit = count(LIMITS.triangles);
  refuse(`it has ${count(triangles)} triangles, and the limit is ${limit}. Simplify the mesh`);
}

/** The surfaces that a file holds, each as nine coordinates for each triangle. */
export interface Surfaces {
  /** Each solid, with the name that the file gives it, if any. */
  bodies: { name: string; corners: ArrayLike<number> }[];
  /** The surface around them all, if that is not simply all of theirs. */
  whole?: ArrayLike<number>;
}
