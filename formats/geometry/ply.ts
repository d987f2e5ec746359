/** Reads PLY files with the loader of three.js, after rewriting what it would misread. */

import { count, quoted } from "../../common/errors.ts";
import { headOf } from "./kind.ts";
import type { ThreeGeometry } from "./loaders.ts";
import { bufferOf, checkTriangles, EXPORT_AGAIN, type Refuse, textOf } from "./source.ts";

const PLY_TYPE = "(?:u?(?:char|short|int(?:8|16|32)?)|float(?:32|64)?|double)";
const PLY_LINE = new RegExp(
  String.raw`^(?:format (?:ascii|binary_(?:little|big)_endian) \S+|element \S+ \d+|` +
    String.raw`property (?:list ${PLY_TYPE} )?${PLY_TYPE} \S+)$`,
);

const PLY_LIKE = new RegExp(
  String.raw`format|element|property|\b${PLY_TYPE}\b|^\S+ (?:vertex|face) \d+$`,
);

/** A PLY header's lines, with every property but the geometry renamed so that it is passed over. */
function plyHeader(text: string, refuse: Refuse): string[] {
  // Some programs write notes with no keyword. What looks like a misspelt keyword is no note.
  const isNote = (line: string): boolean =>
    /^(ply$|comment|obj_info|$)/.test(line) || !PLY_LIKE.test(line);
  const lines = text.toLowerCase().split(/[\r\n]+/).map((line) => line.trim().replace(/\s+/g, " "))
    .filter((line) => !isNote(line));
  const stray = lines.find((line, n) =>
    !PLY_LINE.test(line) || (n === 0) !== line.startsWith("format") ||
    (line.startsWith("element") && !line.endsWith(" 0") && !lines[n + 1]?.startsWith("property"))
  );
  if (stray ?? !lines[1]?.startsWith("element")) {
    refuse(
      `its PLY header is damaged at ${quoted([stray?.slice(0, 60) ?? "element"])}. ${EXPORT_AGAIN}`,
    );
  }
  return lines.map((line) =>
    /^property(?!.* ([xyz]|vertex_ind(ices|ex))$)/.test(line) ? `${line}_unused` : line
  );
}

/** Cuts an ASCII file's faces into triangles, as the loader drops faces of five sides or more. */
function triangulated(rows: string[], refuse: Refuse): string[] {
  return rows.flatMap((row, face) => {
    const [sides, ...rest] = row.trim().split(/\s+/);
    const corners = rest.splice(0, Number(sides));
    if (corners.length !== Number(sides) || !corners.every((corner) => /^\d{1,9}$/.test(corner))) {
      refuse(
        `face ${count(face + 1)} is truncated or damaged: ${
          quoted([row.slice(0, 60)])
        }. ${EXPORT_AGAIN}`,
      );
    }
    return corners.slice(2).map((last, k) =>
      [3, corners[0], corners[k + 1], last, ...rest].join(" ")
    );
  });
}

/** Drops the numbers at the end of each row that the header does not declare, as other readers do. */
function withoutExtras(lines: string[], rows: string[]): string[] {
  const trimmed = rows.slice();
  let next = 0;
  for (const element of lines.join("\n").split(/^element /m).slice(1)) {
    const [heading, ...properties] = element.trim().split("\n");
    for (const end = next + Number(heading.split(" ")[1]); next < end; next++) {
      const values = rows[next].trim().split(/\s+/);
      const declared = properties
        .reduce(
          (at, line) => at + 1 + (line.startsWith("property list") ? Number(values[at]) : 0),
          0,
        );
      if (declared < values.length) trimmed[next] = values.slice(0, declared).join(" ");
    }
  }
  return trimmed;
}

/** Nine coordinates for each triangle. */
export async function readPly(bytes: Uint8Array, refuse: Refuse): Promise<ArrayLike<number>> {
  const ascii = /format\s+ascii/i.test(headOf(bytes));
  const text = ascii ? textOf(bytes) : new TextDecoder("latin1").decode(bytes.subarray(0, 2 ** 16));
  const end = /end_header[ \t]*(\r\n|\r|\n|$)/i.exec(text) ??
    refuse(`the file is truncated, or is not PLY: it has no "end_header". ${EXPORT_AGAIN}`);
  const lines = plyHeader(text.slice(0, end.index), refuse);
  const start = end.index + end[0].length;
  const rowsIn = (some: string[]): number =>
    some.reduce((all, line) => all + Number(/^element \S+ (\d+)/.exec(line)?.[1] ?? 0), 0);
  const at = lines.findIndex((line) => line.startsWith("element face "));
  const faces = at < 0 ? 0 : rowsIn([lines[at]]);
  const before = rowsIn(lines.slice(0, at));
  if (faces === 0) return [];
  const short = `the file is truncated or damaged: it lacks some of the ${count(rowsIn(lines))} ` +
    `vertices and faces that its header promises. ${EXPORT_AGAIN}`;
  let rows = ascii ? text.slice(start).split("\n").filter((row) => row.trim()) : [];
  if (rowsIn(lines) > (ascii ? rows : bytes).length) refuse(short);
  checkTriangles(faces, refuse);
  if (ascii) rows = withoutExtras(lines, rows);
  if (ascii && lines[at + 1].includes(" vertex_ind")) {
    const triangles = triangulated(rows.slice(before, before + faces), refuse);
    rows = rows.slice(0, before).concat(triangles, rows.slice(before + faces));
    lines[at] = `element face ${triangles.length}`;
  }

  const { PLYLoader } = await import("npm:three@0.187.0/addons/loaders/PLYLoader.js");
  const loader = new PLYLoader();
  const header = `ply\n${lines.join("\n")}\nend_header\n`;
  // The loader logs a complaint about a position that is NaN, so have it read them as normals.
  loader.setPropertyNameMapping({ x: "nx", y: "ny", z: "nz" });
  let geometry: { index: ThreeGeometry["index"]; attributes: { normal?: ThreeGeometry["index"] } };
  try {
    geometry = loader.parse(
      ascii
        ? header.replace(/^property float(32)? /gm, "property double ") + rows.join("\n")
        : bufferOf(new TextEncoder().encode(header), bytes.subarray(start)),
    );
  } catch {
    return refuse(short);
  }
  const points = geometry.attributes.normal?.array ?? [];
  const indices = geometry.index?.array ?? [];
  if (indices.length < 3 * faces) {
    refuse(
      "the file is truncated, or has faces of more than four sides. Export it again with triangles",
    );
  }
  const corners = new Float64Array(3 * indices.length);
  const vertices = points.length / 3;
  for (let i = 0; i < indices.length; i++) {
    if (indices[i] >= vertices) {
      refuse(
        `a face names vertex ${indices[i]}, but there are only ${count(vertices)}. ${EXPORT_AGAIN}`,
      );
    }
    for (let k = 0; k < 3; k++) corners[3 * i + k] = points[3 * indices[i] + k];
  }
  return corners;
}
