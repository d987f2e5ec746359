/** A free bar that rings along its length, in its lowest mode. */

import { box } from "../../mod.ts";
import type { Measurement, OpenScene } from "./measurement.ts";

/** The density and Young's modulus are 1 and ν is 0, so the speed of sound is 1. */
const LENGTH = 8;
const FREQUENCY = 1 / (2 * LENGTH);
const STRAIN = 0.002;
const PERIODS = 3;

/** The frequency with `cells` along the bar, and the share of its energy that a period takes. */
export async function vibrate(
  cells: number,
  open: OpenScene,
): Promise<Measurement & { energyLost: number }> {
  const dx = LENGTH / cells;
  using sim = await open({
    grid: { dx, origin: [-3 * dx, -3 * dx], nodes: [cells + 7, Math.ceil(1 / dx) + 7] },
    duration: (PERIODS + 1) / FREQUENCY,
    material: { youngsModulus: 1, poissonRatio: 0, density: 1 },
    parts: {
      left: { shape: box([0, 0], [LENGTH / 2, 1]) },
      right: { shape: box([LENGTH / 2, 0], [LENGTH, 1]) },
    },
  });
  const velocity = sim.inputs().position
    .map((x, i) => i % 2 ? 0 : STRAIN * Math.cos(Math.PI * x / LENGTH));
  const outcome = await sim.simulate({ velocity });
  const speeds = Array.from(
    { length: sim.steps + 1 },
    (_, step) => outcome.velocity("left", step * sim.dt)[0],
  );

  // The steps, with their fractions, at which the left half turns back: once in each period.
  const turns = speeds.flatMap((v, i) =>
    v > 0 && speeds[i + 1] <= 0 ? i + v / (v - speeds[i + 1]) : []
  );
  const energy = (period: number): number =>
    speeds.slice(Math.ceil(turns[period]), Math.ceil(turns[period + 1]))
      .reduce((sum, v) => sum + v * v, 0);
  return {
    measured: PERIODS / ((turns[PERIODS] - turns[0]) * sim.dt),
    exact: FREQUENCY,
    energyLost: 1 - (energy(PERIODS - 1) / energy(0)) ** (1 / (PERIODS - 1)),
  };
}
