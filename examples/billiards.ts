/**
 * Inference: how dense is disc A? All that was seen is where disc B came to be after A struck it.
 * Identifying a material is the same optimisation as training a controller, with another variable.
 * This scene has no controller.
 */

import {
  type AnimationSection,
  density,
  distanceTo,
  type Inputs,
  squared,
  weighted,
} from "../mod.ts";
import { BILLIARDS } from "./scenes.ts";
import { withEndings } from "./endings.ts";
import { type Findings, lossCurves, summaryTable, type Task } from "./task.ts";

/** Where B's centre ends when A's density is 2.26. The optimisation is not told that density. */
const OBSERVED = [0.667745, 0.516991];

export default async function billiards(task: Task): Promise<Findings> {
  using sim = await task.simulator(BILLIARDS);

  const miss = distanceTo("B", OBSERVED);
  const best = await task.optimize("squared miss", sim, {
    iterations: 30,
    vary: [density({ parts: ["A"], range: [0.5, 5] })],
    // The first step is as long as the gradient. Measuring the miss in radii makes it a useful one.
    minimize: weighted([30 ** 2, squared(miss)]),
    // Near enough: a thousandth of a cell.
    stopWhen: (outcome) => miss.value(outcome) < 1e-5,
  });
  await task.export(sim, best.inputs);

  // The inputs hold each particle's mass, and A's particles come first.
  const densityOf = (inputs: Inputs): number => inputs.mass[0] / sim.volumes[0];
  const clip = async (
    name: string,
    inputs: Inputs,
  ): Promise<AnimationSection["clips"][number]> => ({
    name: `${name}: density ${densityOf(inputs).toFixed(3)}`,
    recording: await sim.record(inputs, 46),
    target: OBSERVED,
  });
  const summary = {
    density: densityOf(best.inputs),
    miss: miss.value(await sim.simulate(best.inputs)),
    iterations: best.history.length,
  };
  return withEndings({ density: best }, {
    result: { summary },
    report: {
      title: "Billiards",
      text: "The density of the moving disc, A, is inferred from where the other disc, B, ends. " +
        "The observation was made with a density of 2.26. There is no controller.",
      sections: [
        {
          type: "animation",
          title: "The collision",
          text: "The cross is where B's centre was seen to end.",
          colour: "part",
          clips: [await clip("First guess", sim.inputs()), await clip("Inferred", best.inputs)],
        },
        lossCurves("Squared miss, in radii", { density: best }, true),
        summaryTable(summary),
      ],
    },
  });
}
