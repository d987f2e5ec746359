/** Finds where parallel rays cross the triangles of a mesh. */

import type { Beam, Hit, RayColumn } from "./rays.ts";

/** Triangles as flat lists of coordinates and of indices. */
export interface TriangleMesh {
  vertices: Float64Array;
  triangles: Int32Array;
}

/** The point at which a ray passes through one triangle. */
export interface Crossing extends Hit {
  triangle: number;
  /** 1 where the ray goes in by the triangle's front, and −1 where it comes out. */
  turn: number;
}

/** A triangle's normal, as long as twice its area. */
export function normalOf({ vertices: x, triangles }: TriangleMesh, triangle: number): number[] {
  const a = 3 * triangles[3 * triangle];
  const b = 3 * triangles[3 * triangle + 1];
  const c = 3 * triangles[3 * triangle + 2];
  const px = x[b] - x[a];
  const py = x[b + 1] - x[a + 1];
  const pz = x[b + 2] - x[a + 2];
  const qx = x[c] - x[a];
  const qy = x[c + 1] - x[a + 1];
  const qz = x[c + 2] - x[a + 2];
  return [py * qz - pz * qy, pz * qx - px * qz, px * qy - py * qx];
}

/** Returns a function that gives the crossings of each ray of a column, in order along it. */
export function crosser(
  surface: TriangleMesh,
  beam: Beam,
): (at: RayColumn) => Crossing[][] | undefined {
  const { vertices: x, triangles } = surface;
  const { u, v, w, corner, side, columns } = beam;
  const rays = beam.strips.length;
  // For each row of columns, the triangles that reach it, as offsets into `triangles`.
  const rows: number[][] = [];
  for (let t = 0; t < triangles.length; t += 3) {
    const a = x[3 * triangles[t] + u];
    const b = x[3 * triangles[t + 1] + u];
    const c = x[3 * triangles[t + 2] + u];
    const first = Math.max(Math.floor((Math.min(a, b, c) - corner[0]) / side[0]), 0);
    const last = Math.min((Math.max(a, b, c) - corner[0]) / side[0], columns[0] - 1);
    for (let i = first; i <= last; i++) (rows[i] ??= []).push(t);
  }

  /** Lists, for each column of a row, the triangles that reach it. */
  function sortRow(i: number): number[][] {
    const lists: number[][] = [];
    const start = corner[0] + i * side[0];
    const end = start + side[0];
    for (const t of rows[i] ?? []) {
      let low = Infinity;
      let high = -Infinity;
      for (let edge = 0; edge < 3; edge++) {
        const p = 3 * triangles[t + edge];
        const q = 3 * triangles[t + (edge + 1) % 3];
        const from = Math.max(Math.min(x[p + u], x[q + u]), start);
        const to = Math.min(Math.max(x[p + u], x[q + u]), end);
        if (from > to || x[p + u] === x[q + u]) continue;
        const slope = (x[q + v] - x[p + v]) / (x[q + u] - x[p + u]);
        const a = x[p + v] + slope * (from - x[p + u]);
        const b = x[p + v] + slope * (to - x[p + u]);
        low = Math.min(low, a, b);
        high = Math.max(high, a, b);
      }
      const first = Math.max(Math.floor((low - corner[1]) / side[1]), 0);
      const last = Math.min((high - corner[1]) / side[1], columns[1] - 1);
      for (let j = first; j <= last; j++) (lists[j] ??= []).push(t);
    }
    return lists;
  }

  let row = -1;
  let lists: number[][] = [];
  return (column) => {
    if (column.i !== row) lists = sortRow(row = column.i);
    if (!lists[column.j]) return;
    const found = beam.strips.map((): Crossing[] => []);
    const perLength = rays / side[0];
    for (const t of lists[column.j]) {
      const a = 3 * triangles[t];
      const b = 3 * triangles[t + 1];
      const c = 3 * triangles[t + 2];
      const low = Math.min(x[a + u], x[b + u], x[c + u]) - column.u[0];
      const high = Math.max(x[a + u], x[b + u], x[c + u]) - column.u[0];
      const last = Math.min(high * perLength + 0.01, rays - 1);
      let normal: number[] | undefined;
      for (let k = Math.max(Math.ceil(low * perLength - 0.01), 0); k <= last; k++) {
        const au = x[a + u] - column.u[k];
        const av = x[a + v] - column.v[k];
        const bu = x[b + u] - column.u[k];
        const bv = x[b + v] - column.v[k];
        const cu = x[c + u] - column.u[k];
        const cv = x[c + v] - column.v[k];
        // The triangles on the two sides of an edge get exactly opposite weights for it, and a
        // tie goes to one of them, so that no ray slips between them or counts both.
        const wa = bu * cv - bv * cu;
        const wb = cu * av - cv * au;
        const wc = au * bv - av * bu;
        const front = (wa || b - c) > 0;
        const all = wa + wb + wc;
        if (front !== (wb || c - a) > 0 || front !== (wc || a - b) > 0 || all === 0) continue;
        if (!normal) {
          const long = normalOf(surface, t / 3);
          const length = Math.hypot(...long);
          normal = long.map((part) => part / length);
        }
        const at = x[a + w] + (wb * (x[b + w] - x[a + w]) + wc * (x[c + w] - x[a + w])) / all;
        found[k].push({ at, normal, triangle: t / 3, turn: front ? -1 : 1 });
      }
    }
    for (const ray of found) if (ray.length > 1) ray.sort((p, q) => p.at - q.at);
    return found;
  };
}
