/** Reads files in which lines of text and blocks of binary numbers take turns, as VTK's and Gmsh's do. */

import { quoted } from "../../common/errors.ts";
import { decodeText } from "../text.ts";
import { EXPORT_AGAIN, type Refuse } from "./source.ts";

/** A type of number, as `DataView` names it. */
export type NumberType =
  | `${"Int" | "Uint"}${8 | 16 | 32 | 64}`
  | `Float${32 | 64}`;

export function sizeOf(type: NumberType): number {
  return Number(type.match(/\d+/)![0]) / 8;
}

/** As many whole numbers of a type as the bytes hold. */
export function numbersIn(
  bytes: Uint8Array,
  type: NumberType,
  littleEndian: boolean,
): Float64Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const size = sizeOf(type);
  const getter = `get${/int64/i.test(type) ? "Big" : ""}${type}` as "getInt32";
  const values = new Float64Array(Math.floor(bytes.length / size));
  for (let k = 0; k < values.length; k++) values[k] = Number(view[getter](k * size, littleEndian));
  return values;
}

const NEW_LINE = 10;
/** No number or keyword is longer than this. */
const LONGEST_WORD = 256;

const isSpace = (byte: number): boolean => byte <= 32;

export class MeshScanner {
  /** The byte order of the numbers, or nothing while they are text. */
  binary?: "little" | "big";
  #at = 0;

  constructor(private readonly bytes: Uint8Array, private readonly refuse: Refuse) {}

  /** Refuses the file at the place that has been reached. */
  fail(wanted: string, got?: string): never {
    const line = this.bytes.subarray(0, this.#at).reduce(
      (lines, byte) => lines + +(byte === NEW_LINE),
      1,
    );
    const place = this.binary ? `byte ${this.#at}` : `line ${line}`;
    const found = got ? `got ${quoted([got.slice(0, 40)])}` : "the file is truncated or damaged";
    return this.refuse(`wanted ${wanted} at ${place}; ${found}. ${EXPORT_AGAIN}`);
  }

  /** The next word, in lower case. It is empty at the end of the file. */
  word(): string {
    const { bytes } = this;
    while (isSpace(bytes[this.#at])) this.#at++;
    let word = "";
    while (this.#at < bytes.length && !isSpace(bytes[this.#at]) && word.length < LONGEST_WORD) {
      word += String.fromCharCode(bytes[this.#at++]);
    }
    return word.toLowerCase();
  }

  /** The next word, which stays to be read again. */
  peek(): string {
    const at = this.#at;
    const word = this.word();
    this.#at = at;
    return word;
  }

  expect(keyword: string): void {
    const word = this.word();
    if (word !== keyword.toLowerCase()) this.fail(keyword, word);
  }

  /** The rest of the line, and moves to the start of the next. */
  line(): string {
    const found = this.bytes.indexOf(NEW_LINE, this.#at);
    const end = found < 0 ? this.bytes.length : found;
    const line = decodeText(this.bytes.subarray(this.#at, Math.min(end, this.#at + 4096)));
    this.#at = end + 1;
    return line.trim();
  }

  /** Moves past the next word that is one of `keywords`, and returns it; or nothing at the end. */
  seek(...keywords: string[]): string | undefined {
    for (let word; (word = this.word());) {
      // A byte-order mark may come before the first.
      const found = keywords.find((keyword) => word.replace(/^ï»¿/, "") === keyword.toLowerCase());
      if (found) return found;
    }
  }

  /** A count that is written as text, even among binary numbers. */
  count(): number {
    const word = this.word();
    return /^\d{1,12}$/.test(word) ? Number(word) : this.fail("a count", word);
  }

  /** Moves to where binary numbers start, which is after the end of the line. */
  startData(): void {
    if (this.binary) this.line();
  }

  numbers(length: number, type: NumberType): Float64Array {
    const bytes = length * (this.binary ? sizeOf(type) : 2);
    const fits = Number.isInteger(length) && length >= 0 &&
      this.#at + bytes <= this.bytes.length + 1;
    if (!fits || this.binary && this.#at + bytes > this.bytes.length) {
      this.fail(`${length} numbers`);
    }
    if (this.binary) {
      return numbersIn(
        this.bytes.subarray(this.#at, this.#at += bytes),
        type,
        this.binary === "little",
      );
    }
    const values = new Float64Array(length);
    for (let k = 0; k < length; k++) {
      const word = this.word();
      values[k] = word === "" || word[1] === "x" ? NaN : Number(word);
      const isRight = type[0] === "F" ? Number.isFinite(values[k]) : Number.isInteger(values[k]);
      if (!isRight) this.fail(type[0] === "F" ? "a finite number" : "a whole number", word);
    }
    return values;
  }
}
