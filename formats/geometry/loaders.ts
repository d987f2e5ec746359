/**
 * Reads STL and OBJ files with the loaders of three.js. Those trust their input and log their
 * complaints, so each file is first checked and rewritten in a form that they read correctly. Every
 * reader returns nine coordinates for each triangle.
 */

import { count, quoted } from "../../common/errors.ts";
import { extent, joined, largest, minus } from "../../common/vectors.ts";
import { headOf, stlHeader } from "./kind.ts";
import { bufferOf, checkTriangles, EXPORT_AGAIN, lineAt, type Refuse, textOf } from "./source.ts";

/** The members of three.js's `BufferGeometry` that are used here. The package has no types. */
export interface ThreeGeometry {
  attributes: { position: { array: ArrayLike<number> } };
  index: { array: ArrayLike<number> } | null;
}

const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?`;
const POINT = String.raw`[ \t]+(${NUMBER})[ \t]+(${NUMBER})[ \t]+(${NUMBER})`;

/**
 * The loaders round to float32, which ruins a small mesh far from the origin. Such a text is read
 * again with its points, which follow `keyword`, measured from the first.
 */
function loadPrecisely(
  text: string,
  keyword: string,
  load: (text: string) => ArrayLike<number>,
): ArrayLike<number> {
  const rough = load(text);
  const { min, max } = extent(rough, 3);
  if (!(largest(min) > 100 * largest(minus(max, min))) || rough.length === 0) return rough;
  const base = [rough[0], rough[1], rough[2]];
  const near = text.replace(
    new RegExp(keyword + POINT, "g"),
    (_, x, y, z) => `${keyword} ${x - base[0]} ${y - base[1]} ${z - base[2]}`,
  );
  return Float64Array.from(load(near), (x, i) => x + base[i % 3]);
}

/** An ASCII STL file as one solid in lower case, with normals that can be read. */
function tidyStl(bytes: Uint8Array, refuse: Refuse): string {
  const text = textOf(bytes).toLowerCase();
  const facets: string[] = [];
  const corner = String.raw`\s+vertex${POINT.replaceAll("(" + NUMBER + ")", NUMBER)}`;
  const facet = String
    .raw`facet\s[^o]*(?:ormal[^o]*)?outer\s+loop((?:${corner}){3})\s+endloop\s+endfacet`;
  const piece = new RegExp(String.raw`\s*(?:(end ?)?solid.*|${facet})`, "y");
  let at = 0;
  let ended = false;
  for (let match; (match = piece.exec(text)); at = piece.lastIndex) {
    ended = match[1] !== undefined;
    if (match[2]) facets.push(match[2]);
  }
  const rest = text.slice(at).trimStart();
  const line = lineAt(text, text.length - rest.length);
  if (!rest.includes("endfacet")) {
    if (!ended) {
      refuse(`the file is truncated: it ends at line ${line} with no "endsolid". ${EXPORT_AGAIN}`);
    }
  } else refuse(`line ${line} should start a facet with three vertices of three finite numbers`);
  checkTriangles(facets.length, refuse);
  const body = facets.map((corners) => `facet normal 0 0 0${corners} endfacet`).join("\n");
  return `${"solid ".padEnd(84, "x")}\n${body}\nendsolid`;
}

export async function readStl(bytes: Uint8Array, refuse: Refuse): Promise<ArrayLike<number>> {
  const { STLLoader } = await import("npm:three@0.187.0/addons/loaders/STLLoader.js");
  const load = (...pieces: Uint8Array[]): ArrayLike<number> =>
    (new STLLoader().parse(bufferOf(...pieces)) as ThreeGeometry).attributes.position.array;
  const { triangles, length } = stlHeader(bytes);
  const head = headOf(bytes).slice(0, 500);
  if (length !== bytes.length && /^\s*solid/i.test(head) && !head.includes("\0")) {
    return loadPrecisely(
      tidyStl(bytes, refuse),
      "vertex",
      (text) => load(new TextEncoder().encode(text)),
    );
  }
  if (bytes.length < length) {
    const found = Math.floor(Math.max(bytes.length - 84, 0) / 50);
    refuse(
      `the file is truncated, or is not STL: its header promises ${count(triangles)} triangles, ` +
        `and its ${count(bytes.length)} bytes hold ${count(found)}. ${EXPORT_AGAIN}`,
    );
  }
  checkTriangles(triangles, refuse);
  return load(new Uint8Array(80), bytes.subarray(80, length));
}

export async function readObj(bytes: Uint8Array, refuse: Refuse): Promise<ArrayLike<number>> {
  const vertex = new RegExp(String.raw`^v${POINT}(?:\s|$)`);
  const kept: string[] = [];
  const lines = textOf(bytes).toLowerCase().split("\n");
  let vertices = 0;
  let triangles = 0;
  for (let n = 0; n < lines.length; n++) {
    let line = lines[n].split("#", 1)[0].trim();
    while (line.endsWith("\\")) line = `${line.slice(0, -1)} ${lines[++n]?.trim() ?? ""}`;
    if (!/^[vf](\s|$)/.test(line)) continue;
    const wrong = (wanted: string): never =>
      refuse(
        `line ${n + 1} should give ${wanted}; got ${quoted([line.slice(0, 60)])}` +
          (n + 1 === lines.length ? `. The file seems truncated. ${EXPORT_AGAIN}` : ""),
      );
    if (line[0] === "v") {
      kept.push(vertex.exec(line)?.[0] ?? wrong("a vertex as three finite numbers"));
      vertices++;
      continue;
    }
    const corners = line.split(/\s+/).slice(1).map((corner) => Number(corner.split("/", 1)[0]));
    if (corners.length < 3 || !corners.every(Number.isInteger)) wrong("three or more vertices");
    if (corners.some((i) => i === 0 || Math.abs(i) > vertices)) {
      wrong(`indices from 1 to ${vertices}, the vertices so far`);
    }
    checkTriangles(triangles += corners.length - 2, refuse);
    kept.push(`f ${corners.join(" ")}`);
  }
  if (triangles === 0) return [];
  const { OBJLoader } = await import("npm:three@0.187.0/addons/loaders/OBJLoader.js");
  return loadPrecisely(kept.join("\n"), "v", (text) => {
    const meshes: { geometry: ThreeGeometry }[] = new OBJLoader().parse(text).children;
    return joined(meshes.map(({ geometry }) => geometry.attributes.position.array));
  });
}
