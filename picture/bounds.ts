/** Axis-aligned boxes, and where planes cut them, for framing a view and drawing colliders. */

import { dot } from "../common/vectors.ts";
import type { Bounds } from "../geometry/bounds.ts";
import type { Plane, Vector } from "../scene/types.ts";

/** The least box around flat lists of points, [point][axis]. */
export function boundsOf(dim: number, lists: readonly ArrayLike<number>[]): Bounds {
  const min: number[] = Array(dim).fill(Infinity);
  const max: number[] = Array(dim).fill(-Infinity);
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      min[i % dim] = Math.min(min[i % dim], list[i]);
      max[i % dim] = Math.max(max[i % dim], list[i]);
    }
  }
  return { min, max };
}

/** The length of each side. */
export function sides({ min, max }: Bounds): number[] {
  return max.map((high, axis) => high - min[axis]);
}

/** The box with a margin added all round. */
export function padded({ min, max }: Bounds, margin: number): Bounds {
  return { min: min.map((low) => low - margin), max: max.map((high) => high + margin) };
}

/** A box's corners. Bit `axis` of a corner's index is set where it is at that axis's maximum. */
export function corners({ min, max }: Bounds): Vector[] {
  return Array.from(
    { length: 2 ** min.length },
    (_, index) => min.map((low, axis) => (index >> axis) & 1 ? max[axis] : low),
  );
}

/** How far a point is in front of a plane, in lengths of its normal. */
export function heightAbove(plane: Plane, point: Vector): number {
  return dot(plane.normal, point) - dot(plane.normal, plane.point);
}

/** The points where a plane cuts the edges of a box, in no order. */
export function crossings(plane: Plane, bounds: Bounds): Vector[] {
  const points = corners(bounds);
  return points.flatMap((from, index) =>
    from.flatMap((_, axis) => {
      const to = points[index | (1 << axis)];
      const [a, b] = [heightAbove(plane, from), heightAbove(plane, to)];
      return (a <= 0) === (b <= 0) ? [] : [from.map((x, i) => x + (to[i] - x) * a / (a - b))];
    })
  );
}

/** Puts the corners of a convex polygon in order, as seen along axes `u` and `v`. */
export function inOrder(points: readonly Vector[], u: number, v: number): Vector[] {
  const mean = (axis: number): number => points.reduce((s, p) => s + p[axis], 0) / points.length;
  const angle = (p: Vector): number => Math.atan2(p[v] - mean(v), p[u] - mean(u));
  return points.toSorted((a, b) => angle(a) - angle(b));
}
