/** Tells the formats of geometry apart, by content first and then by name. */

import { isZip } from "../zip.ts";
import { textOf } from "./source.ts";

export const MESH_FORMATS = ["stl", "obj", "ply", "vtk", "vtu", "gmsh", "step", "3mf"] as const;
export type MeshFormat = typeof MESH_FORMATS[number];
export type Format = MeshFormat | "png" | "grid" | "evogym";

const BY_EXTENSION = new Map<string, Format>([
  ["stl", "stl"],
  ["obj", "obj"],
  ["ply", "ply"],
  ["vtk", "vtk"],
  ["vtu", "vtu"],
  ["vtp", "vtu"],
  ["msh", "gmsh"],
  ["step", "step"],
  ["stp", "step"],
  ["3mf", "3mf"],
  ["png", "png"],
  ["txt", "grid"],
  ["grid", "grid"],
]);

/** Formats of geometry that are not read: their extensions, what they are, and what to do instead. */
const NOT_READ: [extensions: RegExp, what: string, cure: string][] = [
  [/^sld(prt|asm)$/, "a SolidWorks file", "Save it as STEP"],
  [/^f3[dz]$/, "a Fusion file", "Export it as STEP"],
  [/^(ipt|iam)$/, "an Inventor file", "Export it as STEP"],
  [/^cat(part|product)$/, "a CATIA file", "Save it as STEP"],
  [/^(prt|asm|par)$/, "a CAD program's own file", "Export it as STEP"],
  [/^(fcstd|brep)$/, "a file of FreeCAD or OpenCascade", "Export it as STEP"],
  [/^(igs|iges)$/, "IGES", "Export it as STEP"],
  [/^(x_[tb]|sat|sab|jt)$/, "a solid in a CAD kernel's format", "Export it as STEP"],
  [/^3dm$/, "a Rhino file", "Export it as STEP"],
  [/^(dxf|dwg)$/, "an AutoCAD drawing", "Export a solid as STEP or STL"],
  [/^scad$/, "an OpenSCAD script", "Render it, and export 3MF"],
  [/^geo$/, "a Gmsh script", "Mesh it, and save the .msh"],
  [/^blend$/, "a Blender file", "Export it as STL or OBJ"],
  [/^(glb|gltf)$/, "glTF", "Export it as STL or OBJ, as Blender can"],
  [
    /^(fbx|dae|3ds|wrl|x3d|usd[acz]?|skp)$/,
    "a scene for graphics",
    "Export it as STL or OBJ, as Blender can",
  ],
  [/^(off|amf)$/, "a mesh in OFF or AMF", "Export it as STL, as MeshLab or a slicer can"],
  [
    /^(inp|meshb?|bdf|nas|unv|med|xdmf|exo|node|ele)$/,
    "a mesh for another solver",
    "Convert it to VTU, as meshio can",
  ],
];

const extensionOf = (name: string): string => name.slice(name.lastIndexOf(".") + 1).toLowerCase();

/** What to tell someone whose file has the name of a format that is not read. */
export function notReadText(name: string): string | undefined {
  const [, what, cure] = NOT_READ.find(([extensions]) => extensions.test(extensionOf(name))) ?? [];
  return what && name.includes(".") ? `this is ${what}, which is not read. ${cure}` : undefined;
}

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
  if (isZip(bytes)) return notReadText(name) || extensionOf(name) === "xlsx" ? undefined : "3mf";
  if (/^#\s*vtk DataFile/im.test(head)) return "vtk";
  if (/<VTKFile\b/i.test(head) && start[0] !== "{") return "vtu";
  if (/^\$(MeshFormat|NOD)\s*$/im.test(head)) return "gmsh";
  if (/^ISO-10303-21\s*;/im.test(head)) return "step";
  if (notReadText(name)) return undefined;
  if (/^[ \t]*v[ \t]+[-+.\d]+\S*[ \t]+[-+.\d]/im.test(head)) return "obj";
  if (
    start[0] === "{" && /"grid_width"\s*:|"indices"\s*:/.test(head) && !/"parts"\s*:/.test(head)
  ) {
    return "evogym";
  }
  const named = BY_EXTENSION.get(extensionOf(name));
  if (named) return named === "grid" && /^(\{\s*["/]|\/[/*])/.test(start) ? undefined : named;
  if (triangles > 0 && length < bytes.length && length + 1024 > bytes.length) return "stl";
  const rows = head.trimEnd().split("\n");
  const even = rows.every((row) => /^[\w.#@*+ -]+$/.test(row) && row.length === rows[0].length);
  return rows.length > 1 && even ? "grid" : undefined;
}

/** Whether a file is one for `readMesh`, one for `readDrawing`, or neither. */
export function geometryKind(bytes: Uint8Array, name: string): "mesh" | "drawing" | undefined {
  const format = formatOf(bytes, name);
  if (!format) return notReadText(name) ? "mesh" : undefined;
  return isMeshFormat(format) ? "mesh" : "drawing";
}

export function isMeshFormat(format?: Format): format is MeshFormat {
  return MESH_FORMATS.includes(format as MeshFormat);
}

/** Whether a file states its unit of length, so that it is read in metres. */
export function statesUnit(bytes: Uint8Array, name: string): boolean {
  const format = formatOf(bytes, name);
  return format === "step" || format === "3mf";
}
