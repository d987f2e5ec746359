/** What the painters of 2D and 3D pictures share. */

import { type Camera, displaced, project } from "../../picture/shared/camera.js";
import type { Clip, Pose } from "../../picture/types.ts";
import { type Colour, fillTriangle, type Image } from "./raster.ts";

/** One pose, ready to be painted. */
export interface Canvas {
  image: Image;
  camera: Camera;
  clip: Clip;
  pose: Pose;
  /** The faces to draw. */
  shown: Uint32Array;
  /** [shown face][corner][axis] */
  corners: Float32Array;
  /** [shown face][corner]: its place in the palette. */
  shades: Float32Array;
  palette: Colour[];
  /** What the widths of lines are multiplied by. */
  weight: number;
}

/** Visits a pixel in the triangle a, b, c, with the weights of those corners. */
export type Fill = (
  pixel: number,
  a: number,
  b: number,
  c: number,
  wa: number,
  wb: number,
  wc: number,
) => void;

/** Visits the pixels of some triangles. `seen` is [point][x, y, depth]. */
export function fillTriangles(
  size: Pick<Image, "width" | "height">,
  seen: Float64Array,
  triangles: ArrayLike<number>,
  fill: Fill,
): void {
  let a = 0;
  let b = 0;
  let c = 0;
  const visit = (pixel: number, wa: number, wb: number, wc: number): void =>
    fill(pixel, a, b, c, wa, wb, wc);
  for (let at = 0; at < triangles.length; at += 3) {
    a = triangles[at];
    b = triangles[at + 1];
    c = triangles[at + 2];
    fillTriangle(size, seen, a, b, c, visit);
  }
}

/** Where a canvas's camera sees some points of one of its props. */
export function seenOfProp(
  { camera, pose }: Canvas,
  prop: number,
  points: Float32Array,
): Float64Array {
  return project(displaced(camera, pose.shifts[prop]), points);
}
