/** The box that a picture shows, and the colliders that belong in it. */

import { dot } from "../common/vectors.ts";
import type { Ball, Box, Collider, Plane, Vector } from "../scene/types.ts";
import { type Bounds, overlap, withEnds } from "../geometry/bounds.ts";
import { wallAxis } from "../geometry/obstacles.ts";
import { isTerrain, type Terrain, terrainSurface } from "../geometry/terrain/surface.ts";
import { boundsOf, heightAbove, padded, sides } from "./bounds.ts";
import { terrainLandmarks } from "./terrain.ts";

/** The most that a 2D view's width may exceed its height, or its height its width. */
const MAX_ASPECT = 8;

/** Whether pictures can show a collider's shape. One that they cannot show is left out of them. */
export function hasDrawing(shape: { type: string }): shape is Ball | Box | Plane | Terrain {
  return isTerrain(shape) || ["ball", "box", "plane"].includes(shape.type);
}

/** Whether a collider is a plane that faces mostly upwards. */
export function isFloor({ shape }: Collider): boolean {
  return shape.type === "plane" && shape.normal[1] > 0.7 * Math.hypot(...shape.normal);
}

/** Whether a collider is drawn opaque in 3D, as what the robot stands on. A clamp may hold some of it inside. */
export function isGround(collider: Collider): boolean {
  const { shape } = collider;
  return isTerrain(shape) ? terrainSurface(shape).isOpen : isFloor(collider) && !collider.sticky;
}

/** The height of the highest level floor that stays still, and is no clamp. */
function floorLevel(colliders: readonly Collider[]): number {
  const isLevel = ({ shape, path, sticky }: Collider): boolean =>
    !sticky && shape.type === "plane" && wallAxis(shape) === 1 && shape.normal[1] > 0 && !path;
  return Math.max(...colliders.filter(isLevel).map(({ shape }) => (shape as Plane).point[1]));
}

/** A view that reaches a level floor ends there in 3D, and in 2D a little below it. */
export function standing(view: Bounds, colliders: readonly Collider[]): Bounds {
  const level = floorLevel(colliders) -
    (view.min.length === 3 ? 1e-5 : 0.05) * Math.max(...sides(view));
  return level > view.min[1] && level < view.max[1] ? withEnds(view, 1, level, view.max[1]) : view;
}

/** The points of a collider that belong in a view of `motion`: none if it is far away. */
function landmarks(collider: Collider, motion: Bounds): Vector[] {
  const { shape } = collider;
  if (!hasDrawing(shape)) return [];
  if (isTerrain(shape)) return terrainLandmarks(shape, motion);
  const size = Math.max(...sides(motion));
  if (shape.type === "plane") {
    const { normal } = shape;
    const nearest = normal.map((n, axis) => n > 0 ? motion.min[axis] : motion.max[axis]);
    const steps = Math.max(0, heightAbove(shape, nearest)) / dot(normal, normal);
    const reach = isFloor(collider) ? 4 * size : Math.min(...sides(motion)) / 4;
    if (steps * Math.hypot(...normal) > reach) return [];
    return [nearest.map((x, axis) => x - steps * normal[axis])];
  }
  const box = shape.type === "box"
    ? boundsOf(shape.min.length, [shape.min, shape.max])
    : padded(boundsOf(shape.centre.length, [shape.centre]), shape.radius);
  // A clamp is often drawn far larger than what it holds.
  if (collider.sticky && motion.min.length === 3 && overlap(box, motion)) return [];
  if (!overlap(box, padded(motion, size / 4)) || Math.max(...sides(box)) > size) return [];
  return [box.min, box.max];
}

/** Ranges that hold `motion` and the colliders near it, with a margin. */
export function viewOf(motion: Bounds, spacing: number, colliders: readonly Collider[]): Bounds {
  const dim = motion.min.length;
  const nearby = colliders.flatMap((collider) => landmarks(collider, motion));
  const tight = boundsOf(dim, [motion.min, motion.max, ...nearby]);
  const [short, long] = [Math.min(...sides(tight)), Math.max(...sides(tight))];
  const view = padded(tight, spacing + 0.04 * short + 0.02 * long);
  if (dim === 2) {
    const [width, height] = sides(view);
    const widen = Math.max(0, height / MAX_ASPECT - width) / 2;
    view.min[0] -= widen;
    view.max[0] += widen;
    view.max[1] += Math.max(0, width / MAX_ASPECT - height);
  }
  return view;
}
