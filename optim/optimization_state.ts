/** What every optimisation method keeps track of: scores, the best point, and when to stop. */

import { scaled } from "../common/vectors.ts";
import { SimulationError } from "../engine/faults.ts";
import type { Binding } from "./binding.ts";
import type { Evaluation, Evaluator } from "./evaluator.ts";
import type { NumericProblem, Trial } from "./numeric_problem.ts";
import type { Checkpoint, Method, OptimizeOptions, Optimum, Progress, Score } from "./options.ts";

/**
 * How often to yield to the event loop. Small runs never leave the main thread, and would otherwise
 * hold up timers and abort signals.
 */
const YIELD_MILLISECONDS = 50;

export class OptimizationState implements NumericProblem {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly constraints: number;
  readonly history: (Score | null)[];
  best?: Checkpoint["best"];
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
    private readonly evaluator: Evaluator,
    binding: Binding,
    private readonly method: Method,
    private readonly options: OptimizeOptions,
  ) {
    const resumed = structuredClone(options.resume);
    [this.lower, this.upper] = [binding.lower, binding.upper];
    this.constraints = options.subjectTo?.length ?? 0;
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
    const { outcome } = evaluation;
    const [value, ...bounded] = evaluation.values;
    const first = !this.best;
    const excesses = subjectTo.map(({ sign, bound }, i) => sign * (bounded[i] - bound));
    const feasible = excesses.every((excess, i) => excess <= subjectTo[i].tolerance);
    const score = { value, violation: Math.max(0, ...excesses), feasible };
    this.history.push(score);
    this.#latest = { trial: { ...score, outcome } };
    this.#reached = !!stopWhen?.(outcome);
    if (this.#reached || this.#noisy || this.#beatsBest(score)) this.best = { ...score, x: [...x] };

    const signs = [this.#sense, ...subjectTo.map(({ sign }) => sign)];
    return {
      values: [this.#sense * value, ...excesses],
      gradients: () =>
        evaluation.gradients().then(
          (gradients) => gradients.map((gradient, i) => scaled(gradient, signs[i])),
          (error) => error instanceof SimulationError && !first ? undefined : Promise.reject(error),
        ),
    };
  }

  #beatsBest({ value, violation, feasible }: Score): boolean {
    const { best } = this;
    if (!best || feasible !== best.feasible) return !best || feasible;
    return feasible ? this.#sense * value < this.#sense * best.value : violation < best.violation;
  }

  async report(): Promise<void> {
    const { value, violation, feasible } = this.best!;
    await this.options.onProgress?.({
      iteration: this.history.length,
      iterations: this.#iterations,
      ...this.#latest,
      best: { value, violation, feasible },
      checkpoint: () => this.checkpoint(),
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
