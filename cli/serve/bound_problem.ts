/** An optimisation problem as bounds, values and gradients, for a client's own solver. */

import { PliantError } from "../../common/errors.ts";
import type { Inputs } from "../../model/model.ts";
import { bindAll, type Binding } from "../../optim/binding.ts";
import { Evaluator } from "../../optim/evaluator.ts";
import type { OptimizeOptions } from "../../optim/options.ts";
import type { Simulator } from "../../simulator/simulator.ts";

/** A solver's rounding may carry a point this far past a bound. */
const SLACK = 1e-9;

export class BoundProblem {
  #binding: Binding;

  constructor(private readonly sim: Simulator, private readonly options: OptimizeOptions) {
    this.#binding = bindAll(options.vary, sim, sim.inputs());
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

  /** The values and gradients of the loss, then of each constraint, which holds at 0 or less. */
  async evaluate(x: number[]): Promise<object> {
    const { sim, options } = this;
    const { minimize, maximize, subjectTo = [] } = options;
    const rows = [
      { objective: (minimize ?? maximize)!, sign: minimize ? 1 : -1, bound: 0 },
      ...subjectTo,
    ];
    const objectives = rows.map(({ objective }) => objective);
    using evaluator = new Evaluator(sim, this.#binding, sim.inputs(), objectives, options);
    const { values, gradients } = await evaluator.evaluate(this.#checked(x), 0);
    return {
      values: rows.map(({ sign, bound }, i) => sign * (values[i] - bound)),
      gradients: (await gradients()).map((each, i) => Array.from(each, (g) => rows[i].sign * g)),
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
