/** Traces a ray through all the parts of a group at once, and closes the gaps that rounding left. */

import { dot, largest, minus, times } from "../../common/vectors.ts";
import type { Vector } from "../../scene/types.ts";
import type { Beam, Hit, RayColumn } from "../rays.ts";
import type { Group, Piece } from "./groups.ts";

/** Says what is at a place: a solid part if positive, a cavity if negative, and nothing if 0. */
export type Label = number;

export function labelOf({ part, cavity }: Piece): Label {
  return cavity ? -1 - part : 1 + part;
}

/** The place among the scene's parts of the one that has a label. */
export function partOf(label: Label): number {
  return Math.abs(label) - 1;
}

/** Where a ray passes from one label to another. */
export interface Border extends Hit {
  before: Label;
  after: Label;
}

/** A point on the surface of a solid, and the plane that touches the surface there. */
export interface Facet {
  point: Vector;
  /** A unit vector out of the solid. */
  normal: Vector;
  beyond: Label;
}

/** The facet at which a ray through `through` along `axis` leaves a solid, going in `sense`. */
export function facetAt(border: Border, through: Vector, axis: number, sense: number): Facet {
  return {
    point: through.with(axis, border.at),
    normal: times(border.normal, border.normal[axis] * sense < 0 ? -1 : 1),
    beyond: sense > 0 ? border.after : border.before,
  };
}

/** How far a point is outside the material that some facets bound. */
export function distanceOutside(facets: Facet[], point: Vector): number {
  return Math.max(...facets.map((facet) => dot(facet.normal, minus(point, facet.point))));
}

/** The distance between two surfaces that a ray along `axis` crosses, measured square to them. */
export function thicknessBetween(a: Hit, b: Hit, axis: number): number {
  return (b.at - a.at) * Math.max(Math.abs(a.normal[axis]), Math.abs(b.normal[axis]));
}

/** The stretches of a ray that lie in solid, of one part or several, as their first and last border. */
export function solidRuns(borders: Border[]): [Border, Border][] {
  const runs: [Border, Border][] = [];
  let entry = borders[0];
  for (const border of borders) {
    if (border.before <= 0) entry = border;
    else if (border.after <= 0) runs.push([entry, border]);
  }
  return runs;
}

/** How far apart two parts of a robot of this size may be through rounding alone. */
export function roundingGap(size: number, spacing: number): number {
  return Math.min(1e-4 * size, 0.02 * spacing);
}

/** Returns a function that gives the borders of each ray of a column, in order along it. */
export function borderTracer(
  group: Group,
  beam: Beam,
  spacing: number,
): (column: RayColumn) => Border[][] {
  const tracers = group.pieces.map(({ region }) => region.tracer(beam));
  const labels = group.pieces.map(labelOf);
  const betweenParts = roundingGap(largest(minus(group.max, group.min)), spacing);
  const withinPart = Math.min(5e-7 * largest([...group.min, ...group.max]), betweenParts);
  /** The widest gap between two labels that is not real. A cavity need only roughly fit. */
  const slackBetween = (a: Label, b: Label): number =>
    a === b ? withinPart : a * b < 0 ? 0.25 * spacing : betweenParts;

  return (column) => {
    const traced = tracers.map((trace) => trace(column));
    return beam.strips.map((_, ray) => {
      const stretches: { label: Label; from: Hit; to: Hit }[] = [];
      labels.forEach((label, piece) => {
        const hits = traced[piece]?.[ray] ?? [];
        const sliver = label > 0 ? betweenParts : withinPart;
        for (let h = 0; h < hits.length; h += 2) {
          if (thicknessBetween(hits[h], hits[h + 1], beam.w) <= sliver) continue;
          stretches.push({ label, from: hits[h], to: hits[h + 1] });
        }
      });
      const borders: Border[] = [];
      for (const { label, from, to } of stretches.sort((a, b) => a.from.at - b.from.at)) {
        const last = borders.at(-1);
        if (!last || thicknessBetween(last, from, beam.w) > slackBetween(last.before, label)) {
          borders.push({ at: from.at, normal: from.normal, before: 0, after: label });
        } else if (last.before === label) borders.pop();
        else if (last.before > 0) last.after = label;
        else Object.assign(last, { at: from.at, normal: from.normal, after: label });
        borders.push({ at: to.at, normal: to.normal, before: label, after: 0 });
      }
      return borders;
    });
  };
}
