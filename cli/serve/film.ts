/** Draws the states of episodes as the frames of a film: all of one size, from a steady camera. */

import { Buffer } from "node:buffer";
import { PliantError } from "../../common/errors.ts";
import { largest, minus, type Vector } from "../../common/vectors.ts";
import { cloudOf } from "../../formats/export/density.ts";
import { painter2d } from "../../formats/export/paint2d.ts";
import { painter3d } from "../../formats/export/paint3d.ts";
import { drawCross, type Image, reduced, rgb } from "../../formats/export/raster.ts";
import { shiftedStage, stageOf } from "../../formats/export/stage.ts";
import type { Bounds } from "../../geometry/bounds.ts";
import { boundsOf, padded, sides } from "../../report/bounds.ts";
import { actuationColours } from "../../report/colours.ts";
import { solidParticles, VISIBLE } from "../../report/solid.ts";
import type { Recording } from "../../simulator/recording.ts";

/** The view reaches this many of the robot's lengths to each side of its start. */
const REACH = 1;
/** The camera follows a robot that is further than this many lengths from its start. */
const SLACK = 0.3;

export interface Shot {
  /** [particle][axis]: the scene's own start, which alone sets the view's size. */
  start: Float64Array;
  /** The picture's longer side, in pixels. */
  size: number;
  /** A point to mark with a cross. */
  target?: Vector;
}

function middleOf({ min, max }: Bounds): number[] {
  return min.map((low, axis) => (low + max[axis]) / 2);
}

function draw(still: Recording, { start, size, target }: Shot): Image {
  const { dim, spacing, frames: [{ positions, actuation }] } = still;
  const first = boundsOf(dim, [start]);
  const length = Math.max(...sides(first)) + spacing;
  const home = middleOf(first);
  const held = padded(boundsOf(dim, [home]), REACH * length);
  const shift = minus(middleOf(boundsOf(dim, [positions])), home)
    .map((moved) => Math.sign(moved) * Math.max(0, Math.abs(moved) - SLACK * length));
  const stage = shiftedStage(stageOf(still, size, [], held), shift);
  const cloud = cloudOf(still, solidParticles(still, VISIBLE).flat());
  if (cloud.particles.length === 0) {
    throw new PliantError("The picture would be empty: every part has been emptied.");
  }
  const colours = actuationColours(actuation, Math.max(1, largest(actuation))).map(rgb);
  const image = (dim === 2 ? painter2d : painter3d)(stage)(cloud, colours);
  if (target) {
    drawCross(image, [...stage.camera.project(target)], Math.ceil(size / 50), rgb("#111827"));
  }
  return reduced(image);
}

/** Draws a recording's one frame. `rgb` is base64 of [row][column][red, green, blue], from the top. */
export function frameOf(
  still: Recording,
  shot: Shot,
): { width: number; height: number; rgb: string } {
  const { width, height, data } = draw(still, shot);
  const opaque = data.filter((_, i) => i % 4 < 3);
  return { width, height, rgb: Buffer.from(opaque.buffer).toString("base64") };
}
