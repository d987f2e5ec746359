/** A cantilever that sags under its own weight, against Timoshenko's beam in plane strain. */

import { box, plane, type Scene } from "../../mod.ts";
import type { Measurement, OpenScene } from "./measurement.ts";

/** The depth, the density and Young's modulus are 1. The tip sags by about 1% of the length. */
const LENGTH = 10;
const GRAVITY = 6e-6;

/** The beam's stiffness in bending, EI, in plane strain. */
function bendingStiffness(poissonRatio: number): number {
  return 1 / (12 * (1 - poissonRatio ** 2));
}

/** The beam, with `cells` through its depth. Its last column of particles is the part "tip". */
export function cantilever(cells: number, poissonRatio: number): Scene {
  const firstMode = 3.516 * Math.sqrt(bendingStiffness(poissonRatio)) / LENGTH ** 2;
  const dx = 1 / cells;
  const spacing = dx / 2;
  const waveSpeed = 1 / Math.sqrt((1 + poissonRatio) * (1 - 2 * poissonRatio));
  return {
    grid: { dx, origin: [-3 * dx, -4 * dx], nodes: [LENGTH * cells + 8, cells + 8] },
    dt: 0.7 * dx / waveSpeed,
    // Just under critical damping, for long enough that the first mode falls by e⁻⁸.
    damping: 1.6 * firstMode,
    duration: 10 / firstMode,
    gravity: [0, -GRAVITY],
    pinned: [plane([0, 0], [1, 0])],
    material: { youngsModulus: 1, poissonRatio, density: 1 },
    parts: {
      beam: { shape: box([-dx, 0], [LENGTH - spacing, 1]) },
      tip: { shape: box([LENGTH - spacing, 0], [LENGTH, 1]) },
    },
  };
}

/** The sag of the beam's tip. */
export async function sag(
  cells: number,
  poissonRatio: number,
  open: OpenScene,
): Promise<Measurement> {
  const bending = bendingStiffness(poissonRatio);
  const shear = 5 / 6 / (2 * (1 + poissonRatio));
  using sim = await open(cantilever(cells, poissonRatio));
  const outcome = await sim.simulate();
  const [x, y] = outcome.centre("tip", 0);
  const bent = x ** 2 * (6 * LENGTH ** 2 - 4 * LENGTH * x + x ** 2) / (24 * bending);
  const sheared = x * (LENGTH - x / 2) / shear;
  return { measured: y - outcome.centre("tip")[1], exact: GRAVITY * (bent + sheared) };
}
