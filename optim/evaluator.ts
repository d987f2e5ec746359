/** Runs the simulator at a point of an optimisation, for the objectives' values and gradients. */

import { scaled, sum } from "../common/vectors.ts";
import { copyInputs } from "../model/inputs.ts";
import type { Inputs } from "../model/model.ts";
import type { Memo } from "../simulator/memo.ts";
import type { Objective } from "../simulator/objective.ts";
import type { Outcome } from "../simulator/outcome.ts";
import type { Simulator } from "../simulator/simulator.ts";
import type { Binding } from "./binding.ts";
import { type Case, casesOf, inCase } from "./cases.ts";
import type { OptimizeOptions } from "./options.ts";

/** What one case gives at a point. */
export interface CaseValues extends Pick<Case, "name"> {
  /** The objective, and then what each constraint bounds. */
  values: number[];
}

export interface Evaluation {
  cases: CaseValues[];
  /** The run of the first case. */
  outcome: Outcome;
  /** For each case, the gradient of each of its values. Call it before the next evaluation. */
  gradients(): Promise<Float64Array[][]>;
}

/** The objective of a point, which is its mean over the cases. */
export function meanValue(cases: readonly CaseValues[]): number {
  return sum(cases.map(({ values }) => values[0])) / cases.length;
}

/** The gradient of `meanValue`. */
export function meanGradient(gradients: readonly Float64Array[][]): Float64Array {
  const total = gradients[0][0].map((_, i) => sum(gradients.map(([each]) => each[i])));
  return scaled(total, 1 / gradients.length);
}

/** Waits for all, so that none is still running when the first failure is thrown. */
async function allOrFirstError<T>(promises: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

export class Evaluator implements Disposable {
  /** The cases of the batch that is numbered `draw`. Without a batch they are always the same. */
  readonly cases: (draw: number) => Case[];
  #objectives: Objective[];
  /** The latest run, kept in case its gradients are asked for. */
  #memo?: Memo;

  constructor(
    private readonly simulator: Simulator,
    private readonly binding: Binding,
    private readonly start: Inputs,
    options: OptimizeOptions,
  ) {
    const { minimize, maximize, subjectTo = [] } = options;
    this.#objectives = [(minimize ?? maximize)!, ...subjectTo.map(({ objective }) => objective)];
    this.cases = casesOf(options, simulator, binding);
  }

  inputsAt(x: Float64Array): Inputs {
    const inputs = copyInputs(this.start);
    this.binding.apply(x, inputs);
    return inputs;
  }

  async evaluate(x: Float64Array, draw: number): Promise<Evaluation> {
    this[Symbol.dispose]();
    const cases = this.cases(draw);
    if (cases[0].name !== undefined) return this.#evaluateCases(x, cases);
    const memo = this.#memo = await this.simulator.run(this.inputsAt(x));
    let gradients: Promise<Float64Array[][]> | undefined;
    return {
      cases: [{ values: this.#objectives.map(memo.value) }],
      outcome: memo,
      gradients: () => gradients ??= this.#gradients(memo, x).then((each) => [each]),
    };
  }

  #gradients(memo: Memo, x: Float64Array): Promise<Float64Array[]> {
    return allOrFirstError(
      this.#objectives.map(async (each) => this.binding.pullBack(x, await memo.gradient(each))),
    );
  }

  /** Differentiates each run at once, so that only as many histories are held as can run together. */
  async #evaluateCases(x: Float64Array, cases: readonly Case[]): Promise<Evaluation> {
    const inputs = this.inputsAt(x);
    const found: CaseValues[] = [];
    const gradients: Float64Array[][] = [];
    let outcome: Outcome | undefined;
    let next = 0;
    const lane = async (): Promise<void> => {
      while (next < cases.length) {
        const index = next++;
        const { name, change } = cases[index];
        try {
          using memo = await this.simulator.run(change(inputs));
          if (index === 0) outcome = memo;
          found[index] = { name, values: this.#objectives.map(memo.value) };
          gradients[index] = await this.#gradients(memo, x);
        } catch (error) {
          // One failure rejects the point, so the other lanes need start no more runs.
          next = cases.length;
          throw inCase(name, error);
        }
      }
    };
    await allOrFirstError(Array.from({ length: this.simulator.concurrency }, lane));
    return { cases: found, outcome: outcome!, gradients: () => Promise.resolve(gradients) };
  }

  [Symbol.dispose](): void {
    this.#memo?.[Symbol.dispose]();
  }
}
