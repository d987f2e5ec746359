/**
 * Co-design of shape: a walker's body and its gait are found together. Every particle of the body
 * has an occupancy, which scales its mass and its stiffness, and the optimisation may place a fixed
 * amount of material where it likes. The feedback controller has clock inputs and no hidden layers.
 *
 * Two robots whose shape is fixed get the same optimisation, from the same first weights: one with
 * the same amount of material spread evenly, which is where the design starts, and one that is
 * solid.
 */

import { occupancy, type Optimum } from "../mod.ts";
import { paced } from "./gait.ts";
import { BIPED } from "./robots.ts";
import { withEndings } from "./endings.ts";
import { type Findings, lossCurves, summaryTable, type Task } from "./task.ts";
import { BODY, distance, training } from "./walker.ts";

const volume = 0.7;

/** What each robot may vary besides its gait. The volume fixes the even body's one occupancy. */
const BODIES = {
  // The body takes longer steps than the gait, or it would end far from solid and void.
  Designed: [paced(occupancy({ parts: BODY, volume, lattice: [13, 5] }), () => 3)],
  Even: [occupancy({ parts: BODY, volume, per: "all" })],
  Solid: [],
};

export default async function shape(task: Task): Promise<Findings> {
  // The walker's biped, on a coarser grid, at under half the cost.
  const grid = { dx: 0.04, origin: [-0.04, -0.04], nodes: [103, 28] };
  const coarse = { ...BIPED, grid, spacing: 0.0125, dt: 0.006, steps: 500 };
  using sim = await task.simulator(coarse);

  const optima: Record<string, Optimum> = {};
  const distances = [];
  const clips = [];
  const panels = [];
  const { mass, position } = sim.inputs();
  for (const [index, [name, body]] of Object.entries(BODIES).entries()) {
    const { inputs } = optima[name] = await task.optimize(`${name.toLowerCase()}: reward`, sim, {
      ...training(task.seed, body),
      iterations: 45,
      place: [index, 3],
    });
    distances.push(distance.value(await sim.simulate(inputs)));
    clips.push({ name, recording: await sim.record(inputs) });
    panels.push({ name, positions: position, values: inputs.mass.map((m, p) => m / mass[p]) });
  }
  await task.export(sim, optima.Designed.inputs);

  const [designed, fixedDistance, solidDistance] = distances;
  const summary = { distance: designed, fixedDistance, solidDistance };
  return withEndings(optima, {
    report: {
      title: "Shape",
      text: `A walker's body is designed with its gait, from ${100 * volume}% of the material of ` +
        "a solid one. Beside it, two fixed bodies are optimised alike: the same material spread " +
        "evenly, and the solid. The feedback controllers have clock inputs and no hidden layers.",
      sections: [
        { type: "map", title: "Bodies", label: "Occupancy", panels },
        { type: "animation", title: "Gaits", clips },
        lossCurves("Reward", optima),
        summaryTable(summary),
      ],
    },
    result: { summary, occupancy: [...panels[0].values] },
    files: { "controller.json": JSON.stringify(sim.trainedController(optima.Designed.inputs)) },
  });
}
