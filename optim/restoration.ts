/** The problem of meeting the constraints, for when a method has failed to. */

import { seeded } from "../common/random.ts";
import { dot, largest } from "../common/vectors.ts";
import {
  infeasibility,
  type NumericProblem,
  scalesOf,
  type SlopedPoint,
  type Trial,
} from "./numeric_problem.ts";

/** It aims inside the bounds by this share of the first miss, so that it gets past them. */
const MARGIN = 0.1;
/** The least such margin, as a distance in the variables. A smaller one is lost in rounding. */
const LEAST_MARGIN = 1e-6;
/** The most by which `nudged` moves a variable. */
const NUDGE = 0.05;

/** Whether a missed constraint has no gradient, as the square of a speed has none at rest. */
export function isStationary({ values, gradients }: SlopedPoint, problem: NumericProblem): boolean {
  return problem.tolerances.some((tolerance, i) =>
    values[1 + i] > tolerance && largest(gradients[1 + i]) === 0
  );
}

/** A point near `x` and within the bounds. It is the same each time. */
export function nudged(x: Float64Array, { lower, upper }: NumericProblem): Float64Array {
  const random = seeded(1);
  return x.map((value, i) => {
    const low = Math.max(value - NUDGE, lower[i]);
    return low + random() * (Math.min(value + NUDGE, upper[i]) - low);
  });
}

/**
 * Returns a function that turns a trial into one with no constraints. Its objective is half the
 * sum of the squared misses, each measured as a distance by its gradient at `from`. So it needs no
 * scaling: a step as long as its gradient just meets a single linear constraint.
 */
export function squaredMisses(from: SlopedPoint): (trial: Trial) => Trial {
  const scales = scalesOf(from);
  const margin = Math.max(MARGIN * infeasibility(from.values, scales), LEAST_MARGIN);
  return ({ values, gradients }) => {
    const misses = values.map((value, i) => i > 0 ? Math.max(value * scales[i] + margin, 0) : 0);
    const weights = misses.map((miss, i) => miss * scales[i]);
    const combined = (all: Float64Array[]): Float64Array =>
      all[0].map((_, k) => all.reduce((total, gradient, i) => total + weights[i] * gradient[k], 0));
    return {
      values: [dot(misses, misses) / 2],
      gradients: () => gradients().then((all) => all && [combined(all)]),
    };
  };
}
