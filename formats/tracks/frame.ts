/** Turns tracks from a lab's frame into the scene's. */

import { brief, percent, quoted } from "../../common/errors.ts";
import {
  cross,
  dot,
  extent,
  largest,
  minus,
  plus,
  sum,
  times,
  unit,
  type Vector,
} from "../../common/vectors.ts";
import { tableError } from "../tables/rows.ts";
import type { TrackOptions } from "./options.ts";
import type { SiftedTrack } from "./sifting.ts";

type Move = (point: Vector) => number[];

/** The quarter or half turn that takes each axis onto y. That of z is a mesh's `[-90, 0, 0]`. */
const UPRIGHT: Record<NonNullable<TrackOptions["up"]>, Move> = {
  x: ([x, y, z]) => [-y, x, z],
  y: ([x, y, z]) => [x, y, z],
  z: ([x, y, z]) => [x, z, -y],
  "-x": ([x, y, z]) => [y, -x, z],
  "-y": ([x, y, z]) => [x, -y, -z],
  "-z": ([x, y, z]) => [x, -z, y],
};

/** The misses of an alignment, over the markers' spread, that draw a warning and that are refused. */
const MISFIT = { doubted: 0.05, refused: 0.3 };
/** Motion that is dropped draws a warning if it is over this share of what is kept. */
const MOST_DROPPED = 0.25;

const in3d = (point: Vector): number[] => [point[0], point[1], point[2] ?? 0];

function meanOf(points: readonly Vector[]): number[] {
  return times(points.reduce(plus), 1 / points.length);
}

/**
 * The rotation that best takes some vectors onto others, by Horn's method (1987). Of several that are
 * as good, as for points on a line, it is the least. With `isFlat`, it is about z.
 */
function bestRotation(from: Vector[], to: Vector[], isFlat: boolean): Move {
  const product = (i: number, j: number): number => sum(from.map((a, k) => a[i] * to[k][j]));
  const trace = product(0, 0) + product(1, 1) + product(2, 2);
  const twist = from.map((a, k) => cross(a, to[k])).reduce(plus);
  const horn = [
    [trace, ...twist],
    ...[0, 1, 2].map((
      i,
    ) => [twist[i], ...[0, 1, 2].map((j) => product(i, j) + product(j, i) - +(i === j) * trace)]),
  ];
  // Squaring over and over leaves only the directions of the greatest eigenvalue.
  const shift = 4 * largest(horn.flat()) || 1;
  const isUsed = (k: number): boolean => !isFlat || k % 3 === 0;
  let power = horn.map((row, i) =>
    row.map((x, j) => isUsed(i) && isUsed(j) ? x / shift + +(i === j) : 0)
  );
  for (let squarings = 0; squarings < 32; squarings++) {
    const most = largest(power.flat());
    power = power.map((a) => power.map((b) => dot(a, b) / most ** 2));
  }
  const sizes = power.map((row) => Math.hypot(...row));
  const [w, ...axis] = unit(power[sizes.findIndex((size) => size > 1e-6 * Math.max(...sizes))]);
  return (point) => plus(point, times(cross(axis, plus(cross(axis, point), times(point, w))), 2));
}

/** The move that takes the first frame onto the scene's markers. */
function alignment(
  tracks: readonly SiftedTrack[],
  align: NonNullable<TrackOptions["align"]>,
  file: string,
  warn: (text: string) => void,
): Move {
  const known = tracks.filter(({ name }) => Object.hasOwn(align, name));
  if (known.length === 0) {
    const problem = `none of its markers is among ${quoted(Object.keys(align))}`;
    throw tableError(
      file,
      `${problem}, so the option align has nothing to go by. Add some to the scene`,
    );
  }
  const start = Math.min(...known.map((track) => track.times[0]));
  const seen = known.filter((track) => track.times[0] === start);
  const isFlat = seen[0].positions[0].length === 2;
  const from = seen.map(({ positions }) => in3d(positions[0]));
  const to = seen.map(({ name }) => in3d(align[name].slice(0, isFlat ? 2 : 3)));
  const [middle, home] = [from, to].map(meanOf);
  const spokes = to.map((point) => minus(point, home));
  const ownSpokes = from.map((point) => minus(point, middle));
  const rotate = bestRotation(ownSpokes, spokes, isFlat);
  const move: Move = (point) => plus(rotate(minus(point, middle)), home);

  const size = (vectors: Vector[]): number => Math.hypot(...vectors.flat());
  const spread = size(spokes);
  const misfit = size(from.map((point, k) => minus(move(point), to[k]))) / spread;
  const problem =
    `the first frame misses the scene's markers by ${percent(misfit)} of their spread, ` +
    `and is ${
      brief(size(ownSpokes) / spread)
    } times their size. Check the options lengthUnit and yDown`;
  if (misfit > MISFIT.refused && spread > 0) throw tableError(file, problem);
  if (misfit > MISFIT.doubted && spread > 0) warn(`Once it is aligned, ${problem}.`);
  const longest = spokes.reduce((a, b) => dot(a, a) > dot(b, b) ? a : b);
  const areInLine = size(spokes.map((spoke) => cross(spoke, longest))) <= 0.01 * spread ** 2;
  if (isFlat ? spread === 0 : areInLine) {
    const wanted = isFlat ? "two markers" : "three markers that are not in a line";
    warn(
      `The option align needs ${wanted} in the first frame. With fewer, it turns the tracks as little as it can.`,
    );
  }
  return move;
}

/** How far a track goes along each axis. */
function reachOf({ positions }: SiftedTrack): number[] {
  const { min, max } = extent(positions.flat(), 3);
  return minus(max, min);
}

/** Applies the options `up`, `align` and `dim`. */
export function inSceneFrame(
  tracks: readonly SiftedTrack[],
  { up = "y", align, dim }: TrackOptions,
  file: string,
  warn: (text: string) => void,
): SiftedTrack[] {
  const own = tracks[0].positions[0].length;
  if (own === 2 && up.endsWith("z")) {
    throw tableError(
      file,
      `the option up is ${quoted([up])}, but the tracks have no z. Leave it out`,
    );
  }
  const moved = (all: readonly SiftedTrack[], move: Move, axes: number = own): SiftedTrack[] =>
    all.map((track) => ({
      ...track,
      positions: track.positions.map((point) => move(in3d(point)).slice(0, axes)),
    }));
  const upright = moved(tracks, UPRIGHT[up]);
  const placed = align ? moved(upright, alignment(upright, align, file, warn)) : upright;
  if (!dim || own === dim) return placed;
  const reaches = placed.map(reachOf);
  const dropped = largest(reaches.map(([, , z]) => z));
  if (dropped > MOST_DROPPED * largest(reaches.map(([x, y]) => Math.hypot(x, y)))) {
    warn(
      `The tracks move by ${
        brief(dropped)
      } out of the scene's plane, which is dropped. Check the options up and align.`,
    );
  }
  return moved(placed, (point) => [...point], dim);
}
