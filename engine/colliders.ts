/** Colliders, placed on the grid. */

import { dot, largest, minus, times, unit } from "../common/vectors.ts";
import type { Model } from "../model/model.ts";
import type { Collider, Plane, Vector } from "../scene/types.ts";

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

/** A collider's geometry in cells, as the files in physics/colliders read it. */
export function placeInCells(
  { shape }: Collider,
  model: Model,
): { point: Vector; span: Vector; skin: number } {
  const { origin, dx, nodes } = model.grid;
  const cells = (point: Vector): number[] => times(minus(point, origin), 1 / dx);
  if (shape.type === "ball") {
    return { point: cells(shape.centre), span: origin.map(() => shape.radius / dx), skin: SKIN };
  }
  // What lies far off the grid is brought near, or float32 would lose the surface that is on it.
  if (shape.type === "plane") {
    const span = unit(shape.normal);
    const point = times(span, dot(cells(shape.point), span));
    return { point, span, skin: holdsTies(shape, model) ? SKIN : -SKIN };
  }
  const near = (point: Vector): number[] =>
    cells(point).map((x, i) => Math.min(Math.max(x, -nodes[i]), 2 * nodes[i]));
  const max = near(shape.max);
  const span = times(minus(max, near(shape.min)), 0.5);
  return { point: minus(max, span), span, skin: SKIN };
}
