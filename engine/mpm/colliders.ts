/** Puts colliders in the grid's coordinates, where the nodes that they hold are found. */

import { dot, largest, minus, times } from "../../common/vectors.ts";
import { slotsOf, valuesOf } from "../../laws/slots.ts";
import type { Model } from "../../model/model.ts";
import type { Collider, Plane, Vector } from "../../scene/types.ts";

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

/** A collider's law and its parameters, with points and lengths in cells. */
export function placeInCells(
  { shape }: Collider,
  model: Model,
): { kind: number; parameters: number[]; skin: number } {
  const { origin, dx, nodes } = model.grid;
  const { colliders } = model.laws;
  const law = colliders.get(shape.type)!;
  const inCells = Object.entries(valuesOf(law.parameters, shape)).map(([name, value]) => {
    const { form, unit } = law.parameters[name];
    if (form === "point") return [name, times(minus(value as Vector, origin), 1 / dx)];
    return [name, unit === "length" ? value as number / dx : value];
  });
  const values = Object.fromEntries(inCells);
  return {
    kind: [...colliders.keys()].indexOf(shape.type),
    parameters: slotsOf(law.parameters, law.nearby?.(values, nodes) ?? values),
    skin: shape.type === "plane" && !holdsTies(shape, model) ? -SKIN : SKIN,
  };
}
