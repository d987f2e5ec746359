/** What every optimisation method keeps track of: scores, the best point, and when to stop. */

import { extent, scaled } from "../common/vectors.ts";
import { SimulationError } from "../engine/faults.ts";
import { excessOf } from "./constraints.ts";
import { type CaseValues, type Evaluation, type Evaluator, meanGradient } from "./evaluator.ts";
import type { NumericProblem, Trial } from "./numeric_problem.ts";
import type { Checkpoint, Method, OptimizeOptions, Optimum, Progress, Score } from "./options.ts";
import { NEARER_SHARE, NEGLIGIBLE_SHARE } from "./stalls.ts";
import { scoreOf } from "./verdict.ts";

/**
 * How often to yield to the event loop. Small runs never leave the main thread, and would otherwise
 * hold up timers and abort signals.
 */
const YIELD_MILLISECONDS = 50;

export class OptimizationState implements NumericProblem {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Each case has all the constraints, so that a method sees smooth functions. */
  readonly tolerances: number[];
  readonly history: (Score | null)[];
  best?: Checkpoint["best"];
  /** What each case gives at the best point. */
  bestCases: CaseValues[] = [];
  descent?: Checkpoint["descent"];
  /** 1 to minimise, −1 to maximise. */
  #sense: number;
  #iterations: number;
  /** Whether each iteration draws a new batch, so that scores cannot be compared. */
  #noisy: boolean;
  /** Whether `stopWhen` has been met. */
  #reached = false;
  #latest: Pick<Progress, "trial" | "rejected"> = {};
  #yielded = performance.now();

  constructor(
    private readonly evaluator: Pick<Evaluator, "evaluate" | "inputsAt">,
    bounds: Pick<NumericProblem, "lower" | "upper">,
    private readonly method: Method,
    private readonly options: OptimizeOptions,
  ) {
    const resumed = structuredClone(options.resume);
    [this.lower, this.upper] = [bounds.lower, bounds.upper];
    const { batch, cases, subjectTo = [] } = options;
    const length = batch?.size ?? (cases ? Object.keys(cases).length : 1);
    this.tolerances = Array.from({ length }).flatMap(() => subjectTo.map((each) => each.tolerance));
    [this.history, this.best, this.descent] = [
      resumed?.history ?? [],
      resumed?.best,
      resumed?.descent,
    ];
    this.#sense = options.maximize ? -1 : 1;
    this.#iterations = options.iterations ?? 100;
    this.#noisy = !!options.batch && method !== "slsqp" && method !== "mma";
  }

  /** Why the optimisation should stop, if it should. An abort waits until there is a result. */
  get stopped(): Optimum["stopped"] | undefined {
    if (this.#reached) return "stopWhen";
    if (this.best && this.options.signal?.aborted) return "aborted";
    return this.history.length >= this.#iterations ? "iterations" : undefined;
  }

  get finished(): boolean {
    return this.stopped !== undefined;
  }

  /**
   * Scores a checkpoint's best point again, which takes no iteration. A checkpoint does not hold
   * each constraint's value, and its score may be of another draw, or of a batch's mean.
   */
  async rescoreBest(): Promise<void> {
    const { subjectTo = [], batch, cases } = this.options;
    if (!this.best || this.#noisy || !(subjectTo.length > 0 || batch || cases)) return;
    const { x } = this.best;
    this.bestCases = (await this.evaluator.evaluate(Float64Array.from(x), 0)).cases;
    this.best = { ...scoreOf(subjectTo, this.bestCases), x };
  }

  /** Tries a point and reports progress. */
  async evaluate(x: Float64Array): Promise<Trial | undefined> {
    const trial = await this.attempt(x);
    await this.report();
    return trial;
  }

  /** Tries a point. A failed run is rejected, unless there is no earlier point to go back to. */
  async attempt(x: Float64Array): Promise<Trial | undefined> {
    let evaluation: Evaluation;
    try {
      evaluation = await this.evaluator.evaluate(x, this.#noisy ? this.history.length : 0);
    } catch (error) {
      if (!(error instanceof SimulationError) || !this.best) throw error;
      this.history.push(null);
      this.#latest = { rejected: error.message };
      return;
    }
    const { subjectTo = [], stopWhen } = this.options;
    const { cases, outcome } = evaluation;
    const first = !this.best;
    const score = scoreOf(subjectTo, cases);
    this.history.push(score);
    this.#latest = { trial: { ...score, outcome } };
    this.#reached = !!stopWhen?.(outcome);
    if (this.#reached || this.#noisy || this.#beatsBest(score)) {
      this.best = { ...score, x: [...x] };
      this.bestCases = cases;
    }

    const excesses = cases.flatMap(({ values }) =>
      subjectTo.map((constraint, k) => excessOf(constraint, values[1 + k]))
    );
    const signed = (gradients: Float64Array[][]): Float64Array[] => [
      scaled(meanGradient(gradients), this.#sense),
      ...gradients.flatMap((own) => subjectTo.map(({ sign }, k) => scaled(own[1 + k], sign))),
    ];
    return {
      values: [this.lossOf(score), ...excesses],
      gradients: () =>
        evaluation.gradients().then(
          signed,
          (error) => error instanceof SimulationError && !first ? undefined : Promise.reject(error),
        ),
    };
  }

  /** A score's objective, as something to minimise. */
  lossOf({ value }: Score): number {
    return this.#sense * value;
  }

  #beatsBest(score: Score): boolean {
    const { best } = this;
    const { feasible, violation } = score;
    if (!best || feasible !== best.feasible) return !best || feasible;
    return feasible ? this.lossOf(score) < this.lossOf(best) : violation < best.violation;
  }

  /**
   * The largest change in the objective that is no progress. It is a small share of the objective,
   * or of the range of its values if that is less, since a constant may have been added to it.
   */
  get negligible(): number {
    const { min: [least], max: [most] } = extent(this.history.flatMap((s) => s ? s.value : []), 1);
    return NEGLIGIBLE_SHARE * Math.min(Math.abs(this.best!.value), most - least);
  }

  /** Whether the best point is better than an earlier one by enough to count. */
  hasImprovedOn(earlier: Score): boolean {
    const best = this.best!;
    if (best.feasible !== earlier.feasible) return best.feasible;
    if (best.feasible) return this.lossOf(best) < this.lossOf(earlier) - this.negligible;
    return best.violation < (1 - NEARER_SHARE) * earlier.violation;
  }

  async report(): Promise<void> {
    const { value, violation, feasible, x } = this.best!;
    await this.options.onProgress?.({
      iteration: this.history.length,
      iterations: this.#iterations,
      ...this.#latest,
      best: { value, violation, feasible },
      checkpoint: () => this.checkpoint(),
      inputs: () => this.evaluator.inputsAt(Float64Array.from(x)),
    });
    if (performance.now() - this.#yielded < YIELD_MILLISECONDS) return;
    await new Promise((resolve) => setTimeout(resolve));
    this.#yielded = performance.now();
  }

  checkpoint(): Checkpoint {
    const { method, history, best, descent } = this;
    return structuredClone({ version: 1, method, history, best: best!, ...descent && { descent } });
  }
}
