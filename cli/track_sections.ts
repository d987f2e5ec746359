/** Measured tracks beside a run's, as figures and as sections of a report. */

import { headed, inUnit, type ShownUnit, shownUnit } from "../common/display_units.ts";
import { brief, quoted } from "../common/errors.ts";
import { AXES, extent, largest, minus } from "../common/vectors.ts";
import type { Track } from "../formats/scene/problem_schema.ts";
import type { Section } from "../report/types.ts";
import type { Outcome } from "../simulator/outcome.ts";
import type { SceneRun } from "./scene_run.ts";

/** The most markers that are plotted, and the most points on a curve. */
const PLOTTED = 12;
const POINTS = 400;
/** A track that starts this share of the robot's size from its marker is probably in another frame. */
const MOST_START_MISS = 0.2;

/** Warns of tracks that start far from their markers, before time is spent on fitting them. */
export function warnOfMisplaced(
  { sim, document: { scene }, warn }: SceneRun,
  tracks: Track[],
): void {
  const { min, max } = extent(sim.inputs().position, sim.dim);
  const size = largest(minus(max, min));
  for (const { name, times, positions } of tracks) {
    const home = scene.markers?.[name];
    if (!home || times[0] > sim.dt || positions[0].length > sim.dim) continue;
    const apart = Math.hypot(...minus(positions[0], home));
    if (apart <= MOST_START_MISS * size) continue;
    return warn(
      `The track of ${quoted([name])} starts ${brief(apart)} from its marker, on a robot of size ` +
        `${
          brief(size)
        }. To put it in the scene's frame, give the option align, or up, yDown and origin.`,
    );
  }
}

function plotOf(
  { name, times, positions }: Track,
  outcome: Outcome,
  length: ShownUnit,
  time: ShownUnit,
): Section {
  const stride = Math.ceil(times.length / POINTS);
  const shown = [...times.keys()].filter((k) => k % stride === 0);
  const points = Math.min(outcome.steps, POINTS);
  const moments = Array.from({ length: points + 1 }, (_, k) => outcome.duration * k / points);
  const simulated = moments.map((moment) => outcome.centre(name, moment));
  const panels = AXES.slice(0, positions[0].length).map((axis, k) => ({
    yLabel: headed(axis, length),
    series: [
      {
        name: "Simulated",
        x: inUnit(moments, time),
        y: inUnit(simulated.map((point) => point[k]), length),
      },
      {
        name: "Measured",
        style: "points" as const,
        x: inUnit(shown.map((i) => times[i]), time),
        y: inUnit(shown.map((i) => positions[i][k]), length),
      },
    ],
  }));
  return {
    type: "lines",
    title: `Measured and simulated: ${name}`,
    xLabel: headed("Time", time),
    panels,
  };
}

/** How far the run is from each track. The tracks must have been checked against the run. */
export function trackFindings(
  sceneRun: SceneRun,
  tracks: Track[],
  outcome: Outcome,
): { result: object; sections: Section[] } {
  if (tracks.length === 0) return { result: {}, sections: [] };
  const rows = tracks.map(({ name, times, positions }) => {
    const misses = times.map((time, k) =>
      Math.hypot(...minus(positions[k], outcome.centre(name, Math.min(time, outcome.duration))))
    );
    const rms = Math.sqrt(misses.reduce((total, miss) => total + miss * miss, 0) / misses.length);
    const worst = largest(misses);
    return { name, samples: times.length, rms, worst, worstAt: times[misses.indexOf(worst)] };
  });
  const length = shownUnit(sceneRun.document.units, "length");
  const time = shownUnit(sceneRun.document.units, "time");
  const table: Section = {
    type: "table",
    title: "Misses of the tracks",
    columns: [
      "Marker",
      "Samples",
      headed("Root mean square", length),
      headed("Worst", length),
      headed("At time", time),
    ],
    rows: rows.map((
      { name, samples, rms, worst, worstAt },
    ) => [name, samples, ...inUnit([rms, worst], length), worstAt / time.size]),
  };
  const plots = tracks.slice(0, PLOTTED).map((track) => plotOf(track, outcome, length, time));
  return { result: { tracks: rows }, sections: [...plots, table] };
}
