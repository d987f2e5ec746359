import { parse, positive } from "../common/checks.ts";
import { PliantError } from "../common/errors.ts";
import { copyInputs, mergeInputs } from "../model/inputs.ts";
import type { Inputs, Model } from "../model/model.ts";
import { fastestWave, instability } from "../model/timing.ts";
import { engineOf, type Simulator } from "../simulator/simulator.ts";
import { bindAll, type Binding } from "./binding.ts";
import { descend, firstState } from "./descent.ts";
import { Evaluator } from "./evaluator.ts";
import { checkSlsqpSize, QUICK_SLSQP_VARIABLES, runNlopt } from "./nlopt.ts";
import { OptimizationState } from "./optimization_state.ts";
import {
  checkCheckpoint,
  checkOptimizeOptions,
  type Method,
  type OptimizeOptions,
  type Optimum,
} from "./options.ts";

/** Refuses variables whose bounds allow a material that the time step cannot take. */
function checkStability(model: Model, bindings: Binding[], start: Inputs): void {
  let harshest = start;
  for (const { sets, lower, upper, apply } of bindings) {
    if (!(sets.mass ?? sets.youngsModulus ?? sets.poissonRatio)) continue;
    const [a, b] = [lower, upper].map((x) => {
      const inputs = copyInputs(harshest);
      apply(x, inputs);
      return inputs;
    });
    harshest = fastestWave(model, a).speed > fastestWave(model, b).speed ? a : b;
  }
  const problem = instability(model, harshest, model.grid.dx, model.dt);
  if (problem) throw new PliantError(`At the limit of the variables' ranges, ${problem}.`);
}

function chooseMethod(options: OptimizeOptions, variables: number): Method {
  const constrained = !!options.subjectTo?.length;
  const nlopt = variables <= QUICK_SLSQP_VARIABLES ? "slsqp" : "mma";
  const { method = options.batch && !constrained ? "adam" : nlopt } = options;
  if (method === "slsqp") checkSlsqpSize(variables);
  const descends = method === "adam" || method === "gradient-descent";
  if (descends && constrained) {
    throw new PliantError(
      `Method "${method}" takes no constraints. Use "slsqp" or "mma", or add a penalty with weighted().`,
    );
  }
  if (!descends && (options.learningRate ?? options.clip)) {
    throw new PliantError(
      `Method "${method}" has no learningRate or clip. Leave them out, or set method to "adam".`,
    );
  }
  return method;
}

async function runDescent(
  search: OptimizationState,
  start: Float64Array,
  adam: boolean,
  { learningRate: rate = 0.05, clip = Infinity }: OptimizeOptions,
): Promise<void> {
  const learningRate = (): number =>
    parse(
      "learningRate",
      positive,
      typeof rate === "number" ? rate : rate(search.history.length),
    ) as number;
  search.descent ??= firstState(start);
  while (!search.finished) {
    const trial = await search.attempt(Float64Array.from(search.descent.x));
    const gradients = await trial?.gradients();
    search.descent = descend(search.descent, gradients?.[0], { adam, learningRate, clip }, search);
    await search.report();
  }
}

/**
 * Searches for the inputs that do best. Control, identification and co-design differ only in what
 * is varied. A trial that blows up or leaves the grid is rejected, and the search goes on.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ball, distanceTo, initialVelocity, optimize, Simulator, squared } from "@pliant/pliant";
 *
 * using sim = await Simulator.create({
 *   duration: 0.2,
 *   spacing: 0.02,
 *   material: { youngsModulus: 10, density: 1 },
 *   parts: { stone: { shape: ball([0, 0], 0.1) } },
 * });
 * const best = await optimize(sim, {
 *   vary: [initialVelocity()],
 *   minimize: squared(distanceTo("stone", [0.1, 0])),
 * });
 * assert(Math.abs(best.inputs.velocity[0] - 0.5) < 1e-3);
 * ```
 */
export async function optimize(simulator: Simulator, options: OptimizeOptions): Promise<Optimum> {
  const { model } = engineOf(simulator);
  checkOptimizeOptions(options);
  const start = mergeInputs(simulator.inputs(), options.start ?? {});
  const binding = bindAll(options.vary, simulator, start);
  const size = binding.start.length;
  checkStability(model, binding.each, start);
  const method = chooseMethod(options, size);
  if (options.resume) checkCheckpoint(options.resume, method, size);

  const bounded = options.subjectTo?.map((constraint) => constraint.objective) ?? [];
  const objectives = [(options.minimize ?? options.maximize)!, ...bounded];
  using evaluator = new Evaluator(simulator, binding, start, objectives, options);
  const search = new OptimizationState(evaluator, binding, method, options);
  if (method === "slsqp" || method === "mma") {
    // Rounding noise can spoil NLopt's model of the problem. Start it afresh while that helps.
    while (!search.finished) {
      const before = search.best;
      await runNlopt(method, search, Float64Array.from(before?.x ?? binding.start));
      if (!search.best) throw new PliantError('NLopt refused this problem. Try method "adam".');
      if (search.best === before) break;
    }
  } else await runDescent(search, binding.start, method === "adam", options);

  const { x, ...score } = search.best!;
  return {
    ...score,
    inputs: evaluator.inputsAt(Float64Array.from(x)),
    stopped: search.stopped ?? "converged",
    history: search.history,
    checkpoint: search.checkpoint(),
  };
}
