/** GMRES, which solves a linear system that is known only by its products with vectors. */

import { addScaled, scaled } from "../../common/vectors.ts";

export interface LinearSystem {
  multiply(x: Float64Array): Promise<Float64Array>;
  /** Solves a system that is nearly the same. */
  precondition(b: Float64Array): Float64Array;
}

/** The common `dot` sees every kind of list, which makes it ten times as slow on long vectors. */
function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/**
 * Solves A x = b, until the residual has fallen by the factor `tolerance`, or for `most`
 * iterations. `reduction` is the factor by which it fell.
 */
export async function gmres(
  { multiply, precondition }: LinearSystem,
  b: Float64Array,
  tolerance: number,
  most: number,
): Promise<{ x: Float64Array; reduction: number }> {
  const size = Math.sqrt(dot(b, b));
  const x = new Float64Array(b.length);
  if (size === 0) return { x, reduction: 0 };
  const residual = b.slice();
  // The images of the directions are kept orthonormal, so each step leaves the least residual.
  const steps: { direction: Float64Array; image: Float64Array }[] = [];
  const basis = [scaled(b, 1 / size)];
  let reduction = 1;
  while (steps.length < most && reduction > tolerance) {
    const direction = precondition(basis.at(-1)!);
    const image = await multiply(direction);
    const next = image.slice();
    for (const earlier of basis) addScaled(next, earlier, -dot(next, earlier));
    basis.push(scaled(next, 1 / (Math.sqrt(dot(next, next)) || 1)));
    for (const earlier of steps) {
      const overlap = dot(image, earlier.image);
      addScaled(image, earlier.image, -overlap);
      addScaled(direction, earlier.direction, -overlap);
    }
    const length = Math.sqrt(dot(image, image));
    if (!(length > 0)) break;
    const step = { direction: scaled(direction, 1 / length), image: scaled(image, 1 / length) };
    steps.push(step);
    const amount = dot(residual, step.image);
    addScaled(x, step.direction, amount);
    addScaled(residual, step.image, -amount);
    reduction = Math.sqrt(dot(residual, residual)) / size;
  }
  return { x, reduction };
}
