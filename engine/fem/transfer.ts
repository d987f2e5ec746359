/**
 * Users see particles, one for each element, while the solver moves nodes. These are the linear maps
 * between the two, each with its transpose for the gradients. Arrays are flat, and vectors have `dim`
 * entries.
 */

import { modeSign } from "../../model/element_shapes.ts";
import type { MeshedModel } from "../../model/model.ts";

/** [node]: the sum of `width` values over the elements that it is a corner of. */
export function sumAtNodes(
  { dim, mesh: { corners, pinned } }: MeshedModel,
  values: ArrayLike<number>,
  width: number,
): Float64Array {
  const sums = new Float64Array(pinned.length * width);
  for (let e = 0; e < corners.length >> dim; e++) {
    for (let i = 0; i < width; i++) {
      const value = values[e * width + i];
      for (let k = e << dim; k < e + 1 << dim; k++) sums[corners[k] * width + i] += value;
    }
  }
  return sums;
}

/** [element]: the sum of `width` values over its corners. This is the transpose of `sumAtNodes`. */
export function sumAtElements(
  { dim, mesh: { corners } }: MeshedModel,
  values: ArrayLike<number>,
  width: number,
): Float64Array {
  const sums = new Float64Array((corners.length >> dim) * width);
  for (let e = 0; e < corners.length >> dim; e++) {
    for (let i = 0; i < width; i++) {
      let total = 0;
      for (let k = e << dim; k < e + 1 << dim; k++) total += values[corners[k] * width + i];
      sums[e * width + i] = total;
    }
  }
  return sums;
}

/** [element][row][column]: F, from the nodes' displacements in the scene's units. */
export function deformationsOf(
  { dim, mesh: { corners, shapes: { inverse } } }: MeshedModel,
  displacements: Float64Array,
): Float64Array {
  const F = new Float64Array(inverse.length);
  for (let e = 0; e < corners.length >> dim; e++) {
    for (let row = 0; row < dim; row++) {
      const first = (e * dim + row) * dim;
      for (let axis = 0; axis < dim; axis++) {
        let mode = 0;
        for (let k = e << dim; k < e + 1 << dim; k++) {
          mode += modeSign(1 << axis, k) * displacements[corners[k] * dim + row];
        }
        for (let j = 0; j < dim; j++) F[first + j] += mode * inverse[(e * dim + axis) * dim + j];
      }
      F[first + row] += 1;
    }
  }
  return F;
}

/** The gradient of those displacements, from that of F. */
export function deformationsAdjoint(
  { dim, mesh: { nodes, corners, shapes: { inverse } } }: MeshedModel,
  bar: Float64Array,
): Float64Array {
  const displacementBar = new Float64Array(nodes.length);
  for (let e = 0; e < corners.length >> dim; e++) {
    for (let row = 0; row < dim; row++) {
      const first = (e * dim + row) * dim;
      for (let axis = 0; axis < dim; axis++) {
        let modeBar = 0;
        for (let j = 0; j < dim; j++) {
          modeBar += bar[first + j] * inverse[(e * dim + axis) * dim + j];
        }
        for (let k = e << dim; k < e + 1 << dim; k++) {
          displacementBar[corners[k] * dim + row] += modeSign(1 << axis, k) * modeBar;
        }
      }
    }
  }
  return displacementBar;
}

/** [node]: how many elements it is a corner of. */
export function valences(model: MeshedModel): Float64Array {
  return sumAtNodes(model, new Float64Array(model.volume.length).fill(1), 1);
}

/** Multiplies each vector by its own factor. */
export function timesEach(
  vectors: ArrayLike<number>,
  dim: number,
  factor: (index: number) => number,
): Float64Array {
  const result = new Float64Array(vectors.length);
  for (let index = 0, i = 0; i < result.length; index++) {
    const own = factor(index);
    for (const end = i + dim; i < end; i++) result[i] = vectors[i] * own;
  }
  return result;
}

/** Zeroes the nodes' vectors along the axes on which they are held, in place. */
export function freed({ mesh: { holders } }: MeshedModel, vectors: Float64Array): Float64Array {
  for (let i = 0; i < vectors.length; i++) if (holders[i]) vectors[i] = 0;
  return vectors;
}

/** The gradient of the nodes at rest, from that of F. adjoint/fem/rest.wgsl explains it. */
export function restGradientOf(
  model: MeshedModel,
  F: Float64Array,
  bar: Float64Array,
): Float64Array {
  const { dim } = model;
  const pulled = F.map((_, k) => {
    const first = k - k % (dim * dim);
    const row = Math.floor((k - first) / dim);
    let total = 0;
    for (let i = first; i < first + dim * dim; i += dim) total -= F[i + row] * bar[i + k % dim];
    return total;
  });
  return deformationsAdjoint(model, pulled);
}
