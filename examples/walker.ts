/**
 * Control: a biped learns to run. Its controller is a = tanh(W z + b) with no hidden layers, where
 * z holds each part's centre and velocity, and two clock inputs: a sine and a cosine. The gradient
 * passes back through the physics and the controller together.
 *
 * It also shows that an optimiser gives what it is asked for. Rewarded for distance alone, the
 * robot sprawls and can tear a leg off, so the objective asks it to carry its body level too.
 */

import { optimize, Simulator, travel, weighted } from "../mod.ts";
import { gait, gaitFindings, slouch, STEADY_ADAM } from "./gait.ts";
import { BIPED } from "./robots.ts";
import { type Findings, following, type Task } from "./task.ts";

const distance = travel("middle", [1, 0]);

export default async function walker(task: Task): Promise<Findings> {
  using sim = await Simulator.create(BIPED, task.options);
  task.log(`Running on ${sim.device}.`);
  const best = await optimize(sim, {
    ...following(task, "reward", 200),
    ...STEADY_ADAM,
    learningRate: 0.2,
    vary: [gait(task.seed, 0.1)],
    maximize: weighted([1, distance], [-10, slouch(["back", "middle", "front"])]),
    stopWhen: (outcome) => distance.value(outcome) >= 1.1,
  });
  return await gaitFindings(sim, best, {
    title: "Walker",
    text: "A biped with four muscles learns to run, with its body held level. Its feedback " +
      "controller has clock inputs and no hidden layers.",
    objective: "Distance, less the cost of slouching",
    summary: { distance: distance.value(await sim.simulate(best.inputs)) },
  });
}
