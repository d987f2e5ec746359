/** The legged robots of the paper, each in a closed room. */

import {
  box,
  type Collider,
  feedback,
  type Grid,
  muscle,
  type Part,
  plane,
  type Scene,
} from "../mod.ts";

/** A grid, with a rough wall 2.5 cells inside each of its faces. */
export function room(dx: number, nodes: number[]): { grid: Grid; colliders: Collider[] } {
  const colliders = nodes.flatMap((count, axis) => {
    const along = (length: number): number[] => nodes.map((_, i) => i === axis ? length : 0);
    return [plane(along(2.5 * dx), along(1)), plane(along((count - 3.5) * dx), along(-1))];
  }).map((shape) => ({ shape, friction: 0.5 }));
  return { grid: { dx, nodes }, colliders };
}

/**
 * What a robot needs to learn a gait with finite elements. MPM's grid smooths and damps the shocks of
 * its muscles. Elements that are finer than that grid, or undamped, ring so much that the gradient is
 * mostly noise.
 */
export function forElements({ grid }: Scene): Partial<Scene> {
  return { spacing: grid?.dx, internalDamping: 1 };
}

/** A box, from its lowest corner and its size. */
export function block(corner: number[], size: number[]): Part {
  return { shape: box(corner, corner.map((low, axis) => low + size[axis])) };
}

/** A block that a signal of 1 pulls together vertically, with a stress of 3. */
function strut(corner: number[], size: number[]): Part {
  const up = corner.map((_, axis) => axis === 1 ? 1 : 0);
  return { ...block(corner, size), actuator: muscle(up, 3) };
}

/** A body in three parts, on two legs. Each leg is two muscles side by side, so it can bend. */
export const BIPED: Scene = {
  ...room(0.025, [160, 40]),
  dt: 0.005,
  steps: 600,
  spacing: 0.01,
  gravity: [0, -2],
  material: { youngsModulus: 10, poissonRatio: 0.3, density: 1 },
  parts: {
    back: block([0.2, 0.275], [0.2, 0.2]),
    middle: block([0.4, 0.275], [0.2, 0.2]),
    front: block([0.6, 0.275], [0.2, 0.2]),
    "hind heel": strut([0.2, 0.075], [0.1, 0.2]),
    "hind toe": strut([0.3, 0.075], [0.1, 0.2]),
    "fore heel": strut([0.6, 0.075], [0.1, 0.2]),
    "fore toe": strut([0.7, 0.075], [0.1, 0.2]),
  },
  controller: feedback({ clock: [2, 2.5, 3], period: 4 }),
};

/** Four muscles in a square, so that the leg can bend either way. */
function leg(name: string, x: number, z: number): Record<string, Part> {
  const size = [0.08, 0.12, 0.08];
  return {
    [`${name} leg, left heel`]: strut([x, 0.12, z], size),
    [`${name} leg, right heel`]: strut([x, 0.12, z + 0.08], size),
    [`${name} leg, left toe`]: strut([x + 0.08, 0.12, z], size),
    [`${name} leg, right toe`]: strut([x + 0.08, 0.12, z + 0.08], size),
  };
}

/** A slab with a leg under each corner: 16 muscles. */
export const QUADRUPED: Scene = {
  ...room(0.04, [80, 20, 30]),
  dt: 0.005,
  steps: 400,
  spacing: 0.02,
  gravity: [0, -2, 0],
  material: { youngsModulus: 15, poissonRatio: 0.3, density: 1 },
  parts: {
    body: block([0.3, 0.24, 0.36], [0.48, 0.08, 0.48]),
    ...leg("left hind", 0.3, 0.36),
    ...leg("right hind", 0.3, 0.68),
    ...leg("left fore", 0.62, 0.36),
    ...leg("right fore", 0.62, 0.68),
  },
  controller: feedback({ clock: [3.5, 4, 4.5, 7, 8], period: 4 }),
};
