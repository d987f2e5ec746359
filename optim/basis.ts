/** Linear maps from a few coefficients to many values: knots in time, lattices in space. */

import { dot, extent, product } from "../common/vectors.ts";

/** The coefficients that make up one value, with weights that are not negative and sum to 1. */
export type Blend = (readonly [coefficient: number, weight: number])[];

/** A sparse linear map from `size` coefficients to one value for each blend. */
export class Basis {
  constructor(readonly size: number, private readonly blends: readonly Blend[]) {}

  /** The map in which value i is a copy of the coefficient `owners[i]`. */
  static shared(owners: readonly number[]): Basis {
    return new Basis(owners.reduce((a, b) => Math.max(a, b), -1) + 1, owners.map((c) => [[c, 1]]));
  }

  /** Interpolates multilinearly at flat positions, from a lattice of `counts` nodes around them. */
  static lattice(positions: ArrayLike<number>, counts: readonly number[]): Basis {
    const dim = counts.length;
    const { min, max } = extent(positions, dim);
    const blends = Array.from(
      { length: positions.length / dim },
      (_, p) =>
        counts.reduce<Blend>((blend, count, axis) => {
          const at = (positions[p * dim + axis] - min[axis]) / (max[axis] - min[axis] || 1) *
            (count - 1);
          const low = Math.floor(at);
          const sides: Blend = [[low, low + 1 - at], [low + 1, at - low]];
          return blend.flatMap(([c, w]) =>
            sides.filter(([, v]) => v > 0).map(([node, v]) => [c * count + node, w * v] as const)
          );
        }, [[0, 1]]),
    );
    return new Basis(product(counts), blends);
  }

  /** The same map for each of `width` interleaved components. */
  widened(width: number): Basis {
    const components = Array.from({ length: width }, (_, k) => k);
    const blends = this.blends.flatMap((blend) =>
      components.map((k): Blend => blend.map(([c, w]) => [c * width + k, w]))
    );
    return new Basis(this.size * width, blends);
  }

  /** The values that the coefficients stand for. */
  expand(coefficients: Float64Array): Float64Array {
    const values = new Float64Array(this.blends.length);
    this.blends.forEach((blend, i) => blend.forEach(([c, w]) => values[i] += w * coefficients[c]));
    return values;
  }

  /**
   * The transpose of `expand`: it turns a gradient for the values into one for the coefficients.
   */
  collect(values: Float64Array): Float64Array {
    const coefficients = new Float64Array(this.size);
    this.blends.forEach((blend, i) => blend.forEach(([c, w]) => coefficients[c] += w * values[i]));
    return coefficients;
  }

  /** The coefficients that come nearest to `values`, by conjugate gradients from local means. */
  fit(values: Float64Array): Float64Array {
    const weights = this.collect(values.map(() => 1));
    const goal = this.collect(values);
    const x = goal.map((total, c) => total / (weights[c] || 1));
    const normal = (v: Float64Array): Float64Array => this.collect(this.expand(v));
    let residual = normal(x).map((y, c) => goal[c] - y);
    let direction = residual;
    for (let i = 0; i < 200 && dot(residual, residual) > 1e-24 * dot(goal, goal); i++) {
      const image = normal(direction);
      const before = dot(residual, residual);
      const step = before / dot(direction, image);
      direction.forEach((d, c) => x[c] += step * d);
      residual = residual.map((r, c) => r - step * image[c]);
      const ratio = dot(residual, residual) / before;
      direction = direction.map((d, c) => residual[c] + ratio * d);
    }
    return x;
  }
}
