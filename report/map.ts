/** The sections of a report that colour a robot by a value for each particle. */

import { shownUnit } from "../common/display_units.ts";
import { joined } from "../common/vectors.ts";
import { valueColouring } from "../picture/colourings.ts";
import { filmOf } from "../picture/film.ts";
import { type Recording, withFrames } from "../simulator/recording.ts";
import { filmData, VIEWER } from "./animation.ts";
import type { Content } from "./html.ts";
import type { MapSection } from "./types.ts";

/** Spacings are measured from this many particles. */
const SAMPLED = 63;

/** The median distance to the nearest neighbour, over a sample; 0 if all particles coincide. */
function typicalSpacing(positions: ArrayLike<number>, dim: number): number {
  const distances: number[] = [];
  const stride = dim * Math.ceil(positions.length / dim / SAMPLED);
  for (let from = 0; from < positions.length; from += stride) {
    let nearest = Infinity;
    for (let to = 0; to < positions.length; to += dim) {
      let squared = 0;
      for (let a = 0; a < dim; a++) squared += (positions[to + a] - positions[from + a]) ** 2;
      if (squared > 0 && squared < nearest) nearest = squared;
    }
    if (nearest < Infinity) distances.push(Math.sqrt(nearest));
  }
  return distances.sort((a, b) => a - b)[distances.length >> 1] ?? 0;
}

export function dimensionOfMap({ panels: [{ positions, values }] }: MapSection): number {
  return positions.length / values.length;
}

/** The robot that a panel is drawn on: every particle, even an emptied one, and nothing around it. */
function bodyOf(
  { positions, values, recording }: MapSection["panels"][number],
  dim: number,
): Recording {
  if (recording) {
    return {
      ...withFrames(recording, recording.frames.slice(0, 1)),
      colliders: [],
      mass: undefined,
    };
  }
  return {
    dim,
    spacing: typicalSpacing(positions, dim) || 1,
    parts: [{ name: "", start: 0, count: values.length }],
    colliders: [],
    frames: [{ time: 0, positions: Float64Array.from(positions), actuation: Float64Array.of(0) }],
  };
}

/** Lays out maps with the same axes and one colour scale. */
export async function mapContent(section: MapSection): Promise<Content> {
  const { label, log, units, panels } = section;
  const dim = dimensionOfMap(section);
  const film = filmOf(panels.map((panel) => ({ ...panel, recording: bodyOf(panel, dim) })), {
    units,
  });
  const colouring = valueColouring(
    joined(panels.map(({ values }) => values)),
    label,
    shownUnit(undefined),
    log,
  );
  return { html: VIEWER, data: await filmData({ ...film, colourings: [colouring] }, {}) };
}
