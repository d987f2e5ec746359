/** Contact happens on the grid. These scenes measure what that costs. Their cells are 1 wide. */

import { box } from "../../mod.ts";
import type { OpenScene } from "./measurement.ts";

const material = { youngsModulus: 1, density: 1 };

/**
 * Two blocks start `gap` cells apart and move away from each other. Returns the share of that
 * speed that they keep, which for real blocks is 1.
 */
export async function speedKept(gap: number, open: OpenScene): Promise<number> {
  const speed = 0.01;
  const duration = 400;
  using sim = await open({
    grid: { dx: 1, origin: [-16, -3], nodes: [36, 15] },
    duration,
    material,
    parts: {
      left: { shape: box([-8, 0], [0, 8]), velocity: [-speed, 0] },
      right: { shape: box([gap, 0], [gap + 8, 8]), velocity: [speed, 0] },
    },
  });
  const outcome = await sim.simulate();
  const apart = (time: number): number =>
    outcome.centre("right", time)[0] - outcome.centre("left", time)[0];
  return (apart(duration) - apart(duration / 2)) / (speed * duration);
}

/**
 * A block is dropped on a floor that lies `height` cells above a row of nodes. Returns how far
 * above the floor its underside ends, in cells, which for a real block is 0.
 */
export async function restingGap(height: number, open: OpenScene): Promise<number> {
  using sim = await open({
    grid: { dx: 1, origin: [-4, -4], nodes: [17, 18] },
    duration: 400,
    damping: 0.05,
    gravity: [0, -0.002],
    floor: { height },
    material,
    parts: { block: { shape: box([0, 2], [8, 6]) } },
  });
  const { positions } = await sim.simulate();
  // Particles are half a cell apart, so the underside is a quarter of a cell below the lowest.
  return Math.min(...positions.filter((_, i) => i % 2)) - 0.25 - height;
}
