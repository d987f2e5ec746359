/**
 * The third dimension: nothing changes but the length of the vectors. An arm of two links, each
 * bent by four muscles, brings its tip to a target and stops there.
 *
 * The controller is the paper's, a = tanh(W z + b), with no clock inputs and no hidden layers.
 */

import {
  box,
  control,
  distanceTo,
  feedback,
  muscle,
  type Part,
  plane,
  rmsSpeed,
  type Scene,
  squared,
  weighted,
} from "../mod.ts";
import { withEndings } from "./endings.ts";
import { type Findings, lossCurves, summaryTable, type Task } from "./task.ts";

/** The arm stands on y = −0.75 and ends at y = 0.75, so all that the controller sees is of order 1. */
const LENGTH = 1.5;
const HALF_WIDTH = 0.1875;

/** Four muscles side by side. Each has its own channel, named after its part. */
function link(name: string, bottom: number, top: number): Record<string, Part> {
  const corners = {
    "back left": [-HALF_WIDTH, -HALF_WIDTH],
    "back right": [0, -HALF_WIDTH],
    "front left": [-HALF_WIDTH, 0],
    "front right": [0, 0],
  };
  return Object.fromEntries(
    Object.entries(corners).map(([side, [x, z]]) => [`${name} ${side}`, {
      shape: box([x, bottom, z], [x + HALF_WIDTH, top, z + HALF_WIDTH]),
      actuator: muscle([0, 1, 0], 3),
    }]),
  );
}

function block(bottom: number, top: number): Part {
  return { shape: box([-HALF_WIDTH, bottom, -HALF_WIDTH], [HALF_WIDTH, top, HALF_WIDTH]) };
}

const ARM_3D: Scene = {
  grid: { dx: 0.125, origin: [-1.5, -1.25, -1.5], nodes: [25, 23, 25] },
  dt: 0.016,
  steps: 500,
  damping: 1,
  material: { youngsModulus: 10, poissonRatio: 0.3, density: 1 },
  pinned: [plane([0, -0.75, 0], [0, 1, 0])],
  parts: {
    ...link("lower", -0.875, -0.25),
    elbow: block(-0.25, 0),
    ...link("upper", 0, 0.5),
    tip: block(0.5, 0.75),
  },
  controller: feedback(),
  target: [0.6, 0.35, -0.4],
};

export default async function arm3d(task: Task): Promise<Findings> {
  using sim = await task.simulator(ARM_3D);

  const distance = distanceTo("tip");
  const speed = rmsSpeed();
  const best = await task.optimize("loss", sim, {
    iterations: 90,
    method: "adam",
    // Adam moves all 64 weights of a muscle by about this much at once, so it must be small.
    learningRate: 0.005,
    vary: [control()],
    minimize: weighted([1, squared(distance)], [1, squared(speed)]),
  });
  await task.export(sim, best.inputs);

  const outcome = await sim.simulate(best.inputs);
  const summary = {
    distance: distance.value(outcome),
    length: LENGTH,
    rmsSpeed: speed.value(outcome),
    iterations: best.history.length,
  };
  const recording = await sim.record(best.inputs, 61);
  return withEndings({ arm: best }, {
    result: { summary },
    files: { "controller.json": JSON.stringify(sim.trainedController(best.inputs)) },
    report: {
      title: "3D arm",
      text: "Eight muscles bring the tip to a target and stop there. The controller is " +
        "a = tanh(W z + b), with no clock inputs and no hidden layers.",
      sections: [
        {
          type: "animation",
          title: "Reaching",
          clips: [{ name: "Trained", recording, target: outcome.target }],
        },
        lossCurves("Squared distance + squared speed", { arm: best }, true),
        summaryTable(summary),
      ],
    },
  });
}
