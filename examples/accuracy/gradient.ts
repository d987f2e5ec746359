/** What the four cases of the paper's table share. */

import type { Simulator, Term, Vector } from "../../mod.ts";

/** A gradient compared with its reference. */
export interface Comparison {
  /** ‖adjoint − reference‖ / ‖reference‖. */
  error: number;
  /** Further figures of the run, by name, such as those that show that a collision took place. */
  details: Record<string, number>;
}

export function relativeError(got: ArrayLike<number>, wanted: readonly number[]): number {
  return Math.hypot(...wanted.map((x, i) => got[i] - x)) / Math.hypot(...wanted);
}

/** The sum, over some parts, of the final centre's dot product with that part's vector. */
export function centresAlong(vectors: Record<string, Vector>): Term {
  const readings = Object.entries(vectors)
    .map(([part, gradient]) => ({ quantity: "centre" as const, part, gradient }));
  return {
    value: (outcome) =>
      readings.flatMap(({ part, gradient }) => outcome.centre(part).map((x, i) => x * gradient[i]))
        .reduce((a, b) => a + b),
    gradient: () => ({ readings }),
  };
}

/** Where a part's particles have `axis` in an array laid out as [particle][axis]. */
export function entriesOf(sim: Simulator, part: number, axis: number): number[] {
  const { start, count } = sim.parts[part];
  return Array.from({ length: count }, (_, p) => (start + p) * sim.dim + axis);
}

export function sumAt(values: ArrayLike<number>, entries: readonly number[]): number {
  return entries.reduce((sum, i) => sum + values[i], 0);
}
