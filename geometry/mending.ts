/** Repairs a triangle mesh into closed, consistently oriented shells. */

import { extent } from "../common/vectors.ts";
import { normalOf, type TriangleMesh } from "./crossings.ts";
import { connectedGroups, edgesOf, nextHalfEdge } from "./edges.ts";
import { innerWalls } from "./inner_walls.ts";
import { firstEqual } from "./tuples.ts";

export interface Mended extends TriangleMesh {
  /** For each triangle, its shell, counted from 0. */
  shell: Int32Array;
  /** For each of the mesh's own triangles, which come first: 1 if it was turned over. */
  turned: Uint8Array;
  /** Likewise: 1 if it was given in both windings, in a mesh where others were not. */
  twoSided: Uint8Array;
  /** How many triangles were left out as walls inside the solid. */
  innerFaces: number;
  /** How many edges had only one triangle before the holes were capped. */
  openEdges: number;
  /** The area of the holes, over that of the surface. */
  openShare: number;
}

/** Keeps the runs of `width` values whose flag is not 0. `filter` is slow on millions of values. */
function flagged<T extends Int32Array | Int8Array | Uint8Array>(
  values: T,
  width: number,
  flags: ArrayLike<number>,
): T {
  const kept = values.slice();
  let end = 0;
  for (let run = 0; run < flags.length; run++) {
    for (let k = 0; k < width && flags[run] !== 0; k++) kept[end++] = values[run * width + k];
  }
  return kept.subarray(0, end) as T;
}

/** Merges vertices that round to the same point of a grid with `steps` cells across the mesh. */
function weld({ vertices, triangles }: TriangleMesh, steps: number): Int32Array {
  const { min, max } = extent(vertices, 3);
  const keys = new Int32Array(vertices.length);
  for (let i = 0; i < keys.length; i++) {
    keys[i] = Math.round(steps * (vertices[i] - min[i % 3]) / (max[i % 3] - min[i % 3]));
  }
  const same = firstEqual(keys, 3);
  return triangles.map((vertex) => same[vertex]);
}

/** Drops degenerate and repeated triangles, and marks those that were given in both windings. */
function distinct(all: Int32Array): { triangles: Int32Array; twoSided: Uint8Array } {
  const total = all.length / 3;
  const keys = new Int32Array(all.length);
  const senses = new Uint8Array(total);
  for (let h = 0; h < all.length; h += 3) {
    const a = all[h];
    const b = all[h + 1];
    const c = all[h + 2];
    keys[h] = Math.min(a, b, c);
    keys[h + 1] = Math.max(a, b, c);
    keys[h + 2] = a + b + c;
  }
  const first = firstEqual(keys, 3);
  for (let t = 0; t < total; t++) {
    const a = all[3 * t];
    const b = all[3 * t + 1];
    const c = all[3 * t + 2];
    const order = (a - b) * (b - c) * (c - a);
    if (order !== 0) senses[first[t]] |= order > 0 ? 1 : 2;
  }
  return {
    triangles: flagged(all, 3, senses),
    twoSided: flagged(senses, 1, senses).map((sense) => +(sense === 3)),
  };
}

/**
 * How each triangle counts: 1 as it is, −1 turned over to agree with most of its patch, or 0 if
 * it is in a wall between two bodies. A patch ends at edges that do not have just two triangles.
 */
function orientationsOf(
  triangles: Int32Array,
  { first, uses }: ReturnType<typeof edgesOf>,
  twoSided: Uint8Array,
  areas: Float64Array,
): Int8Array {
  const twin = new Int32Array(triangles.length).fill(-1);
  for (let h = 0; h < twin.length; h++) {
    if (uses[first[h]] === 2 && first[h] !== h) twin[twin[h] = first[h]] = h;
  }
  const sense = new Int8Array(areas.length);
  const queue = new Int32Array(areas.length);
  const seen = new Uint8Array(areas.length);
  const mixed = twoSided.includes(0);
  for (let seed = 0; seed < areas.length; seed++) {
    if (seen[seed]) continue;
    let size = 1;
    let vote = 0;
    let wall = mixed;
    let closed = true;
    queue[0] = seed;
    seen[seed] = sense[seed] = 1;
    for (let q = 0; q < size; q++) {
      const t = queue[q];
      vote += sense[t] * areas[t];
      wall &&= twoSided[t] === 1;
      for (let h = 3 * t; h < 3 * t + 3; h++) {
        const other = Math.floor(twin[h] / 3);
        closed &&= other >= 0;
        if (other < 0 || seen[other]) continue;
        seen[queue[size++] = other] = 1;
        sense[other] = triangles[h] === triangles[twin[h]] ? -sense[t] : sense[t];
      }
    }
    const factor = wall && !closed ? 0 : vote < 0 ? -1 : 1;
    for (let q = 0; q < size; q++) sense[queue[q]] *= factor;
  }
  return sense;
}

