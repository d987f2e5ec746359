/** Scenes that both an example and the accuracy table use. */

import { ball, box, muscle, plane, type Scene } from "../mod.ts";

/** Disc A rolls into disc B, a little off centre. Both have a density of 1. */
export const BILLIARDS: Scene = {
  grid: { dx: 0.01, nodes: [100, 100] },
  dt: 0.001,
  steps: 900,
  spacing: 1 / 660,
  material: { youngsModulus: 10, poissonRatio: 0.3, density: 1 },
  parts: {
    A: { shape: ball([4 / 30, 13.25 / 30], 1 / 30), velocity: [0.5, 0] },
    B: { shape: ball([11 / 30, 13.75 / 30], 1 / 30) },
  },
};

/**
 * One link of the arm: two muscles and a tip, standing 4 above the base that holds it. The tip rests
 * at the origin, and moves by about 1 in a time of about 1, so all that the controller sees is of
 * order 1.
 */
export const FINGER: Scene = {
  grid: { dx: 0.5, origin: [-6, -6], nodes: [25, 21] },
  dt: 0.016,
  steps: 300,
  spacing: 0.25,
  damping: 2,
  material: { youngsModulus: 100, poissonRatio: 0.3, density: 1 },
  pinned: [plane([0, -3.5], [0, 1])],
  parts: {
    left: { shape: box([-1, -4], [0, -0.5]), actuator: muscle([0, 1], 30) },
    right: { shape: box([0, -4], [1, -0.5]), actuator: muscle([0, 1], 30) },
    tip: { shape: box([-1, -0.5], [1, 0.5]) },
  },
  controller: { type: "feedback" },
  target: [0.8, -0.3],
};
