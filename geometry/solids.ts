/** Boxes, balls and cylinders in one common form, and the particles that fill them. */

import { wrongField } from "../common/checks.ts";
import { basis, dot, minus, product, times, unit } from "../common/vectors.ts";
import type { Ball, Box, Cylinder, Vector } from "../scene/types.ts";

/** A shape in its own frame, in which it just fits the box of sides `size` around `centre`. */
export interface Solid {
  centre: Vector;
  axes: Vector[];
  size: number[];
  /** The frame's axes from this one on are round; the earlier ones end in flat faces. */
  roundFrom: number;
}

/** Completes a unit vector to an orthonormal frame, as close to the scene's axes as can be. */
export function frameAround(first: Vector): Vector[] {
  const axes = [first];
  const byTilt = first.map((_, i) => i).sort((i, j) => Math.abs(first[i]) - Math.abs(first[j]));
  for (const axis of byTilt.slice(0, -1)) {
    const start = basis(first.length, axis);
    axes.push(unit(axes.reduce((v, other) => minus(v, times(other, dot(v, other))), start)));
  }
  return axes;
}

/** Describes a shape as a solid, refusing one with no inside. `path` leads to the shape. */
export function solidOf(shape: Box | Ball | Cylinder, path: PropertyKey[]): Solid {
  const middle = (a: Vector, b: Vector): Vector => a.map((x, i) => (x + b[i]) / 2);
  const upright = (point: Vector): Vector[] => point.map((_, i) => basis(point.length, i));
  if (shape.type === "ball") {
    const { centre, radius } = shape;
    return { centre, axes: upright(centre), size: centre.map(() => 2 * radius), roundFrom: 0 };
  }
  if (shape.type === "box") {
    const { min, max } = shape;
    const size = minus(max, min);
    if (size.some((side) => side <= 0)) {
      throw wrongField([...path, "max"], `wanted a corner above min [${min}]; got [${max}]`);
    }
    return { centre: middle(min, max), axes: upright(min), size, roundFrom: min.length };
  }
  const along = minus(shape.to, shape.from);
  const length = Math.hypot(...along);
  if (length === 0) throw wrongField([...path, "to"], 'wanted a point other than "from"');
  return {
    centre: middle(shape.from, shape.to),
    axes: frameAround(unit(along)),
    size: along.map((_, i) => i === 0 ? length : 2 * shape.radius),
    roundFrom: 1,
  };
}

/** A vector's coordinates along orthonormal axes. */
export function inFrame(vector: Vector, axes: readonly Vector[]): number[] {
  return axes.map((axis) => dot(axis, vector));
}

/** The same solid in coordinates along other orthonormal axes. */
export function solidInFrame(solid: Solid, frame: readonly Vector[]): Solid {
  const axes = solid.axes.map((axis) => inFrame(axis, frame));
  return { ...solid, centre: inFrame(solid.centre, frame), axes };
}

export function volumeOf({ size, roundFrom }: Solid): number {
  return product(size) * [1, 1, Math.PI / 4, Math.PI / 6][size.length - roundFrom];
}

export function contains({ centre, axes, size, roundFrom }: Solid, point: Vector): boolean {
  let radial = 0;
  for (let i = 0; i < axes.length; i++) {
    let local = 0;
    for (let j = 0; j < axes.length; j++) local += axes[i][j] * (point[j] - centre[j]);
    const squared = (2 * local / size[i]) ** 2;
    if (squared > 1) return false;
    if (i >= roundFrom) radial += squared;
  }
  return radial <= 1;
}

/** How many lattice cells span the solid along each of its axes. */
export function latticeOf(solid: Solid, spacing: number): number[] {
  return solid.size.map((side) => Math.max(1, Math.round(side / spacing)));
}

/**
 * The centres of the lattice cells that lie in `solid` and in none of `holes`. The lattice is
 * stretched to span the solid exactly, so that a box has its true volume at any spacing.
 */
export function fill(
  solid: Solid,
  spacing: number,
  holes: readonly Solid[],
): { position: Float64Array; volume: number } {
  const cells = latticeOf(solid, spacing);
  const dim = cells.length;
  const total = product(cells);
  const near = holes.filter((hole) =>
    2 * Math.hypot(...minus(hole.centre, solid.centre)) <
      Math.hypot(...hole.size) + Math.hypot(...solid.size)
  );
  const position = new Float64Array(total * dim);
  const point = [...solid.centre];
  const covers = (hole: Solid): boolean => contains(hole, point);
  let end = 0;
  for (let cell = 0; cell < total; cell++) {
    for (let j = 0; j < dim; j++) point[j] = solid.centre[j];
    for (let i = dim - 1, rest = cell; i >= 0; rest = Math.floor(rest / cells[i--])) {
      const local = ((rest % cells[i] + 0.5) / cells[i] - 0.5) * solid.size[i];
      for (let j = 0; j < dim; j++) point[j] += local * solid.axes[i][j];
    }
    if (!contains(solid, point) || near.some(covers)) continue;
    for (let j = 0; j < dim; j++) position[end++] = point[j];
  }
  return { position: position.subarray(0, end), volume: product(solid.size) / total };
}
