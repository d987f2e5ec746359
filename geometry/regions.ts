/** Every solid shape as a region that rays can cross. */

import { wrongField } from "../common/checks.ts";
import { count } from "../common/errors.ts";
import { basis, extent, sum, unit } from "../common/vectors.ts";
import type { SolidShape } from "../scene/listed_shapes.ts";
import type { Cells } from "../scene/types.ts";
import { meshRegion } from "./meshes.ts";
import type { Hit, Region, Tracer } from "./rays.ts";
import { type Solid, solidInFrame, solidOf, volumeOf } from "./solids.ts";

/** Where the line through `point` along the axis `w` enters and leaves a solid. */
function pierce({ centre, axes, size, roundFrom }: Solid, point: number[], w: number): Hit[] {
  let enter: Hit = { at: -Infinity, normal: [] };
  let leave: Hit = { at: Infinity, normal: [] };
  // In the frame where the solid spans −1 to 1, the line is start + t × direction.
  const direction = axes.map((axis, i) => 2 * axis[w] / size[i]);
  const start = axes.map((axis, i) =>
    2 * axis.reduce((x, a, j) => j === w ? x : x + a * (point[j] - centre[j]), 0) / size[i]
  );
  // Each flat axis bounds the line alone, and the round axes bound it together.
  for (let from = 0; from < axes.length && from <= roundFrom; from++) {
    const to = from < roundFrom ? from + 1 : axes.length;
    let a = 0;
    let b = 0;
    let c = -1;
    for (let i = from; i < to; i++) {
      a += direction[i] ** 2;
      b += direction[i] * start[i];
      c += start[i] ** 2;
    }
    if (a === 0 && c <= 0) continue;
    const root = Math.sqrt(to - from === 1 ? a : b * b - a * c);
    if (!(root > 0)) return [];
    const hit = (t: number): Hit => ({
      at: centre[w] + t,
      normal: to - from === 1
        ? axes[from]
        : unit(centre.map((_, j) =>
          axes.reduce((x, axis, i) =>
            i < from ? x : x + axis[j] * (start[i] + t * direction[i]), 0)
        )),
    });
    if (centre[w] + (-b - root) / a > enter.at) enter = hit((-b - root) / a);
    if (centre[w] + (-b + root) / a < leave.at) leave = hit((-b + root) / a);
  }
  return enter.at < leave.at ? [enter, leave] : [];
}

function solidRegion(solid: Solid): Region {
  const reach = solid.centre.map((_, j) => {
    const halves = solid.axes.map((axis, i) => Math.abs(axis[j]) * solid.size[i] / 2);
    return sum(halves.slice(0, solid.roundFrom)) + Math.hypot(...halves.slice(solid.roundFrom));
  });
  const min = solid.centre.map((x, j) => x - reach[j]);
  const max = solid.centre.map((x, j) => x + reach[j]);
  return {
    min,
    max,
    volume: volumeOf(solid),
    inFrame: (axes) => solidRegion(solidInFrame(solid, axes)),
    tracer: ({ u, v, w, strips, side }): Tracer => (column) => {
      if (column.u[0] > max[u] || column.u[0] + side[0] < min[u]) return;
      if (column.v[0] > max[v] || column.v[0] + side[1] < min[v]) return;
      const point = [0, 0, 0];
      return strips.map((_, k) => {
        point[u] = column.u[k];
        point[v] = column.v[k];
        return pierce(solid, point, w);
      });
    },
  };
}

/** Cell indices stay within this of zero, so that two of them pack into one exact number. */
const MAX_INDEX = 2 ** 24;

function cellsRegion({ origin, cell, indices }: Cells, path: PropertyKey[]): Region {
  const stray = indices.findIndex((i) => !(Number.isInteger(i) && Math.abs(i) <= MAX_INDEX));
  if (stray >= 0) {
    const problem = `wanted a whole number within ${count(MAX_INDEX)} of 0; got ${indices[stray]}`;
    throw wrongField([...path, "indices", stray], problem);
  }
  const dim = origin.length;
  const { min, max } = extent(indices, dim);
  const key = (i: number, j: number): number => i + (dim === 3 ? 4 * MAX_INDEX * j : 0);
  const linesAlong = (u: number, v: number, w: number): Map<number, Hit[]> => {
    const filled = new Map<number, number[]>();
    const normal = basis(dim, w);
    for (let c = 0; c < indices.length; c += dim) {
      const line = key(indices[c + u], indices[c + v]);
      if (!filled.get(line)?.push(indices[c + w])) filled.set(line, [indices[c + w]]);
    }
    return new Map(Array.from(filled, ([line, along]) => {
      const hits: Hit[] = [];
      new Int32Array(along).sort().forEach((i, k, all) => {
        if (!(all[k - 1] >= i - 1)) hits.push({ at: origin[w] + i * cell, normal });
        if (!(all[k + 1] <= i + 1)) hits.push({ at: origin[w] + (i + 1) * cell, normal });
      });
      return [line, hits];
    }));
  };
  const byAxis: Map<number, Hit[]>[] = [];
  return {
    min: min.map((i, axis) => origin[axis] + i * cell),
    max: max.map((i, axis) => origin[axis] + (i + 1) * cell),
    volume: indices.length / dim * cell ** dim,
    tracer({ u, v, w, strips }): Tracer {
      const lines = byAxis[w] ??= linesAlong(u, v, w);
      const index = (x: number, axis: number): number => Math.floor((x - origin[axis]) / cell);
      return (column) =>
        strips.map((_, k) => lines.get(key(index(column.u[k], u), index(column.v[k], v))) ?? []);
    },
  };
}

/** Describes a shape as a region, refusing one with no inside. `path` leads to the shape. */
export function regionOf(
  shape: SolidShape,
  dim: number,
  path: PropertyKey[],
  warn: (text: string) => void,
): Region {
  if (shape.type === "cells") return cellsRegion(shape, path);
  if (shape.type !== "mesh") return solidRegion(solidOf(shape, path));
  if (dim === 3) return meshRegion(shape, path, warn);
  throw wrongField(
    path,
    "a mesh is 3D, but the scene is 2D, as its first part is. Give every point three numbers, or " +
      "use a drawing for a 2D robot",
  );
}
