/** An optimisation problem as bounds, values and gradients, for a client's own solver. */

import { PliantError } from "../../common/errors.ts";
import { scaled } from "../../common/vectors.ts";
import type { Inputs } from "../../model/model.ts";
import { bindAll, type Binding } from "../../optim/binding.ts";
import { excessOf } from "../../optim/constraints.ts";
import { Evaluator, meanGradient, meanValue } from "../../optim/evaluator.ts";
import type { OptimizeOptions } from "../../optim/options.ts";
import { worstCases } from "../../optim/verdict.ts";
import type { Simulator } from "../../simulator/simulator.ts";

/** A solver's rounding may carry a point this far past a bound. */
const SLACK = 1e-9;

export class BoundProblem {
  #binding: Binding;
  #evaluator: Evaluator;

  constructor(private readonly sim: Simulator, private readonly options: OptimizeOptions) {
    this.#binding = bindAll(options.vary, sim, sim.inputs());
    this.#evaluator = new Evaluator(sim, this.#binding, sim.inputs(), options);
  }

  /** The start, the bounds and the number of constraints. JSON writes an infinite bound as null. */
  describe(): object {
    const { start, lower, upper } = this.#binding;
    const constraints = this.options.subjectTo!.length;
    return { start: [...start], lower: [...lower], upper: [...upper], constraints };
  }

  inputsAt(x: number[]): Inputs {
    const inputs = this.sim.inputs();
    this.#binding.apply(this.#checked(x), inputs);
    return inputs;
  }

  /**
   * The values and gradients of the loss, then of each constraint, which holds at 0 or less. With
   * cases or a batch, the loss is their mean, and each constraint is that of its worst case.
   */
  async evaluate(x: number[]): Promise<object> {
    const { minimize, subjectTo = [] } = this.options;
    // Disposing of the evaluator frees only its latest run.
    using evaluator = this.#evaluator;
    const evaluation = await evaluator.evaluate(this.#checked(x), 0);
    const { cases } = evaluation;
    const gradients = await evaluation.gradients();
    const worst = worstCases(subjectTo, cases);
    const sense = minimize ? 1 : -1;
    return {
      values: [
        sense * meanValue(cases),
        ...subjectTo.map((constraint, k) => excessOf(constraint, cases[worst[k]].values[1 + k])),
      ],
      gradients: [
        scaled(meanGradient(gradients), sense),
        ...subjectTo.map(({ sign }, k) => scaled(gradients[worst[k]][1 + k], sign)),
      ].map((gradient) => [...gradient]),
    };
  }

  #checked(x: number[]): Float64Array {
    const { lower, upper } = this.#binding;
    if (x.length !== lower.length) {
      throw new PliantError(`x: wanted a list of length ${lower.length}; got ${x.length}.`);
    }
    const i = x.findIndex((value, i) => value < lower[i] - SLACK || value > upper[i] + SLACK);
    if (i < 0) return Float64Array.from(x);
    throw new PliantError(
      `x[${i}]: wanted a number from ${lower[i]} to ${upper[i]}; got ${x[i]}. ` +
        "Give the solver the problem's bounds.",
    );
  }
}
