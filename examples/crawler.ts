/**
 * A robot without legs learns to crawl. It is a bar of four segments, each with one lengthwise
 * muscle in its back and one in its belly, so a segment can stretch, shrink and arch. Friction is
 * the same in every direction: the optimisation must find when to lift a segment and when to lean
 * on it. The feedback controller has clock inputs and no hidden layers.
 */

import { feedback, muscle, type Part, type Scene, travel, weighted } from "../mod.ts";
import { gait, gaitFindings, STEADY_ADAM } from "./gait.ts";
import { block, forElements, room } from "./robots.ts";
import type { Findings, Task } from "./task.ts";

const SEGMENTS = 4;
const SEGMENT = 0.14;
const LENGTH = SEGMENTS * SEGMENT;

const parts: Record<string, Part> = {};
for (let i = 0; i < SEGMENTS; i++) {
  for (const [side, y] of [["belly", 0.1], ["back", 0.16]] as const) {
    const piece = block([0.3 + i * SEGMENT, y, 0.32], [SEGMENT, 0.06, 0.16]);
    parts[`${side} ${i + 1}`] = { ...piece, actuator: muscle([1, 0, 0], 3) };
  }
}

const CRAWLER: Scene = {
  ...room(0.04, [56, 16, 21]),
  dt: 0.005,
  steps: 500,
  spacing: 0.02,
  gravity: [0, -2, 0],
  material: { youngsModulus: 10, density: 1 },
  parts,
  controller: feedback({ clock: [2], period: 4 }),
};

// The mean of all the parts' travel, so that stretching the head forward gains nothing.
const names = Object.keys(parts);
const distance = weighted(
  ...names.map((name) => [1 / names.length, travel(name, [1, 0, 0])] as const),
);

export default async function crawler(task: Task): Promise<Findings> {
  using sim = await task.simulator(CRAWLER, forElements(CRAWLER));
  const best = await task.optimize("distance", sim, {
    iterations: 100,
    ...STEADY_ADAM,
    learningRate: 0.05,
    vary: [gait(task.seed, 0.03)],
    maximize: distance,
    stopWhen: (outcome) => distance.value(outcome) >= LENGTH,
  });
  await task.export(sim, best.inputs);
  return await gaitFindings(sim, best, {
    title: "Crawler",
    text: "A bar with eight lengthwise muscles and no legs learns to crawl. Its feedback " +
      "controller has clock inputs and no hidden layers.",
    objective: "Distance",
    summary: { distance: best.value, length: LENGTH },
  });
}
