/**
 * Finds the surface at which a density crosses a level, by marching tetrahedra. Unlike marching
 * cubes it has no ambiguous case, so the surface is closed and every edge joins two triangles.
 */

import type { Density } from "../../picture/density.ts";

/** Triangles that run anticlockwise as seen from outside. */
export interface Isosurface {
  /** [vertex][x, y, z]. */
  points: number[];
  /** [vertex][2]: the nodes that it lies between, the one within the body first. */
  between: number[];
  /** [vertex]: how far it is from the first node to the second, from 0 to 1. */
  along: number[];
  /** [triangle][corner]: the index of a vertex. */
  corners: number[];
}

function digits(words: string): number[][] {
  return words.split(" ").map((word) => Array.from(word, Number));
}

/** Six right-handed tetrahedra that fill a cube. A corner's three bits are its x, y and z. */
const TETRAHEDRA = digits("0137 0327 0267 0647 0457 0517");

/** The orders of a tetrahedron's corners that keep it right-handed. */
const EVEN_PERMUTATIONS = digits("0123 0231 0312 1032 1203 1320 2013 2130 2301 3021 3102 3210");

/**
 * For each bit set of a tetrahedron's corners that are inside the body, the edges that the surface
 * cuts, in order around it. Each edge is [inside corner, outside corner].
 */
const CUTS = Array.from({ length: 16 }, (_, set): number[][] => {
  for (const [a, b, c, d] of EVEN_PERMUTATIONS) {
    if (set === 1 << a) return [[a, b], [a, c], [a, d]];
    if (set === (15 ^ 1 << a)) return [[d, a], [c, a], [b, a]];
    if (set === (1 << a | 1 << b)) return [[a, c], [a, d], [b, d], [b, c]];
  }
  return [];
});

/**
 * The least fraction of an edge between a vertex and a node, so no triangle vanishes in float32.
 */
const CLEARANCE = 0.01;

/**
 * The surface of a density whose border is below `level`; in 2D, of its extrusion from z = 0 to
 * `thickness`. `onGrowth` is told the count of triangles after each row of cells.
 */
export function contour(
  { origin, cell, nodes, values }: Density,
  level: number,
  thickness: number = 0,
  onGrowth?: (triangles: number) => void,
): Isosurface {
  const surface: Isosurface = { points: [], between: [], along: [], corners: [] };
  const [nx, ny, nz = 2] = nodes;
  const flat = nodes.length === 2;
  const strides = [1, nx, nx * ny];
  const offsets = Array.from(
    { length: 2 ** nodes.length },
    (_, corner) => (corner & 1) + (corner >> 1 & 1) * nx + (corner >> 2) * nx * ny,
  );
  const known = new Map<number, number>();
  // In 2D, `side` 1 is the top face, and a node is the vertex between itself and itself.
  const vertex = (inner: number, outer: number, side = 0): number => {
    const direction = offsets.indexOf(Math.abs(outer - inner));
    const key = 16 * Math.min(inner, outer) + 2 * direction + side;
    const found = known.get(key);
    if (found !== undefined) return found;
    const exact = inner === outer ? 0 : (values[inner] - level) / (values[inner] - values[outer]);
    const t = Math.min(Math.max(exact, CLEARANCE), 1 - CLEARANCE);
    for (let a = 0; a < nodes.length; a++) {
      const from = Math.floor(inner / strides[a]) % nodes[a];
      const to = Math.floor(outer / strides[a]) % nodes[a];
      surface.points.push(origin[a] + cell * (from + t * (to - from)));
    }
    if (flat) surface.points.push(side * thickness);
    known.set(key, surface.along.length);
    surface.between.push(inner, outer);
    return surface.along.push(t) - 1;
  };
  const face = (ring: number[]): void => {
    for (let i = 2; i < ring.length; i++) surface.corners.push(ring[0], ring[i - 1], ring[i]);
  };
  // In 2D, this extrudes the part of a triangle of nodes that is inside the body.
  const prism = (triangle: number[]): void => {
    const ring: [number, number][] = [];
    let leaves: [number, number] | undefined;
    let enters: [number, number] | undefined;
    triangle.forEach((from, i) => {
      const to = triangle[(i + 1) % 3];
      if (values[from] > level) {
        ring.push([from, from]);
        if (values[to] <= level) ring.push(leaves = [from, to]);
      } else if (values[to] > level) ring.push(enters = [to, from]);
    });
    face(ring.map((edge) => vertex(...edge, 1)));
    face(ring.map((edge) => vertex(...edge)).reverse());
    if (!leaves || !enters) return;
    face([vertex(...leaves), vertex(...enters), vertex(...enters, 1), vertex(...leaves, 1)]);
  };

  for (let k = 0; k < nz - 1; k++) {
    for (let j = 0; j < ny - 1; j++) {
      for (let node = nx * (j + ny * k), end = node + nx - 1; node < end; node++) {
        let within = 0;
        for (let c = 0; c < offsets.length; c++) {
          if (values[node + offsets[c]] > level) within |= 1 << c;
        }
        if (within === 0 || within === 255) continue;
        if (flat) {
          prism([node, node + 1, node + nx + 1]);
          prism([node, node + nx + 1, node + nx]);
          continue;
        }
        for (const corners of TETRAHEDRA) {
          let set = 0;
          for (let c = 0; c < 4; c++) set |= (within >> corners[c] & 1) << c;
          const ring: number[] = [];
          for (const edge of CUTS[set]) {
            ring.push(vertex(node + offsets[corners[edge[0]]], node + offsets[corners[edge[1]]]));
          }
          face(ring);
        }
      }
      onGrowth?.(surface.corners.length / 3);
    }
  }
  return surface;
}
