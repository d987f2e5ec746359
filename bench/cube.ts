/** The paper's benchmark: an elastic cube that falls on a floor. */

import { box, type Scene, travel } from "../mod.ts";

/** The dimension, and the particles along a side. */
export const CUBES: [dim: number, side: number][] = [[2, 80], [3, 20], [3, 40]];
export const STEPS = 60;

export function cube(dim: number, side: number): Scene {
  const cut = (vector: number[]): number[] => vector.slice(0, dim), corner = cut([2, 0.8, 2]);
  return {
    grid: { dx: 0.2, nodes: cut([100, 120, 100]) },
    dt: 1 / 180,
    steps: STEPS,
    gravity: cut([0, -10, 0]),
    floor: { height: 0.5, friction: 0.5 },
    material: { youngsModulus: 100, poissonRatio: 0.3, density: 1 },
    parts: {
      cube: { shape: box(corner, corner.map((x) => x + side / 10)), velocity: cut([0, -1, 0]) },
    },
  };
}

/** What the backward sweep differentiates. */
export function rise(dim: number): ReturnType<typeof travel> {
  return travel("cube", [0, 1, 0].slice(0, dim));
}
