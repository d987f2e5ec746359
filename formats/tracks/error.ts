/** How far a run is from measured tracks: the objective of identification. */

import {
  checkOptions,
  list,
  number,
  object,
  optional,
  parse,
  positive,
  whole,
  z,
} from "../../common/checks.ts";
import { brief, PliantError, quoted } from "../../common/errors.ts";
import { dot, extent, minus, sum, times } from "../../common/vectors.ts";
import type { Term } from "../../simulator/objective.ts";
import type { Outcome } from "../../simulator/outcome.ts";
import type { Tracks } from "./options.ts";

interface MarkerTrack {
  name: string;
  /** In order of time. */
  samples: { time: number; position: number[] }[];
}

/** A track that starts this many robot sizes from its marker has the wrong units or origin. */
const MAX_START_DISTANCE = 20;

const numbers = z.preprocess(
  (value) => ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value,
  list(number).min(1, { error: "at least one number" }),
);
const marker = object({ name: z.string({ error: "text" }), times: numbers, positions: numbers });
const TRACKS = object({
  dim: whole(2, 3),
  markers: list(marker).min(1, { error: "a marker" }),
  warnings: optional.optional(),
});

function checkedTracks(tracks: Tracks): MarkerTrack[] {
  const { dim, markers } = parse("tracks", TRACKS, tracks) as z.infer<typeof TRACKS>;
  return markers.map(({ name, times, positions }) => {
    if (positions.length !== dim * times.length) {
      throw new PliantError(`The track of ${quoted([name])} needs ${dim} numbers for each time.`);
    }
    const samples = times.map((time, i) => ({
      time,
      position: positions.slice(i * dim, (i + 1) * dim),
    }));
    return { name, samples: samples.sort((a, b) => a.time - b.time) };
  });
}

/** Refuses a track that cannot be of this run. `size` is the diagonal of the robot's box. */
function checkAgainst(outcome: Outcome, { name, samples }: MarkerTrack, size: number): void {
  const { dim, dt, duration } = outcome;
  const [first] = samples;
  const last = samples.at(-1)!;
  const refusal = (problem: string): PliantError =>
    new PliantError(`The track of ${quoted([name])} ${problem}.`);
  const home = outcome.centre(name, 0);
  if (first.position.length > dim) {
    throw refusal(
      "has a z, but the scene is 2D. Give the option up, or align, and in TypeScript dim: 2",
    );
  }
  if (first.time < 0) {
    throw refusal(
      `starts at time ${brief(first.time)}, before the run. Read it with the option start`,
    );
  }
  // A time that was rounded when it was written may pass the end by a little.
  if (last.time > duration + dt / 2) {
    throw refusal(
      `goes on to time ${brief(last.time, 6)}, but the run ends at ${brief(duration, 6)}. ` +
        "Lengthen the scene's duration, or read the table with the option end or timeUnit",
    );
  }
  const there = outcome.centre(name, Math.min(first.time, duration));
  const apart = Math.hypot(...minus(first.position, there));
  if (size > 0 && apart > MAX_START_DISTANCE * (size + Math.hypot(...minus(there, home)))) {
    throw refusal(
      `starts ${brief(apart)} from its marker, on a robot of size ${brief(size)}. ` +
        "Read the table with the option lengthUnit or origin",
    );
  }
}

/**
 * The mean squared distance between tracks and the scene's markers or parts of the same names, over
 * all samples, in the scene's units. Its square root is the typical miss.
 *
 * With `robust`, a miss d counts as r² ln(1 + d²/r²), which is Cauchy's loss. So samples that are
 * many times `robust` away hardly pull at the fit.
 *
 * @example
 * ```ts
 * import { readTracks, trackError } from "@pliant/pliant";
 *
 * const table = "time,marker,x,y\n0.1,tip,0.04,0.01\n0.2,tip,0.05,0.01";
 * const minimize = trackError(await readTracks(new TextEncoder().encode(table), "tip.csv"));
 * ```
 */
export function trackError(tracks: Tracks, options: { robust?: number } = {}): Term {
  checkOptions("options", options, { robust: positive });
  const scale = (options.robust ?? 0) ** 2;
  const loss = (squared: number): number => scale ? scale * Math.log1p(squared / scale) : squared;
  const slope = (squared: number): number => scale ? 1 / (1 + squared / scale) : 1;
  const all = checkedTracks(tracks);
  const total = sum(all.map(({ samples }) => samples.length));
  const misses = (outcome: Outcome): { part: string; time: number; miss: number[] }[] => {
    const { min, max } = extent(outcome.positions, outcome.dim);
    for (const track of all) checkAgainst(outcome, track, Math.hypot(...minus(max, min)));
    return all.flatMap(({ name: part, samples }) =>
      samples.map((sample) => {
        const time = Math.min(sample.time, outcome.duration);
        const miss = outcome.centre(part, time).map((x, axis) => x - (sample.position[axis] ?? x));
        return { part, time, miss };
      })
    );
  };
  return {
    value: (outcome) => sum(misses(outcome).map(({ miss }) => loss(dot(miss, miss)))) / total,
    gradient: (outcome) => ({
      readings: misses(outcome).map(({ part, time, miss }) => (
        {
          quantity: "centre",
          part,
          time,
          gradient: times(miss, 2 * slope(dot(miss, miss)) / total),
        }
      )),
    }),
  };
}