/**
 * Closes each hole with a fan about a new central vertex. `rims` has two vertices for each edge.
 */
function capHoles(rims: number[], vertices: Float64Array): TriangleMesh & { area: number } {
  const known = vertices.length / 3;
  const hole = connectedGroups(rims, 2, known);
  const holes = hole.reduce((most, h) => Math.max(most, h + 1), 0);
  const caps = {
    vertices: new Float64Array(3 * (known + holes)),
    triangles: new Int32Array(3 * hole.length),
  };
  const edges = new Int32Array(holes);
  const normals = new Float64Array(3 * holes);
  caps.vertices.set(vertices);
  for (const h of hole) edges[h]++;
  hole.forEach((h, e) => {
    caps.triangles.set([rims[2 * e + 1], rims[2 * e], known + h], 3 * e);
    for (let k = 0; k < 3; k++) {
      caps.vertices[3 * (known + h) + k] += vertices[3 * rims[2 * e] + k] / edges[h];
    }
  });
  hole.forEach((h, e) => normalOf(caps, e).forEach((x, k) => normals[3 * h + k] += x));
  let area = 0;
  for (let h = 0; h < holes; h++) area += Math.hypot(...normals.subarray(3 * h, 3 * h + 3));
  return { ...caps, area };
}

/** Turns a triangle over, in place. */
export function turnOver(triangles: Int32Array, t: number): void {
  [triangles[3 * t], triangles[3 * t + 1]] = [triangles[3 * t + 1], triangles[3 * t]];
}

/** Welds vertices, drops repeated triangles and inner walls, turns flipped ones over and caps holes. */
export function mend(given: TriangleMesh): Mended {
  const joinedAt = (steps: number): [ReturnType<typeof distinct>, ReturnType<typeof edgesOf>] => {
    const faces = distinct(weld(given, steps));
    const edges = edgesOf(faces.triangles);
    // If many edges are open, shared corners were rounded differently, so weld more coarsely.
    const loose = edges.open > faces.triangles.length / 4;
    return loose && steps > 2 ** 10 ? joinedAt(steps / 64) : [faces, edges];
  };
  const [{ triangles, twoSided }, edges] = joinedAt(2 ** 22);
  const surface = { vertices: given.vertices, triangles };
  const areas = new Float64Array(twoSided.length).map((_, t) => {
    const [x, y, z] = normalOf(surface, t);
    return Math.sqrt(x * x + y * y + z * z);
  });
  const sense = orientationsOf(triangles, edges, twoSided, areas);

  // An edge is on a hole's rim if its half-edges in the two directions do not cancel.
  const excess = new Int32Array(triangles.length);
  const rims: number[] = [];
  for (let h = 0; h < triangles.length; h++) {
    const edge = edges.first[h];
    excess[edge] += sense[Math.floor(h / 3)] * (triangles[h] === triangles[edge] ? 1 : -1);
  }
  excess.forEach((times, h) => {
    if (times === 0) return;
    const [from, to] = times > 0 ? [h, nextHalfEdge(h)] : [nextHalfEdge(h), h];
    for (let n = Math.abs(times); n > 0; n--) rims.push(triangles[from], triangles[to]);
  });
  // A wall that is joined to the skin unbalances the edges of its rim, as a hole does.
  if (excess.some((times, h) => times !== 0 && edges.uses[h] > 2)) {
    const standing = flagged(triangles, 3, sense);
    const isSkin = innerWalls({ vertices: given.vertices, triangles: standing }).map((is) =>
      1 - is
    );
    const skin = flagged(standing, 3, isSkin);
    const innerFaces = (standing.length - skin.length) / 3;
    if (innerFaces > 0) {
      return { ...mend({ vertices: given.vertices, triangles: skin }), innerFaces };
    }
  }
  const caps = capHoles(rims, given.vertices);

  sense.forEach((way, t) => way < 0 && turnOver(triangles, t));
  const kept = flagged(triangles, 3, sense);
  const all = new Int32Array(kept.length + caps.triangles.length);
  all.set(kept);
  all.set(caps.triangles, kept.length);
  return {
    vertices: caps.vertices,
    triangles: all,
    shell: connectedGroups(all, 3, caps.vertices.length / 3),
    turned: new Uint8Array(flagged(sense, 1, sense).map((way) => +(way < 0))),
    twoSided: twoSided.includes(0) ? flagged(twoSided, 1, sense) : new Uint8Array(),
    innerFaces: 0,
    openEdges: edges.open,
    openShare: caps.area / areas.reduce((a, b) => a + b, 0),
  };
}
