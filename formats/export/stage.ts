/** The camera, colliders and conventions that the painters of 2D and 3D frames share. */

import { type Bounds, boundsOf, padded, sides } from "../../report/bounds.ts";
import { surface } from "../../report/scenery.ts";
import { viewOf } from "../../report/view.ts";
import type { Collider, Vector } from "../../scene/types.ts";
import type { Recording } from "../../simulator/recording.ts";
import { type Camera, cameraOf } from "./camera.ts";
import type { Cloud } from "./density.ts";
import { type Colour, type Image, rgb } from "./raster.ts";

/** What stays the same from frame to frame. */
export interface Stage {
  view: Bounds;
  camera: Camera;
  colliders: readonly Collider[];
}

/** Draws a frame, given each part's colour. */
export type Painter = (cloud: Cloud, colours: readonly Colour[]) => Image;

/** The density at a body's drawn surface. It is below ½ so that stretched material stays whole. */
export const SURFACE_DENSITY = 0.36;

export const COLLIDER_COLOUR = rgb("#8c7d5f");

/** A stage that holds every frame, the target, and the colliders nearby. */
export function stageOf(recording: Recording, size: number, target: Vector = []): Stage {
  const { dim, spacing, frames, colliders } = recording;
  const points = [...frames.map(({ positions }) => positions), target];
  const tight = viewOf(boundsOf(dim, points), spacing, colliders);
  if (dim === 2) {
    return { view: tight, colliders, camera: cameraOf(2, [tight.min, tight.max], 0, size) };
  }
  // A wider view leaves room on the floor for the robot's shadow.
  const view = padded(tight, 0.15 * Math.min(...sides(tight)));
  view.min[1] = tight.min[1];
  const scenery = colliders.map((collider) => surface(collider, view)[0].flat());
  const margin = spacing + 0.025 * Math.max(...sides(view));
  return { view, colliders, camera: cameraOf(3, [...points, ...scenery], margin, size) };
}
