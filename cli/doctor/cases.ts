/** The scenes that `pliant doctor` runs: small ones whose results are known, and large ones to time. */

import { joined, sum } from "../../common/vectors.ts";
import type { InputChanges } from "../../model/inputs.ts";
import { box, feedback, muscle } from "../../scene/builders.ts";
import type { Scene } from "../../scene/types.ts";
import type { Outcome } from "../../simulator/outcome.ts";
import type { Simulator } from "../../simulator/simulator.ts";

export interface DoctorCase {
  solver: Simulator["solver"];
  dim: number;
}

/** Lists of numbers by name. Each list is compared as a whole. */
export type Figures = Record<string, number[]>;

export const CASES: readonly DoctorCase[] = [
  { solver: "mpm", dim: 2 },
  { solver: "mpm", dim: 3 },
  { solver: "fem", dim: 2 },
  { solver: "fem", dim: 3 },
];

/** A body on a muscular leg, which slides onto a floor under a feedback controller. */
export function smallScene({ solver, dim }: DoctorCase): Scene {
  const cut = (vector: number[]): number[] => vector.slice(0, dim);
  const grid = { dx: 0.1, origin: cut([0, 0, 0]), nodes: cut([16, 12, 12]) };
  return {
    solver,
    ...solver === "mpm" ? { grid } : { substeps: 2 },
    spacing: 0.05,
    dt: 0.005,
    steps: 24,
    gravity: cut([0, -3, 0]),
    floor: { height: 0.28, friction: 0.4 },
    target: cut([0.3, 0.2, 0.1]),
    controller: feedback({ period: 4 }),
    material: { youngsModulus: 10, poissonRatio: 0.3, density: 1 },
    parts: {
      body: {
        shape: box(cut([0.4, 0.45, 0.4]), cut([0.8, 0.65, 0.6])),
        velocity: cut([0.8, -0.5, 0.2]),
      },
      leg: {
        shape: box(cut([0.4, 0.3, 0.4]), cut([0.6, 0.45, 0.6])),
        velocity: cut([0.6, -0.6, 0.1]),
        actuator: muscle(cut([0.3, 1, 0.2]), 2),
      },
    },
  };
}

/** The controller's weights for a small scene. */
export function smallInputs(sim: Simulator): InputChanges {
  return { control: sim.inputs().control.map((_, i) => Math.sin(i + 1) / 2) };
}

/** What is differentiated. */
export function smallObjective(outcome: Outcome): number {
  return outcome.centre("body")[0] + outcome.velocity("leg")[1];
}

/** Runs a small scene, for the figures that are known and for every number that it gave. */
export async function runSmall(
  sim: Simulator,
): Promise<{ values: Figures; gradients: Figures; all: Float64Array }> {
  using memo = await sim.run(smallInputs(sim));
  const gradient = await memo.gradient(smallObjective);
  const values = {
    centres: sim.parts.flatMap(({ name }) => memo.centre(name)),
    velocities: sim.parts.flatMap(({ name }) => memo.velocity(name)),
  };
  const byPart = (all: Float64Array): number[] =>
    sim.parts.map(({ start, count }) => sum(all.subarray(start, start + count)));
  const gradients = {
    control: [...gradient.control],
    gravity: [...gradient.gravity],
    friction: [...gradient.friction],
    mass: byPart(gradient.mass),
    youngsModulus: byPart(gradient.youngsModulus),
  };
  const outcome = [memo.positions, memo.velocities, memo.deformations, memo.signals];
  return {
    values,
    gradients,
    all: joined([...outcome, ...Object.values(values), ...Object.values(gradient)]),
  };
}

/** The large scenes' gravity. */
export const GRAVITY = -10;

/**
 * A cube in free fall, of 64,000 particles or of 32,768 elements. Each is past the size from which
 * "auto" takes a GPU. Its step is short enough for elements to need one substep.
 */
export function largeScene(solver: Simulator["solver"], steps: number): Scene {
  const side = solver === "mpm" ? 4 : 3.2;
  return {
    solver,
    ...solver === "mpm" && { grid: { dx: 0.2, origin: [-1, -1, -1], nodes: [32, 32, 32] } },
    spacing: 0.1,
    dt: 0.002,
    steps,
    gravity: [0, GRAVITY, 0],
    material: { youngsModulus: 100, poissonRatio: 0.3, density: 1 },
    parts: { cube: { shape: box([0, 0, 0], [side, side, side]) } },
  };
}
