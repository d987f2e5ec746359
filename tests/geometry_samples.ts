/** Meshes of known volume as lists of faces, and the files that hold them. */

import { sum } from "../common/vectors.ts";
import { buildModel } from "../model/build.ts";

export const bytesOf = (text) => new TextEncoder().encode(text);

/** Six quads, facing out. */
export function cuboid(min, max) {
  const corner = (bits) => min.map((low, k) => bits >> k & 1 ? max[k] : low);
  return ["0231", "4576", "0154", "2673", "0462", "1375"].map((face) => [...face].map(corner));
}

/** 2 n² triangles about the y axis, with a volume of nearly 2 π² R r². */
export function torus(R, r, n) {
  const point = (i, j) => {
    const [a, b] = [i, j].map((k) => 2 * Math.PI * (k % n) / n);
    const reach = R + r * Math.cos(b);
    return [reach * Math.cos(a), r * Math.sin(b), reach * Math.sin(a)];
  };
  return trianglesOf(Array.from({ length: n * n }, (_, k) => {
    const i = Math.floor(k / n);
    const j = k % n;
    return [point(i, j), point(i, j + 1), point(i + 1, j + 1), point(i + 1, j)];
  }));
}

export const trianglesOf = (faces) =>
  faces.flatMap((face) => face.slice(2).map((corner, k) => [face[0], face[k + 1], corner]));
export const insideOut = (faces) => faces.map((face) => face.toReversed());

export function meshOf(faces) {
  const vertices = trianglesOf(faces).flat(2);
  return {
    type: "mesh",
    vertices,
    triangles: vertices.slice(0, vertices.length / 3).map((_, i) => i),
  };
}

export function binaryStl(faces, header = "") {
  const triangles = trianglesOf(faces);
  const bytes = new Uint8Array(84 + 50 * triangles.length);
  const view = new DataView(bytes.buffer);
  bytes.set(bytesOf(header));
  view.setUint32(80, triangles.length, true);
  triangles.forEach((triangle, t) =>
    triangle.flat().forEach((x, k) => view.setFloat32(96 + 50 * t + 4 * k, x, true))
  );
  return bytes;
}

export function asciiStl(faces) {
  const facets = trianglesOf(faces).map((triangle) =>
    `facet normal nan 0 0\n outer loop\n${
      triangle.map((point) => `  vertex ${point.join(" ")}\n`).join("")
    } endloop\nendfacet\n`
  );
  return `solid facet holder\n${facets.join("")}endsolid facet holder\n`;
}

export function obj(faces) {
  return faces.map((face, f) =>
    `o piece${f}\n${face.map((point) => `v ${point.join(" ")}\n`).join("")}vn 0 0 1\nl -1 -2\n` +
    `f ${face.map((_, k) => `${k - face.length}//1`).join(" ")} # a face\n`
  ).join("");
}

export function ply(faces, format = "ascii") {
  const points = faces.flat();
  const little = format.includes("little");
  let next = 0;
  const lists = faces.map((face) => [face.length, ...face.map(() => next++)]);
  const header = `ply\nformat ${format} 1.0\ncomment a test\nelement vertex ${points.length}\n` +
    "property float x\nproperty float y\nproperty float z\n" +
    `element face ${faces.length}\nproperty list int int vertex_indices\nend_header\n`;
  if (format === "ascii") {
    return bytesOf(header + [...points, ...lists].map((row) => `${row.join(" ")}\n`).join(""));
  }
  const body = new DataView(new ArrayBuffer(4 * [...points, ...lists].flat().length));
  points.flat().forEach((x, i) => body.setFloat32(4 * i, x, little));
  lists.flat().forEach((n, i) => body.setInt32(12 * points.length + 4 * i, n, little));
  return new Uint8Array([...bytesOf(header), ...new Uint8Array(body.buffer)]);
}

export const sceneOf = (parts, rest = {}) => ({
  steps: 1,
  material: { youngsModulus: 10, density: 1 },
  parts,
  ...rest,
});

/** A model, with the volume of each part. */
export async function sampled(parts, rest) {
  const model = await buildModel(sceneOf(parts, rest));
  const volumes = model.parts.map(({ start, count }) =>
    sum(model.volume.subarray(start, start + count))
  );
  return { ...model, volumes, warnings: model.warnings() };
}
