/** Tells a marker's true samples from those in which its tracker had lost it. */

import { brief, count, quoted } from "../../common/errors.ts";
import { extent, minus } from "../../common/vectors.ts";
import { tableError } from "../tables/rows.ts";
import type { TrackOptions } from "./options.ts";
import type { Samples } from "./source.ts";

/** One marker's samples, in order of time. */
export interface SiftedTrack {
  name: string;
  times: number[];
  /** [sample][axis] */
  positions: number[][];
}

/** DeepLabCut's own default, under which it does not draw a point. */
const MIN_CONFIDENCE = 0.6;
/** A jump is this many times as fast as the steps around it, and this share of all the tracks' size. */
const JUMP = { speed: 10, size: 0.05, around: 4 };
/** A message names no more markers than this. */
const MOST_NAMED = 6;

const distance = (a: number[], b: number[]): number => Math.hypot(...minus(a, b));

/** How many of each marker's samples were left out, by the reason. */
export type Losses = Record<"doubted" | "zeros", Map<string, number>>;

/** Whether a marker's samples at exactly zero are far from all the rest, as a lost marker's are. */
function areZerosAstray(points: number[][]): boolean {
  const others = points.filter((point) => point.some(Boolean));
  if (others.length < 3) return false;
  const steps = others.slice(1).map((point, k) => distance(point, others[k])).sort((a, b) => a - b);
  const nearest = others.reduce((least, point) => Math.min(least, Math.hypot(...point)), Infinity);
  // A track may well start at its origin.
  const isLater = points.slice(1).some((point) => !point.some(Boolean));
  return isLater && points[0].some(Boolean) && nearest > JUMP.speed * steps[steps.length >> 1];
}

/** A marker's whole samples between the options `start` and `end`, as lengths in the scene. */
export function sifted(
  name: string,
  { times, axes, scales, confidence, lines }: Samples,
  { file, isCapture }: { file: string; isCapture?: boolean },
  options: TrackOptions,
  losses: Losses,
): SiftedTrack {
  const { start = -Infinity, end = Infinity, minConfidence = MIN_CONFIDENCE, origin, yDown } =
    options;
  const pointIn = (row: number): number[] => axes.map((axis) => axis[row]);
  const whole = Array.from({ length: times.length }, (_, row) => row)
    .filter((row) => pointIn(row).every(isFinite) && !(times[row] < start || times[row] > end));
  const timeless = whole.find((row) => isNaN(times[row]));
  if (timeless !== undefined) {
    throw tableError(file, "a position has no time. Add it, or remove the row", lines?.[timeless]);
  }
  // A last row with no confidence, after one that has, was cut short.
  const isCut = (row: number): boolean =>
    row === times.length - 1 && isNaN(confidence![row]) && !isNaN(confidence![row - 1]);
  const sure = whole.filter((row) =>
    !confidence || !(confidence[row] < minConfidence || isCut(row))
  )
    .sort((a, b) => times[a] - times[b]);
  const dropsZeros = isCapture || areZerosAstray(sure.map(pointIn));
  const rows = sure.filter((row) => !dropsZeros || pointIn(row).some(Boolean));
  if (sure.length < whole.length) losses.doubted.set(name, whole.length - sure.length);
  if (rows.length < sure.length) losses.zeros.set(name, sure.length - rows.length);
  const inScene = (x: number, axis: number): number =>
    (axis === 1 && yDown ? -1 : 1) * (x - (origin?.[axis] ?? 0)) * scales[axis];
  return {
    name,
    times: rows.map((row) => times[row] - (options.start ?? 0)),
    positions: rows.map((row) => pointIn(row).map(inScene)),
  };
}

function listed(entries: string[]): string {
  const more = entries.length > MOST_NAMED ? `, and ${entries.length - MOST_NAMED} more` : "";
  return entries.slice(0, MOST_NAMED).join(", ") + more;
}

export function lossWarnings(
  tracks: SiftedTrack[],
  { doubted, zeros }: Losses,
  options: TrackOptions,
): string[] {
  const unseen = tracks.filter(({ times }) => times.length === 0).map(({ name }) => quoted([name]));
  const counts = (lost: Map<string, number>): string =>
    listed(Array.from(lost, ([name, samples]) => `${count(samples)} of ${quoted([name])}`));
  const least = options.minConfidence ?? MIN_CONFIDENCE;
  return [
    doubted.size > 0 &&
    `Samples with a confidence under ${least} are gaps: ${
      counts(doubted)
    }. See the option minConfidence.`,
    zeros.size > 0 &&
    `Samples at exactly zero are gaps, as that stands for a lost marker: ${counts(zeros)}.`,
    unseen.length > 0 && `Markers with no sample are left out: ${listed(unseen)}.`,
  ].filter((warning) => warning !== false);
}

/** The time of a track's first jump, if it has one. `size` is that of all the tracks. */
function firstJump({ times, positions }: SiftedTrack, size: number): number | undefined {
  const steps = positions.slice(1).map((point, k) => distance(point, positions[k]));
  const speeds = steps.map((step, k) => step && step / (times[k + 1] - times[k]));
  const jump = steps.findIndex((step, k) => {
    if (!(step > JUMP.size * size) || speeds[k] === Infinity) return false;
    const from = Math.max(k - JUMP.around, 0);
    const others = speeds.slice(from, k + JUMP.around + 1).toSpliced(k - from, 1).sort((a, b) =>
      b - a
    );
    // A marker that jumps away may jump back, so one more fast step is allowed for.
    const usual = others[0] > speeds[k] / 2 ? others[1] : others[0];
    // A marker that otherwise stands still may only have flickered by a pixel.
    return speeds[k] > JUMP.speed * usual && (usual > 0 || step > size / 4 && step < size);
  });
  return times[jump + 1 || -1];
}

/** The warning of jumps that no body could make, if there are any. */
export function jumpWarnings(tracks: readonly SiftedTrack[]): string[] {
  const dim = tracks[0].positions[0].length;
  const { min, max } = extent(tracks.flatMap(({ positions }) => positions.flat()), dim);
  const jumps = tracks.flatMap((track) => {
    const time = firstJump(track, distance(min, max));
    return time === undefined ? [] : `${quoted([track.name])} at time ${brief(time, 4)}`;
  });
  if (jumps.length === 0) return [];
  return [
    `A marker jumps as no body could, so its tracker may have lost or swapped it: ${
      listed(jumps)
    }. ` +
    'Correct those rows, or make the fit "robust".',
  ];
}
