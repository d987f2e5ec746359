/** Boxes that are aligned with the axes, and their unions. Their corners may be at infinity. */

import { extent, type Vector } from "../common/vectors.ts";

export interface Bounds {
  min: number[];
  max: number[];
}

/** The least box around some boxes. */
export function boundsAround(boxes: readonly Bounds[]): Bounds {
  return extent(boxes.flatMap(({ min, max }) => [...min, ...max]), boxes[0].min.length);
}

/** What two boxes have in common, if anything. */
export function overlap(a: { min: Vector; max: Vector }, b: Bounds): Bounds | undefined {
  const min = a.min.map((low, axis) => Math.max(low, b.min[axis]));
  const max = a.max.map((high, axis) => Math.min(high, b.max[axis]));
  return min.every((low, axis) => low <= max[axis]) ? { min, max } : undefined;
}

/** How far two boxes overlap along an axis. It is negative if there is a gap. */
export function overlapAlong(a: Bounds, b: Bounds, axis: number): number {
  return Math.min(a.max[axis], b.max[axis]) - Math.max(a.min[axis], b.min[axis]);
}

/** Whether no gap between two boxes is wider than `margin`. */
export function boxesMeet(a: Bounds, b: Bounds, margin: number): boolean {
  return a.min.every((_, axis) => overlapAlong(a, b, axis) >= -margin);
}

/** Whether a line along `axis` can pass from one box into the other, with a gap under `margin`. */
function adjoin(a: Bounds, b: Bounds, axis: number, margin: number): boolean {
  return a.min.every((_, k) => overlapAlong(a, b, k) >= (k === axis ? -margin : margin));
}

/** The same box, with other ends along one axis. */
export function withEnds({ min, max }: Bounds, axis: number, low: number, high: number): Bounds {
  return { min: min.with(axis, low), max: max.with(axis, high) };
}

/** Whether one box holds another, but for `margin`. */
export function holdsBox(outer: Bounds, inner: Bounds, margin: number): boolean {
  return outer.min.every((low, axis) =>
    low <= inner.min[axis] + margin && inner.max[axis] <= outer.max[axis] + margin
  );
}

/** The box that runs through two adjoining ones along an axis, with the section that they share. */
function bridge(a: Bounds, b: Bounds, axis: number): Bounds {
  return {
    min: a.min.map((x, k) => (k === axis ? Math.min : Math.max)(x, b.min[k])),
    max: a.max.map((x, k) => (k === axis ? Math.max : Math.min)(x, b.max[k])),
  };
}

/**
 * The boxes that lie within a union of boxes and cannot be made larger there, or nothing if there are
 * more than `most`. A point is as deep in the union as it is in the one of these that holds it deepest.
 */
export function maximalBoxes(
  boxes: readonly Bounds[],
  margin: number,
  most: number,
): Bounds[] | undefined {
  let found: Bounds[] = [];
  const waiting = [...boxes];
  for (let box = waiting.pop(); box; box = waiting.pop()) {
    if (found.some((other) => holdsBox(other, box, margin))) continue;
    found = found.filter((other) => !holdsBox(box, other, margin));
    for (const other of found) {
      for (const axis of box.min.keys()) {
        if (adjoin(box, other, axis, margin)) waiting.push(bridge(box, other, axis));
      }
    }
    if (found.push(box) > most) return undefined;
  }
  return found;
}

/** Where the line along `axis` through the middle of `box` enters and leaves a union of boxes. */
export function runThrough(
  box: Bounds,
  others: readonly Bounds[],
  axis: number,
  margin: number,
): [number, number] {
  const middle = box.min.map((low, k) => (low + box.max[k]) / 2);
  const onLine = others.filter(({ min, max }) =>
    middle.every((x, k) => k === axis || min[k] <= x && x <= max[k])
  );
  let low = box.min[axis];
  let high = box.max[axis];
  for (const { min, max } of onLine.toSorted((a, b) => a.min[axis] - b.min[axis])) {
    if (min[axis] <= high + margin) high = Math.max(high, max[axis]);
  }
  for (const { min, max } of onLine.toSorted((a, b) => b.max[axis] - a.max[axis])) {
    if (max[axis] >= low - margin) low = Math.min(low, min[axis]);
  }
  return [low, high];
}
