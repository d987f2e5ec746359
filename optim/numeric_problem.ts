/** An optimisation problem as the solvers see it: numbers in, numbers out. */

import { dot } from "../common/vectors.ts";

/** The problem at one point. */
export interface Trial {
  /** The objective to minimise, then each constraint, which holds at or under zero. */
  values: number[];
  /** Each value's gradient, or nothing if one overflowed. Call it before the next `evaluate`. */
  gradients(): Promise<Float64Array[] | undefined>;
}

/** A point that has been tried. */
export interface Point {
  x: Float64Array;
  values: number[];
}

/** A point whose gradients are known too, so that a run can start there. */
export interface SlopedPoint extends Point {
  gradients: Float64Array[];
}

export interface NumericProblem {
  /** The lower bound of each variable. */
  lower: Float64Array;
  /** The upper bound of each variable. */
  upper: Float64Array;
  /** For each constraint, how far above zero it still counts as met. */
  tolerances: readonly number[];
  /** Whether the solver should return instead of evaluating again. */
  readonly finished: boolean;
  /** Gives nothing for a point that was rejected because its run failed. */
  evaluate(x: Float64Array): Promise<Trial | undefined>;
}

/**
 * For each function, the factor that makes its gradient's norm 1. The methods assume numbers near
 * 1, and a constraint that is scaled so is about the distance to its bound.
 */
export function scalesOf({ values, gradients }: SlopedPoint): number[] {
  return gradients.map((g, i) => 1 / (Math.sqrt(dot(g, g)) || Math.abs(values[i]) || 1));
}

/** Whether every constraint of a problem holds, within its tolerance, for these values. */
export function holds({ tolerances }: NumericProblem, values: readonly number[]): boolean {
  return tolerances.every((tolerance, i) => values[1 + i] <= tolerance);
}

/** The most by which a scaled constraint is above zero, or 0. */
export function infeasibility(values: readonly number[], scales: readonly number[]): number {
  return values.reduce((most, value, i) => i > 0 ? Math.max(most, value * scales[i]) : 0, 0);
}
