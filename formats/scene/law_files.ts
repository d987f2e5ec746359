/** The laws whose WGSL a scene file takes from other files. */

import { atField, parse, text, wrongField } from "../../common/checks.ts";
import { type Fields, isFields } from "../../common/description.ts";
import { decodeText } from "../text.ts";
import type { Reader } from "./files.ts";

/** Replaces each law's `file` with the `wgsl` in it. Returns those files by the laws' names. */
export async function loadLaws(root: Fields, read: Reader): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  for (const [name, law] of Object.entries(isFields(root.laws) ? root.laws : {})) {
    if (!isFields(law)) continue;
    if (Object.hasOwn(law, "file") === Object.hasOwn(law, "wgsl")) {
      throw wrongField(["laws", name], 'wanted one of "file" and "wgsl"');
    }
    if (!Object.hasOwn(law, "file")) continue;
    const path = ["laws", name, "file"];
    const file = parse("scene", text, law.file, path);
    const bytes = await read(file).catch((error) => Promise.reject(atField(path, error)));
    // Line ends are made alike, so that a checkpoint's hash does not depend on the editor.
    law.wgsl = decodeText(bytes).replace(/\r\n?/g, "\n");
    delete law.file;
    files.set(name, file);
  }
  return files;
}
