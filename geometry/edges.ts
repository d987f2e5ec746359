/** How the triangles or the elements of a mesh are joined. */

import { firstEqual } from "./tuples.ts";

/** Half-edge h starts at entry h of the triangle list, and ends at entry `nextHalfEdge(h)`. */
export const nextHalfEdge = (h: number): number => h % 3 === 2 ? h - 2 : h + 1;

/**
 * Groups half-edges by edge. `first[h]` is the first half-edge on the same edge as h, `uses` counts
 * the half-edges at that index, and `open` counts the edges that have only one.
 */
export function edgesOf(
  triangles: Int32Array,
): { first: Int32Array; uses: Int32Array; open: number } {
  const keys = new Int32Array(2 * triangles.length);
  const uses = new Int32Array(triangles.length);
  for (let h = 0; h < triangles.length; h++) {
    keys[2 * h] = Math.min(triangles[h], triangles[nextHalfEdge(h)]);
    keys[2 * h + 1] = Math.max(triangles[h], triangles[nextHalfEdge(h)]);
  }
  const first = firstEqual(keys, 2);
  for (let h = 0; h < first.length; h++) uses[first[h]]++;
  return { first, uses, open: uses.reduce((open, n) => open + +(n === 1), 0) };
}

/** Numbers the connected groups among runs of `width` vertices, and gives each run's group. */
export function connectedGroups(
  runs: ArrayLike<number>,
  width: number,
  vertices: number,
): Int32Array {
  const parent = new Int32Array(vertices).map((_, i) => i);
  const numbers = new Map<number, number>();
  const root = (i: number): number => {
    while (parent[i] !== i) i = parent[i] = parent[parent[i]];
    return i;
  };
  for (let i = 0; i < runs.length; i++) parent[root(runs[i])] = root(runs[i - i % width]);
  return new Int32Array(runs.length / width).map((_, run) => {
    const group = root(runs[run * width]);
    if (!numbers.has(group)) numbers.set(group, numbers.size);
    return numbers.get(group)!;
  });
}
