/** A view that follows a robot which travels so far that a fixed view would show only a speck. */

import { minus, plus } from "../common/vectors.ts";
import type { Vector } from "../scene/types.ts";
import type { Bounds } from "../geometry/bounds.ts";
import { boundsOf, sides } from "./bounds.ts";

/** The view follows along each axis on which the motion spans more robots than this. */
const FAR = 16;
/** A robot counts as this many spacings wide at least, so that the path of a grain is seen whole. */
const SMALLEST = 4;

export interface Following {
  /** What the view must hold before it is shifted. */
  held: Bounds;
  /** [run][frame]: how far the view is shifted. */
  shifts: Vector[][];
}

export function shifted({ min, max }: Bounds, shift: Vector): Bounds {
  const moved = (corner: Vector): number[] => corner.map((x, axis) => x + shift[axis]);
  return { min: moved(min), max: moved(max) };
}

/**
 * How views of one size follow each of some runs. It is nothing if none goes far. `boxes` is
 * [run][frame]: the box around the robot.
 */
export function followingOf(boxes: readonly Bounds[][], spacing: number): Following | undefined {
  const dim = boxes[0][0].min.length;
  const around = (all: Bounds[]): Bounds => boundsOf(dim, all.flatMap((b) => [b.min, b.max]));
  const size = Math.max(
    ...boxes.flat().map((box) => Math.max(...sides(box))),
    SMALLEST * spacing,
  );
  const isFar = sides(around(boxes.flat())).map((span) => span > FAR * size);
  if (!isFar.includes(true)) return undefined;

  const middle = ({ min, max }: Bounds, axis: number): number => (min[axis] + max[axis]) / 2;
  const [[start]] = boxes;
  const shiftOf = (box: Bounds): Vector =>
    isFar.map((far, axis) => far ? middle(box, axis) - middle(start, axis) : 0);
  const held = around(boxes.flat());
  for (const [axis, far] of isFar.entries()) {
    if (!far) continue;
    held.min[axis] = middle(start, axis) - 1.5 * size;
    held.max[axis] = middle(start, axis) + 1.5 * size;
  }
  return { held, shifts: boxes.map((own) => own.map(shiftOf)) };
}

/** The room around an endless run's robot, in its lengths: on every side, and for bending across x, y and z. */
const ROOM = { least: 0.15, bending: [0.4, 0.4, 0.2] };

/**
 * A view whose size depends only on where the robot starts, for a run whose future is not known. It
 * moves only as far as it must to hold the robot.
 */
export function followingFrom(start: Bounds, now: Bounds): Following {
  const length = Math.max(...sides(start));
  const room = sides(start).map((side, axis) =>
    ROOM.least * length + ROOM.bending[axis] * (length - side)
  );
  const held = { min: minus(start.min, room), max: plus(start.max, room) };
  const shift = room.map((_, axis) =>
    Math.max(now.max[axis] - held.max[axis], 0) + Math.min(now.min[axis] - held.min[axis], 0)
  );
  return { held, shifts: [[shift]] };
}
