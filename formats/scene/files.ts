/** Finding and reading a scene file and the files that it names. */

import { megabytes, PliantError, quoted } from "../../common/errors.ts";

/** Reads a file that the scene names. */
export type Reader = (file: string) => Promise<Uint8Array>;

const MOST_BYTES = 512e6;

/** The place of `file`, which the scene file at `scene` names. Either kind of slash will do. */
export function beside(scene: string | URL, file: string): string | URL {
  const path = file.replaceAll("\\", "/");
  if (scene instanceof URL) {
    return new URL(path.split(/\/+/).map(encodeURIComponent).join("/"), scene);
  }
  return /^(\/|[a-z]:\/)/i.test(path) ? path : scene.replace(/[^/\\]*$/, "") + path;
}

async function bytesAt(place: string | URL): Promise<Uint8Array> {
  if ("Deno" in globalThis && (typeof place === "string" || place.protocol === "file:")) {
    const { isFile, isDirectory, size } = await Deno.stat(place);
    if (!isFile) throw new Error(isDirectory ? "it is a folder" : "it is not an ordinary file");
    if (size <= MOST_BYTES) return await Deno.readFile(place);
    throw new Error(`it has ${megabytes(size)}, and the limit is ${megabytes(MOST_BYTES)}`);
  }
  const response = await fetch(place);
  if (response.ok) return new Uint8Array(await response.arrayBuffer());
  await response.body?.cancel();
  throw new Error(`the server answered ${response.status}`);
}

/** Reads a whole file: from the disk in Deno, and otherwise with `fetch`. */
export async function readBytes(place: string | URL): Promise<Uint8Array> {
  try {
    return await bytesAt(place);
  } catch (cause) {
    const reason = (cause as Error).message.replace(/ \(os error .*/s, "").replace(/\.$/, "");
    throw new PliantError(
      `Cannot read ${quoted([String(place)])}: ${reason[0].toLowerCase()}${reason.slice(1)}.`,
      { cause },
    );
  }
}
