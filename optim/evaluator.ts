/** Runs the simulator at a point of an optimisation, for the objectives' values and gradients. */

import { PliantError } from "../common/errors.ts";
import { seeded } from "../common/random.ts";
import { scaled, sum } from "../common/vectors.ts";
import { copyInputs } from "../model/inputs.ts";
import type { Inputs } from "../model/model.ts";
import type { Memo } from "../simulator/memo.ts";
import type { Objective } from "../simulator/objective.ts";
import type { Outcome } from "../simulator/outcome.ts";
import type { Simulator } from "../simulator/simulator.ts";
import type { Binding } from "./binding.ts";
import type { OptimizeOptions } from "./options.ts";

export interface Evaluation {
  /** One for each objective. */
  values: number[];
  outcome: Outcome;
  gradients(): Promise<Float64Array[]>;
}

/** Waits for all, so that none is still running when the first failure is thrown. */
async function allOrFirstError<T>(promises: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

export class Evaluator implements Disposable {
  /** The latest run, kept in case its gradients are asked for. */
  #memo?: Memo;

  constructor(
    private readonly simulator: Simulator,
    private readonly binding: Binding,
    private readonly start: Inputs,
    private readonly objectives: readonly Objective[],
    private readonly options: Pick<OptimizeOptions, "batch" | "seed">,
  ) {}

  inputsAt(x: Float64Array): Inputs {
    const inputs = copyInputs(this.start);
    this.binding.apply(x, inputs);
    return inputs;
  }

  /** `draw` numbers the batch: the same number gives the same samples. */
  async evaluate(x: Float64Array, draw: number): Promise<Evaluation> {
    this[Symbol.dispose]();
    if (this.options.batch) return this.#evaluateBatch(x, draw);
    const memo = this.#memo = await this.simulator.run(this.inputsAt(x));
    let gradients: Promise<Float64Array[]> | undefined;
    return {
      values: this.objectives.map(memo.value),
      outcome: memo,
      gradients: () => gradients ??= this.#gradients(memo, x),
    };
  }

  #gradients(memo: Memo, x: Float64Array): Promise<Float64Array[]> {
    return allOrFirstError(
      this.objectives.map(async (each) => this.binding.pullBack(x, await memo.gradient(each))),
    );
  }

  /** Differentiates each run at once, so that only as many histories are held as can run together. */
  async #evaluateBatch(x: Float64Array, draw: number): Promise<Evaluation> {
    const { batch, seed = 1 } = this.options;
    const { size, sample } = batch!;
    const inputs = this.inputsAt(x);
    const random = seeded((Math.floor(seeded(seed)() * 2 ** 32) + draw) | 0);
    const samples = Array.from({ length: size }, (_, index) => sample(random, index));
    const varied = samples.flatMap((each) => Object.keys(each ?? {})).find((name) =>
      name in this.binding.sets
    );
    if (varied) throw new PliantError(`batch.sample sets ${varied}, which a variable sets too.`);

    const runs: { values: number[]; outcome: Outcome; gradients: Float64Array[] }[] = [];
    let next = 0;
    const lane = async (): Promise<void> => {
      while (next < size) {
        const index = next++;
        using memo = await this.simulator.run({ ...inputs, ...samples[index] });
        const values = this.objectives.map(memo.value);
        runs[index] = { values, outcome: memo, gradients: await this.#gradients(memo, x) };
      }
    };
    await allOrFirstError(
      Array.from({ length: this.simulator.concurrency }, lane),
    );
    const gradients = this.objectives.map((_, k) =>
      scaled(x.map((_, i) => sum(runs.map((run) => run.gradients[k][i]))), 1 / size)
    );
    return {
      values: this.objectives.map((_, k) => sum(runs.map((run) => run.values[k])) / size),
      outcome: runs[0].outcome,
      gradients: () => Promise.resolve(gradients),
    };
  }

  [Symbol.dispose](): void {
    this.#memo?.[Symbol.dispose]();
  }
}
