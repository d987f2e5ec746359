/** An optimisation problem as the solvers see it: numbers in, numbers out. */

/** The problem at one point. */
export interface Trial {
  /** The objective to minimise, then each constraint, which holds at or under zero. */
  values: number[];
  /** The gradient of each. Valid until the next `evaluate`. Nothing if they overflowed. */
  gradients(): Promise<Float64Array[] | undefined>;
}

export interface NumericProblem {
  lower: Float64Array;
  upper: Float64Array;
  constraints: number;
  /** Whether the solver should return instead of evaluating again. */
  readonly finished: boolean;
  /** Gives nothing for a point that was rejected because its run failed. */
  evaluate(x: Float64Array): Promise<Trial | undefined>;
}
