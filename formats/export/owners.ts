/** Which part a point on a 3D surface belongs to: the one that is densest there. */

import type { Isosurface } from "./contour.ts";
import type { Density } from "./density.ts";

/** Gives the part at a point of the triangle a, b, c, from its barycentric weights for a and b. */
export type PartAt = (a: number, b: number, c: number, wa: number, wb: number) => number;

export function partFinder(density: Density, { points, along, between }: Isosurface): PartAt {
  const { origin, cell, nodes: [nx, ny], values, owners, owned } = density;
  // A node records only its densest part. Another part is assumed to contribute the rest of the
  // density, but no more than the densest does.
  const share = (node: number, part: number): number =>
    owners[node] === part ? owned[node] : Math.min(owned[node], values[node] - owned[node]);
  const shareAt = (vertex: number, part: number): number => {
    const x = (points[3 * vertex] - origin[0]) / cell;
    const i = Math.floor(x);
    const y = (points[3 * vertex + 1] - origin[1]) / cell;
    const j = Math.floor(y);
    const z = (points[3 * vertex + 2] - origin[2]) / cell;
    const k = Math.floor(z);
    let total = 0;
    for (let corner = 0; corner < 8; corner++) {
      const u = i + (corner & 1);
      const v = j + (corner >> 1 & 1);
      const w = k + (corner >> 2);
      const weight = (1 - Math.abs(x - u)) * (1 - Math.abs(y - v)) * (1 - Math.abs(z - w));
      total += weight * share(u + nx * (v + ny * w), part);
    }
    return total;
  };
  const parts = along.map((_, vertex) => {
    const inner = owners[between[2 * vertex]];
    const outer = owners[between[2 * vertex + 1]];
    return inner === outer || shareAt(vertex, inner) >= shareAt(vertex, outer) ? inner : outer;
  });
  return (a, b, c, wa, wb) => {
    let part = parts[a];
    if (parts[b] === part && parts[c] === part) return part;
    const score = (rival: number): number =>
      wa * shareAt(a, rival) + wb * shareAt(b, rival) + (1 - wa - wb) * shareAt(c, rival);
    for (const rival of [parts[b], parts[c]]) if (score(rival) > score(part)) part = rival;
    return part;
  };
}
