/** Follows one run of SLSQP or MMA, and ends it when a fresh start would do better. */

import type { NloptMethod } from "./nlopt.ts";
import { holds, infeasibility } from "./numeric_problem.ts";
import type { OptimizationState } from "./optimization_state.ts";
import { isLevel, NEARER_SHARE, NEGLIGIBLE_SHARE, Patience } from "./stalls.ts";

/** A run has levelled out when this many trials in a row agree. */
const LEVEL_TRIALS = 5;
/** For how many trials each method may come no nearer to its first feasible point. */
const TRIALS_OUTSIDE = { slsqp: 20, mma: 8 };
/** For how many trials MMA may gain nothing once it is feasible. */
const TRIALS_INSIDE = 20;
/** MMA has arrived when its distance from the constraints has shrunk to this share. */
const ARRIVAL_SHARE = 1e-4;

export class RunWatch {
  /**
   * Whether MMA has come from outside the constraints to within them. It must then start afresh.
   * Constraints that it could not meet in one step have a weight of 1e40, from which it does not
   * recover: it would go on deeper into them, whatever the objective.
   */
  hasArrived = false;
  #losses: number[] = [];
  #distances: number[] = [];
  #outside: Patience;
  #inside = new Patience(TRIALS_INSIDE);

  constructor(
    private readonly method: NloptMethod,
    private readonly state: OptimizationState,
    private readonly scales: readonly number[],
  ) {
    this.#outside = new Patience(TRIALS_OUTSIDE[method]);
  }

  /** Whether the last `trials` agree in their objective and their distance from the constraints. */
  isLevel(trials: number): boolean {
    const margin = NEGLIGIBLE_SHARE + NEARER_SHARE * this.#distances.at(-1)!;
    return isLevel(this.#losses, trials, this.state.negligible) &&
      isLevel(this.#distances, trials, margin);
  }

  /** Takes the values of the next trial, and says whether the run should end there. */
  isOver(values: readonly number[]): boolean {
    const { state } = this;
    const distance = infeasibility(values, this.scales);
    this.#losses.push(values[0]);
    this.#distances.push(distance);
    if (this.isLevel(LEVEL_TRIALS)) return true;
    const isStuckOutside = this.#outside.runsOut(distance, NEARER_SHARE * distance);
    // SLSQP may stray far from the constraints on its way to an optimum.
    if (this.method === "slsqp") return isStuckOutside && !state.best!.feasible;
    const [first] = this.#distances;
    if (first === 0) {
      return this.#inside.runsOut(holds(state, values) ? values[0] : Infinity, state.negligible);
    }
    this.hasArrived = distance <= ARRIVAL_SHARE * first;
    return this.hasArrived || isStuckOutside;
  }
}
