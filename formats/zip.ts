/** Unpacks the ZIP archives that xlsx and 3MF files are, with their sizes and checksums checked. */

import { count, megabytes } from "../common/errors.ts";

const MOST_ENTRIES = 10_000;

export function isZip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3 && bytes[3] === 4;
}

/**
 * The entries whose paths match `wanted`, by their paths. An archive is refused before
 * anything is unpacked if those would take over `mostBytes`.
 */
export async function unzip(
  bytes: Uint8Array,
  wanted: RegExp,
  mostBytes: number,
  refuse: (problem: string) => never,
): Promise<Map<string, Uint8Array>> {
  const zip = await import("npm:@zip.js/zip.js@2.25.1/lib/zip-core-native.js");
  const damaged = (): never =>
    refuse("this is not text, and as an archive it is truncated, damaged or locked. Save it again");
  const options = { useWebWorkers: false, checkSignature: true };
  const all = await new zip.ZipReader(new zip.Uint8ArrayReader(bytes), options).getEntries()
    .catch(damaged);
  if (all.length > MOST_ENTRIES) refuse(`an archive may hold ${count(MOST_ENTRIES)} files at most`);
  const entries = all.flatMap((entry) =>
    !entry.directory && wanted.test(entry.filename) ? entry : []
  );
  const size = entries.reduce((total, entry) => total + entry.uncompressedSize, 0);
  if (size > mostBytes) {
    refuse(
      `it unpacks to ${megabytes(size)}, and the limit is ${megabytes(mostBytes)}. ` +
        "Keep only what is needed",
    );
  }
  const files = new Map<string, Uint8Array>();
  for (const entry of entries) {
    // The reader stops an entry that grows past the size which it declared.
    const content = await entry.getData(new zip.Uint8ArrayWriter()).catch(damaged);
    files.set(entry.filename.replaceAll("\\", "/").replace(/^\//, ""), content);
  }
  return files;
}
