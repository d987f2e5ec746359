/** An optimisation problem as the solvers see it: numbers in, numbers out. */

/** The problem at one point. */
export interface Trial {
  /** The objective to minimise, then each constraint, which holds at or under zero. */
  values: number[];
  /** Each value's gradient, or nothing if one overflowed. Call it before the next `evaluate`. */
  gradients(): Promise<Float64Array[] | undefined>;
}

export interface NumericProblem {
  /** The lower bound of each variable. */
  lower: Float64Array;
  /** The upper bound of each variable. */
  upper: Float64Array;
  /** The number of constraints. */
  constraints: number;
  /** Whether the solver should return instead of evaluating again. */
  readonly finished: boolean;
  /** Gives nothing for a point that was rejected because its run failed. */
  evaluate(x: Float64Array): Promise<Trial | undefined>;
}
