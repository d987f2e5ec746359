/** A view that follows a robot which travels so far that a fixed view would show only a speck. */

import type { Vector } from "../scene/types.ts";
import type { Recording } from "../simulator/recording.ts";
import type { Bounds } from "../geometry/bounds.ts";
import { boundsOf, sides } from "./bounds.ts";

/** The view follows along each axis on which the motion spans more robots than this. */
const FAR = 16;
/** A robot counts as this many spacings wide at least, so that the path of a grain is seen whole. */
const SMALLEST = 4;

export interface Following {
  /** What the view must hold before it is shifted. */
  held: Bounds;
  /** [recording][frame]: how far the view is shifted. */
  shifts: Vector[][];
}

export function shifted({ min, max }: Bounds, shift: Vector): Bounds {
  const moved = (corner: Vector): number[] => corner.map((x, axis) => x + shift[axis]);
  return { min: moved(min), max: moved(max) };
}

/** How views of one size follow each of some recordings. It is nothing if none goes far. */
export function followingOf(recordings: readonly Recording[]): Following | undefined {
  const { dim } = recordings[0];
  const boxes = recordings.map(({ frames }) => frames.map((f) => boundsOf(dim, [f.positions])));
  const around = (all: Bounds[]): Bounds => boundsOf(dim, all.flatMap((b) => [b.min, b.max]));
  const size = Math.max(
    ...boxes.flat().map((box) => Math.max(...sides(box))),
    ...recordings.map(({ spacing }) => SMALLEST * spacing),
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
