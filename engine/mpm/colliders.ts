/** Settles which of the grid's nodes a collider holds, where they lie on its surface. */

import { dot, largest } from "../../common/vectors.ts";
import type { Model } from "../../model/model.ts";
import type { Collider, Plane } from "../../scene/types.ts";

/** Float32 cannot tell which side of a surface a node is on if it is nearer than this, in cells. */
const SKIN = 2 ** -15;
/** How many nodes each way are searched for ones that lie on a plane. */
const SEARCH = 8;

/**
 * Whether a plane holds the nodes that lie on it. It is settled here, once, by evaluating
 * (node − point) · normal ≤ 0 in float64 near the bodies, so that every precision agrees.
 */
function holdsTies({ point, normal }: Plane, { dim, grid, inputs }: Model): boolean {
  const length = Math.hypot(...normal);
  const across = normal.map(Math.abs).indexOf(largest(normal));
  const start = grid.origin.map((x, axis) => Math.round((inputs.position[axis] - x) / grid.dx));
  const height = (node: number[]): number =>
    dot(node.map((i, axis) => grid.origin[axis] + i * grid.dx - point[axis]), normal);
  let votes = 0;
  for (let column = 0, side = 2 * SEARCH + 1; column < side ** (dim - 1); column++) {
    const node = [...start];
    for (let k = 1; k < dim; k++) {
      node[(across + k) % dim] += Math.floor(column / side ** (k - 1)) % side - SEARCH;
    }
    node[across] -= Math.round(height(node) / normal[across] / grid.dx);
    if (Math.abs(height(node)) <= SKIN * grid.dx * length) votes += height(node) <= 0 ? 1 : -1;
  }
  return votes >= 0;
}

/** How far outside a collider a node may be, in cells, and still be held by it. */
export function skinOf({ shape }: Collider, model: Model): number {
  return shape.type === "plane" && !holdsTies(shape, model) ? -SKIN : SKIN;
}
