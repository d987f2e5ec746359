/**
 * Feedback: one controller for many targets. A finger learns the paper's three tasks in turn: a
 * fixed target, random targets, and random targets over a wider range. `batch` averages the loss
 * over targets, and the random tasks are judged on targets that training never saw.
 *
 * The controller is the paper's, a = tanh(W z + b), with no clock inputs and no hidden layers.
 */

import { seeded } from "../common/random.ts";
import {
  type AnimationSection,
  control,
  distanceTo,
  type Inputs,
  type Optimum,
  rmsSpeed,
  squared,
  type Vector,
  weighted,
} from "../mod.ts";
import { FINGER } from "./scenes.ts";
import { withEndings } from "./endings.ts";
import { type Findings, lossCurves, summaryTable, type Task } from "./task.ts";

/** From the base to the end of the tip. */
const LENGTH = 4;
const UNSEEN_TARGETS = 50;

/** The rectangle `centre` ± `half`. */
interface Rectangle {
  centre: Vector;
  half: Vector;
}

/**
 * Held at full signal, the muscles put the tip's centre at about (0, 1.35), (±1.8, 0), (±2.4, −1.05),
 * (±0.8, −0.45) and (0, −0.6). The finger's reach is what those enclose, and every region is in it.
 */
export const REGIONS = [
  { name: "fixed", centre: FINGER.target!, half: [0, 0], size: 1, iterations: 20 },
  { name: "random", centre: [0, 0], half: [0.6, 0.15], size: 16, iterations: 90 },
  { name: "wide", centre: [0, 0], half: [1.2, 0.3], size: 20, iterations: 50 },
];

const miss = distanceTo("tip");

export function drawFrom({ centre, half }: Rectangle, random: () => number): Vector {
  return centre.map((x, axis) => x + half[axis] * (2 * random() - 1));
}

/** A region's four corners, which are the hardest, then draws from a generator of their own. */
function unseenIn(region: Rectangle, seed: number): Vector[] {
  const { centre: [x, y], half: [w, h] } = region;
  if (w === 0 && h === 0) return [region.centre];
  const random = seeded(seed);
  return [
    ...[[x - w, y + h], [x + w, y - h], [x + w, y + h], [x - w, y - h]],
    ...Array.from({ length: UNSEEN_TARGETS }, () => drawFrom(region, random)),
  ];
}

export default async function finger(task: Task): Promise<Findings> {
  using sim = await task.simulator(FINGER);

  const optima: Record<string, Optimum> = {};
  const summary: Record<string, number> = {};
  const clips: AnimationSection["clips"][number][] = [];
  let inputs: Inputs = sim.inputs();
  for (const [index, { name, size, iterations, ...region }] of REGIONS.entries()) {
    const best = optima[name] = await task.optimize(name, sim, {
      iterations,
      place: [index, REGIONS.length],
      // SLSQP keeps its first batch. That suits 30 weights, which a few targets are enough to fix.
      method: "slsqp",
      start: inputs,
      vary: [control()],
      minimize: weighted([1, squared(miss)], [0.1, squared(rmsSpeed())]),
      batch: { size, sample: (random) => ({ target: drawFrom(region, random) }) },
    });
    inputs = best.inputs;

    const targets = unseenIn(region, task.seed + 1000);
    const errors: number[] = [];
    for (const target of targets) {
      errors.push(miss.value(await sim.simulate({ ...inputs, target })) / LENGTH);
    }
    summary[`${name}MeanError`] = errors.reduce((a, b) => a + b) / errors.length;
    summary[`${name}WorstError`] = Math.max(...errors);
    for (const target of targets.slice(0, index + 1)) {
      const recording = await sim.record({ ...inputs, target }, 61);
      clips.push({ name: `${name}: (${target.join(", ")})`, recording, target });
    }
    if (task.signal.aborted) break;
  }
  summary.length = LENGTH;
  await task.export(sim, inputs);

  const regions = REGIONS.slice(1).map(({ name, half: [w, h] }) => `±${w} by ±${h} for "${name}"`);
  return withEndings(optima, {
    result: { summary },
    files: { "controller.json": JSON.stringify(sim.trainedController(inputs)) },
    report: {
      title: "Finger",
      text: "Two muscles bring the tip to a target and hold it there. The controller is " +
        "a = tanh(W z + b), with no clock inputs and no hidden layers. Each task starts from the " +
        "weights of the one before, and controller.json holds the last.",
      sections: [
        { type: "animation", title: "Reaching", clips },
        lossCurves("Squared miss + 0.1 squared speed", optima, true),
        {
          ...summaryTable(summary),
          text: "Errors are shares of the finger's length. The fixed task is judged on its one " +
            `target. The others are judged on ${UNSEEN_TARGETS} unseen random targets and the ` +
            `four corners of a rectangle around the resting tip: ${regions.join(", and ")}. ` +
            "Both rectangles lie inside the region where the muscles can hold the tip still.",
        },
      ],
    },
  });
}
