/**
 * Control in 3D: a quadruped learns to run on 16 muscles. The optimisation is the walker's, on
 * nearly two thousand weights, and one backward sweep still gives the gradient of them all. The
 * feedback controller has no hidden layers. It has clock inputs at several frequencies, which lets
 * the optimisation choose the rhythm and change it as the robot gathers speed.
 */

import { travel } from "../mod.ts";
import { gait, gaitFindings, STEADY_ADAM } from "./gait.ts";
import { forElements, QUADRUPED } from "./robots.ts";
import type { Findings, Task } from "./task.ts";

const distance = travel("body", [1, 0, 0]);

export default async function quadruped(task: Task): Promise<Findings> {
  using sim = await task.simulator(QUADRUPED, forElements(QUADRUPED));
  const best = await task.optimize("distance", sim, {
    iterations: 200,
    ...STEADY_ADAM,
    learningRate: 0.15,
    vary: [gait(task.seed, 0.02)],
    maximize: distance,
    stopWhen: (outcome) => distance.value(outcome) >= 0.48,
  });
  await task.export(sim, best.inputs);
  return await gaitFindings(sim, best, {
    title: "Quadruped",
    text: "A robot with four muscles in each leg learns to run. Its feedback controller has " +
      "clock inputs and no hidden layers.",
    objective: "Distance",
    summary: { distance: best.value },
  });
}
