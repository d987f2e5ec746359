/** The paper's arm: two links, each bent by a pair of muscles, on a base that is held fast. */

import { box, muscle, type Part, plane, type Scene } from "../mod.ts";

const pulling = (left: number, bottom: number): Part => ({
  shape: box([left, bottom], [left + 0.1, bottom + 0.2]),
  actuator: muscle([0, 1], 0.5),
});

export const ARM: Scene = {
  grid: { dx: 1 / 30, nodes: [45, 36] },
  dt: 0.0025,
  steps: 800,
  spacing: 0.01,
  material: { youngsModulus: 10, poissonRatio: 0.3, density: 1 },
  pinned: [plane([0, 0.15], [0, 1])],
  parts: {
    "lower left": pulling(0.4, 0.1),
    "lower right": pulling(0.5, 0.1),
    elbow: { shape: box([0.4, 0.3], [0.6, 0.4]) },
    "upper left": pulling(0.4, 0.4),
    "upper right": pulling(0.5, 0.4),
    tip: { shape: box([0.4, 0.6], [0.6, 0.7]) },
  },
  controller: { type: "schedule", period: 2 },
  target: [0.7, 0.5],
};
