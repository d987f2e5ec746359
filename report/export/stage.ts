/** What a painter of frames is given, in either dimension. */

import type { Collider } from "../../scene/types.ts";
import type { Bounds } from "../geometry.ts";
import type { Camera } from "./camera.ts";
import type { Cloud } from "./density.ts";
import { type Colour, type Image, rgb } from "./raster.ts";

/** What stays the same from frame to frame. */
export interface Stage {
  view: Bounds;
  camera: Camera;
  colliders: readonly Collider[];
  /** [particle]: the index of its part. */
  parts: Int32Array;
}

/** Draws a frame, given each part's colour. */
export type Painter = (cloud: Cloud, colours: readonly Colour[]) => Image;

/** The density at which a body is drawn to end. Below ½, so that stretched material stays whole. */
export const EDGE = 0.36;

export const COLLIDER = rgb("#8c7d5f");
