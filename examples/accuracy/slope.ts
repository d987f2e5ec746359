/** A block of 4 × 1 on a slope with Coulomb friction. Gravity and the density are 1. */

import { cylinder, plane } from "../../mod.ts";
import type { Measurement, OpenScene } from "./measurement.ts";

const FRICTION = 0.5;
const DURATION = 8;

export interface Slope {
  degrees: number;
  /** Through the block's height. */
  cells: number;
  /** Default 0. */
  damping?: number;
  /** Tilts the floor across the grid. By default it follows the grid, and gravity is tilted. */
  acrossGrid?: boolean;
}

/**
 * The acceleration that gravity and friction give the block, and its speed, over the second half of
 * the run. What damping takes is added back, so damping cannot pass for friction.
 */
export async function slide(
  { degrees, cells, damping = 0, acrossGrid = false }: Slope,
  open: OpenScene,
): Promise<Measurement & { speed: number }> {
  const angle = degrees * Math.PI / 180;
  const tilt = acrossGrid ? angle : 0;
  const cos = Math.cos(tilt);
  const sin = Math.sin(tilt);
  const point = (down: number, off: number): number[] => [
    down * cos + off * sin,
    off * cos - down * sin,
  ];
  using sim = await open({
    grid: { dx: 1 / cells, origin: [-2, -10], nodes: [16 * cells, 13 * cells] },
    duration: DURATION,
    damping,
    gravity: point(Math.sin(angle), -Math.cos(angle)),
    colliders: [{ shape: plane([0, 0], point(0, 1)), friction: FRICTION }],
    material: { youngsModulus: 200, density: 1 },
    parts: { block: { shape: cylinder(point(0, 0.5), point(4, 0.5), 0.5) } },
  });
  const outcome = await sim.simulate();
  const span = DURATION / 4;
  const [a, b, c] = [2, 3, 4].map((k) => outcome.centre("block", k * span))
    .map(([x, y]) => x * cos - y * sin);
  const speed = (c - a) / (2 * span);
  const exact = Math.sin(angle) - FRICTION * Math.cos(angle);
  return {
    measured: (a - 2 * b + c) / span ** 2 + damping * speed,
    // A block that should hold is judged against the pull that friction must cancel.
    ...exact > 0 ? { exact } : { exact: 0, scale: Math.sin(angle) },
    speed,
  };
}
