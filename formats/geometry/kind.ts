/** Tells the formats of geometry apart, by content first and then by name. */

import { textOf } from "./source.ts";

export type Format = "stl" | "obj" | "ply" | "png" | "grid" | "evogym";

const BY_EXTENSION = new Map<string, Format>([
  ["stl", "stl"],
  ["obj", "obj"],
  ["ply", "ply"],
  ["png", "png"],
  ["txt", "grid"],
  ["grid", "grid"],
]);

/** The number of triangles that a binary STL file's header gives, and the length that they take. */
export function stlHeader(bytes: Uint8Array): { triangles: number; length: number } {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const triangles = bytes.length < 84 ? 0 : view.getUint32(80, true);
  return { triangles, length: 84 + 50 * triangles };
}

/** The start of a file as text, without a byte-order mark even if a character is cut in two. */
export function headOf(bytes: Uint8Array): string {
  return textOf(bytes.subarray(0, 2 ** 16)).replace(/^ï»¿/, "");
}

export function formatOf(bytes: Uint8Array, name: string): Format | undefined {
  const head = headOf(bytes);
  const { triangles, length } = stlHeader(bytes);
  if (bytes[0] === 0x89 && String.fromCharCode(...bytes.subarray(1, 4)) === "PNG") return "png";
  if (triangles > 0 && length === bytes.length) return "stl";
  if (/^ply\s+(format|comment)/i.test(String.fromCharCode(...bytes.subarray(0, 20)))) return "ply";
  const start = head.trimStart();
  if (/^ply\s+(format|comment)/i.test(start)) return "ply";
  if (/^solid\b/i.test(start)) return "stl";
  if (/^[ \t]*v[ \t]+[-+.\d]+\S*[ \t]+[-+.\d]/im.test(head)) return "obj";
  if (
    start[0] === "{" && /"grid_width"\s*:|"indices"\s*:/.test(head) && !/"parts"\s*:/.test(head)
  ) {
    return "evogym";
  }
  const named = BY_EXTENSION.get(name.slice(name.lastIndexOf(".") + 1).toLowerCase());
  if (named) return named === "grid" && /^(\{\s*["/]|\/[/*])/.test(start) ? undefined : named;
  if (triangles > 0 && length < bytes.length && length + 1024 > bytes.length) return "stl";
  const rows = head.trimEnd().split("\n");
  const even = rows.every((row) => /^[\w.#@*+ -]+$/.test(row) && row.length === rows[0].length);
  return rows.length > 1 && even ? "grid" : undefined;
}

/** Whether a file is one for `readMesh`, one for `readDrawing`, or neither. */
export function geometryKind(bytes: Uint8Array, name: string): "mesh" | "drawing" | undefined {
  const format = formatOf(bytes, name);
  return format && (["stl", "obj", "ply"].includes(format) ? "mesh" : "drawing");
}
