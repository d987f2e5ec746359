/**
 * Reads the table `observed`. It has a row for each step, which holds each part's centre and velocity,
 * and then each marker's.
 */

import { brief, PliantError, quoted } from "../common/errors.ts";
import type { Model, ModelPart } from "../model/model.ts";

/** What can be read of a part or a marker. */
export type Reading = "centre" | "velocity";

/** The entries in a row. A track is a part or a marker. */
export function trackCount({ parts, markers }: Model): number {
  return parts.length + markers.length;
}

function indexAmong(named: readonly { name: string }[], name: string, kinds: string[]): number {
  const index = named.findIndex((each) => each.name === name);
  if (index >= 0) return index;
  throw new PliantError(
    `There is no ${kinds.join(" or ")} named ${quoted([name])}. The ` +
      `${kinds.map((kind) => `${kind}s`).join(" and ")} are ${quoted(named.map((n) => n.name))}.`,
  );
}

export function partIndex({ parts }: { parts: readonly ModelPart[] }, name: string): number {
  return indexAmong(parts, name, ["part"]);
}

/** The entry of a part or a marker. */
export function trackIndex(model: Model, name: string): number {
  if (model.markers.length === 0) return partIndex(model, name);
  return indexAmong([...model.parts, ...model.markers], name, ["part", "marker"]);
}

/** Where a reading's first axis is in a row. */
export function columnOf({ dim }: Model, quantity: Reading, track: number): number {
  return dim * (2 * track + (quantity === "centre" ? 0 : 1));
}

/** The two steps that a reading blends, each with its weight. */
export function stepsAround(
  { dt, steps }: Model,
  time: number = steps * dt,
): [step: number, weight: number][] {
  if (!(time >= 0 && time <= steps * dt * (1 + 1e-9))) {
    throw new PliantError(`Wanted a time from 0 to ${brief(steps * dt, 9)}; got ${time}.`);
  }
  const exact = Math.min(time / dt, steps);
  const before = Math.min(Math.floor(exact), steps - 1);
  return [[before, before + 1 - exact], [before + 1, exact - before]];
}

/** What turns the table's numbers into the scene's. */
export interface ObservedFrame {
  /** [track][axis]: the node from which its position is measured. */
  anchors: number[][];
  scales: { length: number; speed: number };
}

/** A reading in the scene's units. `valueAt` gives a column of the row. */
export function readingOf(
  model: Model,
  { anchors, scales }: ObservedFrame,
  quantity: Reading,
  name: string,
  valueAt: (column: number) => number,
): number[] {
  const track = trackIndex(model, name);
  const column = columnOf(model, quantity, track);
  return anchors[track].map((anchor, axis) =>
    quantity === "centre"
      ? model.grid.origin[axis] + scales.length * (anchor + valueAt(column + axis))
      : scales.speed * valueAt(column + axis)
  );
}
