/** Optimises a simulator's inputs: chooses a method, and runs it to its end. */

import { parse, positive } from "../common/checks.ts";
import { PliantError } from "../common/errors.ts";
import { copyInputs, mergeInputs } from "../model/inputs.ts";
import { parameterInputs } from "../model/materials.ts";
import type { Inputs } from "../model/model.ts";
import { longestSubstep, substepsOf } from "../model/substeps.ts";
import { instability } from "../model/timing.ts";
import { checkSimulator, modelOf, type Simulator } from "../simulator/simulator.ts";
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

/** Refuses variables whose bounds allow a material that the step, or its substeps, cannot take. */
function checkStability(simulator: Simulator, bindings: Binding[], start: Inputs): void {
  const materials = ["mass", ...parameterInputs(simulator.model.parts)];
  const model = modelOf(simulator);
  const { mesh, dt, steps } = model;
  const longest = (inputs: Inputs): number =>
    mesh ? longestSubstep({ ...model, mesh }, inputs, dt * steps) : simulator.stepLimit(inputs).dt;
  let harshest = start;
  for (const { sets, lower, upper, apply } of bindings) {
    if (!materials.some((name) => sets[name])) continue;
    const [a, b] = [lower, upper].map((x) => {
      const inputs = copyInputs(harshest);
      apply(x, inputs);
      return inputs;
    });
    harshest = longest(a) < longest(b) ? a : b;
  }
  const problem = mesh
    ? substepsOf(dt, steps, longest(harshest))
    : instability(dt, simulator.stepLimit(harshest));
  if (typeof problem !== "string") return;
  throw new PliantError(`At the limit of the variables' ranges, ${problem}.`);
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

/**
 * Searches for the inputs that do best. Control, identification and co-design differ only in what
 * is varied. A trial that blows up, leaves the grid or inverts an element is rejected, and the
 * optimisation goes on.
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
  checkSimulator(simulator);
  checkOptimizeOptions(options);
  const start = mergeInputs(simulator.model, simulator.inputs(), options.start ?? {});
  const binding = bindAll(options.vary, simulator, start);
  const size = binding.start.length;
  checkStability(simulator, binding.each, start);
  const method = chooseMethod(options, size);
  if (options.resume) checkCheckpoint(options.resume, method, size);

  const bounded = options.subjectTo?.map((constraint) => constraint.objective) ?? [];
  const objectives = [(options.minimize ?? options.maximize)!, ...bounded];
  using evaluator = new Evaluator(simulator, binding, start, objectives, options);
  const state = new OptimizationState(evaluator, binding, method, options);
  if (method === "slsqp" || method === "mma") {
    // Rounding noise can spoil NLopt's model of the problem. Start it afresh while that helps.
    while (!state.finished) {
      const before = state.best;
      await runNlopt(method, state, Float64Array.from(before?.x ?? binding.start));
      if (!state.best) throw new PliantError('NLopt refused this problem. Try method "adam".');
      if (state.best === before) break;
    }
  } else await runDescent(state, binding.start, method === "adam", options);

  const { x, ...score } = state.best!;
  return {
    ...score,
    inputs: evaluator.inputsAt(Float64Array.from(x)),
    stopped: state.stopped ?? "converged",
    history: state.history,
    checkpoint: state.checkpoint(),
  };
}
