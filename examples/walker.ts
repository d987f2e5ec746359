/**
 * Control: a biped learns to run. Its controller is a = tanh(W z + b) with no hidden layers, where
 * z holds each part's centre and velocity, and clock inputs: a sine and a cosine at each of three
 * frequencies. The gradient passes back through the physics and the controller together.
 *
 * It also shows that an optimiser gives what it is asked for. Rewarded for distance alone, the
 * robot sprawls and can tear a leg off. So it pays for slouching, and a little for effort, which
 * steers it from gaits so violent that their gradients are noise.
 */

import {
  actuationCost,
  meanOverTime,
  type OptimizeOptions,
  squared,
  travel,
  type Variable,
  weighted,
} from "../mod.ts";
import { gait, gaitFindings, STEADY_ADAM } from "./gait.ts";
import { BIPED, forElements } from "./robots.ts";
import type { Findings, Task } from "./task.ts";

export const BODY = ["back", "middle", "front"];
export const distance = travel("middle", [1, 0]);

/** The squares of how far the body's parts are from their first heights, averaged over the run. */
const slouch = meanOverTime(
  (time) => weighted(...BODY.map((part) => [1, squared(travel(part, [0, 1], time))] as const)),
  30,
);

/** The optimisation of the biped's gait, and of any `others` of its variables. */
export function training(seed: number, others: Variable[] = []): OptimizeOptions {
  return {
    ...STEADY_ADAM,
    learningRate: 0.08,
    vary: [gait(seed, 0.05), ...others],
    maximize: weighted([1, distance], [-10, slouch], [-0.02, actuationCost()]),
  };
}

export default async function walker(task: Task): Promise<Findings> {
  using sim = await task.simulator(BIPED, forElements(BIPED));
  const best = await task.optimize("reward", sim, {
    ...training(task.seed),
    iterations: 200,
    stopWhen: (outcome) => distance.value(outcome) >= 1.1,
  });
  await task.export(sim, best.inputs);
  return await gaitFindings(sim, best, {
    title: "Walker",
    text: "A biped with four muscles learns to run. Its reward is the distance, less the costs " +
      "of slouching and of effort. Its feedback controller has clock inputs and no hidden layers.",
    objective: "Reward",
    summary: { distance: distance.value(await sim.simulate(best.inputs)) },
  });
}
