/** Points that ride on the particles around them. */

import { cross, dot, minus, plus, pointAt, sum, times } from "../common/vectors.ts";

/** A point that is a weighted sum of some particles' positions, plus an offset. */
export interface Rider {
  particles: number[];
  weights: number[];
  offset: number[];
}

/** Particles count as spread over this share of their size, so that a sheet or a line has a fit too. */
const LEAST_SPREAD = 1e-4;

/** A point with three coordinates. */
export function lifted([x, y, z = 0]: readonly number[]): number[] {
  return [x, y, z];
}

/**
 * Fits an affine map by least squares, so that the point turns and stretches with the particles.
 * `shares` gives each one's say in the fit, and `size` is the distance between them.
 */
export function riderOf(
  point: number[],
  shares: ReadonlyMap<number, number>,
  { positions, dim }: { positions: Float64Array; dim: number },
  size: number,
): Rider {
  const particles = [...shares.keys()];
  const says = times([...shares.values()], 1 / sum([...shares.values()]));
  const arms = particles.map((p) =>
    times(minus(lifted(pointAt(positions, p, dim)), point), 1 / size)
  );
  const meanOf = (weights: number[]): number[] =>
    arms.reduce((total, arm, k) => plus(total, times(arm, weights[k])), [0, 0, 0]);
  const middle = meanOf(says);
  const spokes = arms.map((arm) => minus(arm, middle));
  const [a, b, c] = [0, 1, 2].map((row) =>
    [0, 1, 2].map((column) =>
      spokes.reduce((total, spoke, k) => total + says[k] * spoke[row] * spoke[column], 0) +
      (row === column ? LEAST_SPREAD : 0)
    )
  );
  const determinant = dot(a, cross(b, c));
  const lean = [cross(b, c), cross(c, a), cross(a, b)].map((row) =>
    -dot(row, middle) / determinant
  );
  const weights = says.map((say, k) => say * (1 + dot(lean, spokes[k])));
  return { particles, weights, offset: times(meanOf(weights), -size) };
}

/** Where some riders are, with three coordinates each. */
export function placesOf(
  riders: readonly Rider[],
  positions: Float64Array,
  dim: number,
): Float32Array {
  const points = new Float32Array(3 * riders.length);
  riders.forEach(({ particles, weights, offset }, k) => {
    for (let axis = 0; axis < dim; axis++) {
      let total = offset[axis];
      for (let i = 0; i < particles.length; i++) {
        total += weights[i] * positions[dim * particles[i] + axis];
      }
      points[3 * k + axis] = total;
    }
  });
  return points;
}
