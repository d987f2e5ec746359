/** Runs a method to its end, on any source of values and gradients, and says what it found. */

import { parse, positive } from "../common/checks.ts";
import type { Binding } from "./binding.ts";
import { descend, firstState } from "./descent.ts";
import type { Evaluator } from "./evaluator.ts";
import { OptimizationState } from "./optimization_state.ts";
import type { Method, OptimizeOptions, Optimum } from "./options.ts";
import { runWithRestarts } from "./restarts.ts";
import { constraintResults, warningsOf } from "./verdict.ts";

async function runDescent(
  state: OptimizationState,
  start: Float64Array,
  adam: boolean,
  { learningRate: rate = 0.05, clip = Infinity }: OptimizeOptions,
): Promise<void> {
  const learningRate = (): number =>
    parse(
      "learningRate",
      positive,
      typeof rate === "number" ? rate : rate(state.history.length),
    ) as number;
  state.descent ??= firstState(start);
  while (!state.finished) {
    const trial = await state.attempt(Float64Array.from(state.descent.x));
    const gradients = await trial?.gradients();
    state.descent = descend(state.descent, gradients?.[0], { adam, learningRate, clip }, state);
    await state.report();
  }
}

/** Does all that `optimize` does with numbers. The best point is in the result's checkpoint. */
export async function search(
  evaluator: Pick<Evaluator, "evaluate" | "inputsAt">,
  space: Pick<Binding, "start" | "lower" | "upper">,
  method: Method,
  options: OptimizeOptions,
): Promise<Omit<Optimum, "inputs">> {
  const state = new OptimizationState(evaluator, space, method, options);
  await state.rescoreBest();
  let settled = false;
  if (method === "slsqp" || method === "mma") {
    settled = await runWithRestarts(method, state, space.start, options.signal);
  } else await runDescent(state, space.start, method === "adam", options);

  const { history, bestCases } = state;
  const { value, violation, feasible } = state.best!;
  const ending: Optimum["stopped"] = feasible ? "converged" : "infeasible";
  const stopped = settled && state.stopped === "iterations" ? ending : state.stopped ?? ending;
  const constraints = constraintResults(options.subjectTo ?? [], bestCases);
  const cases = bestCases.map(({ name, values: [value, ...constraints] }) => ({
    name: String(name),
    value,
    constraints,
  }));
  return {
    value,
    violation,
    feasible,
    stopped,
    constraints,
    ...options.cases && { cases },
    warnings: warningsOf(method, { stopped, history, constraints }),
    history,
    checkpoint: state.checkpoint(),
  };
}
