/** What is drawn over a robot: its markers, tendons and loads, the target, and measured tracks. */

import { largest, minus, plus, pointAt, times, type Vector } from "../common/vectors.ts";
import type { ModelLoad } from "../model/model.ts";
import { detailsOf, type Snapshot, type SnapshotDetails } from "../simulator/recording.ts";
import { lifted } from "./riders.ts";
import type { Mark } from "./types.ts";

const INK = "#111827";
const TENDON = "#b2182b";
const MEASURED = "#d55e00";
/** The arrow of a load at its full force, as a share of the view. */
const ARROW = 0.15;
/** Markers are named only if there are no more than this. */
const MOST_NAMED = 4;
/** The most samples of a track that are drawn. */
const MOST_SAMPLES = 200;

/** Where a marker was measured. */
export interface MeasuredTrack {
  /** The marker or the part that it follows. */
  name: string;
  /** One point for each sample. */
  positions: readonly Vector[];
}

function markOf(
  shape: Mark["shape"],
  points: readonly Vector[],
  colour: string,
  width: number,
): Mark {
  return { shape, points: points.flatMap(lifted), colour, width };
}

function meanOf(
  { nodes, shares }: Pick<ModelLoad, "nodes" | "shares">,
  all: Float64Array,
  dim: number,
): number[] {
  return Array.from(nodes, (node, k) => times(pointAt(all, node, dim), shares[k])).reduce(plus);
}

function tendonMarks({ model: { dim, tendons, mesh }, nodes }: SnapshotDetails): Mark[] {
  return tendons.map(({ guides }) => {
    const points = guides.map((guide) =>
      guide.nodes.length === 0
        ? guide.point
        : plus(guide.point, minus(meanOf(guide, nodes!, dim), meanOf(guide, mesh!.nodes, dim)))
    );
    return markOf("line", points, TENDON, 2);
  });
}

/** A force is an arrow from where it acts, and a mass is a large dot. */
function loadMarks({ model, inputs, nodes, signals }: SnapshotDetails, size: number): Mark[] {
  const { dim, loads, channels } = model;
  const forces = loads.map((_, k) => pointAt(inputs.loadForce, k, dim));
  const strongest = largest(forces.map((force) => Math.hypot(...force)));
  return loads.flatMap((load, k) => {
    const at = meanOf(load, nodes!, dim);
    const level = load.channel === undefined ? 1 : signals[channels.indexOf(load.channel)];
    const arrow = times(forces[k], level * ARROW * size / strongest);
    return [
      ...inputs.loadMass[k] > 0 ? [markOf("dots", [at], INK, 13)] : [],
      ...largest(arrow) > 0 ? [markOf("arrow", [at, plus(at, arrow)], INK, 2)] : [],
    ];
  });
}

/** The marks that move with the robot, in a view of some `size`. */
export function marksIn(snapshot: Snapshot, size: number): Mark[] {
  const details = detailsOf(snapshot);
  if (!details) return [];
  const { markers, mesh } = details.model;
  const attached = (mesh?.mirrors ?? []).reduce(
    (marks, { axis, at }) =>
      marks.concat(
        marks.map((mark) => ({
          ...mark,
          points: mark.points.map((x, k) => k % 3 === axis ? 2 * at - x : x),
        })),
      ),
    [...tendonMarks(details), ...loadMarks(details, size)],
  );
  return attached.concat(markers.map(({ name }) => ({
    ...markOf("dots", [details.centre(name)], INK, 6),
    ...markers.length <= MOST_NAMED && { label: name },
  })));
}

/** The target, and each measured track as dots over the line that the run gives it. */
export function fixedMarks(
  snapshots: readonly Snapshot[],
  target?: Vector,
  tracks: readonly MeasuredTrack[] = [],
): Mark[] {
  const compared = tracks.flatMap(({ name, positions }) => {
    const simulated = snapshots.flatMap((snapshot) => {
      const point = detailsOf(snapshot)?.centre(name);
      return point ? [point] : [];
    });
    const stride = Math.ceil(positions.length / MOST_SAMPLES);
    // A track in 2D is drawn in its marker's plane.
    const measured = positions.filter((_, k) => k % stride === 0).map((
      [x, y, z = simulated[0]?.[2]],
    ) => [x, y, z]);
    return [markOf("line", simulated, INK, 1.5), markOf("dots", measured, MEASURED, 4)];
  });
  return target ? [...compared, markOf("cross", [target], INK, 2.5)] : compared;
}
