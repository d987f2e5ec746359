/** The largest eigenvalue of a symmetric matrix that is known only by its products with vectors. */

import { seeded } from "./random.ts";
import { dot } from "./vectors.ts";

/** Whether x is above every eigenvalue of a tridiagonal matrix: then x − T has positive pivots. */
function isAbove(x: number, diagonal: number[], beside: number[]): boolean {
  let pivot = 1;
  return diagonal.every((entry, k) => (pivot = x - entry - beside[k] ** 2 / pivot) > 0);
}

/**
 * Lanczos's method, for a matrix with no eigenvalue below 0 or above `bound`. The estimate rises to
 * the true value, and is within a few percent of it after twenty iterations.
 */
export function largestEigenvalue(
  multiply: (vector: Float64Array) => Float64Array,
  length: number,
  bound: number,
  iterations: number,
): number {
  const random = seeded(1);
  const diagonal: number[] = [];
  const beside: number[] = [];
  let previous: Float64Array = new Float64Array(length);
  let next: Float64Array = previous.map(() => random() - 0.5);
  for (let k = 0; k < iterations; k++) {
    const norm = Math.sqrt(dot(next, next));
    if (k > 0 && norm <= 1e-9 * bound) break;
    const current = next.map((x) => x / norm);
    next = multiply(current);
    beside.push(k === 0 ? 0 : norm);
    diagonal.push(dot(next, current));
    for (let i = 0; i < length; i++) next[i] -= diagonal[k] * current[i] + beside[k] * previous[i];
    previous = current;
  }
  let [low, high] = [0, bound];
  while (high - low > 1e-4 * bound) {
    const middle = (low + high) / 2;
    if (isAbove(middle, diagonal, beside)) high = middle;
    else low = middle;
  }
  return high;
}
