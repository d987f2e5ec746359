/** Describes recordings as a film. */

import { type DisplayUnits, shownUnit } from "../common/display_units.ts";
import { PliantError } from "../common/errors.ts";
import { largest, sum, times, zeros } from "../common/vectors.ts";
import { type Bounds, boundsAround } from "../geometry/bounds.ts";
import { colliderAt, shiftAt } from "../model/collider_paths.ts";
import type { Collider, Vector } from "../scene/types.ts";
import { detailsOf, type Recording, type Snapshot } from "../simulator/recording.ts";
import { boundsOf, sides } from "./bounds.ts";
import { colouringsOf } from "./colourings.ts";
import { type Following, followingOf, shifted } from "./following.ts";
import { fixedMarks, marksIn, type MeasuredTrack } from "./marks.ts";
import { lifted } from "./riders.ts";
import { propOf } from "./scenery.ts";
import { type MovingSkin, skinOf } from "./skin.ts";
import { solidParticles, VISIBLE } from "./solid.ts";
import type { Clip, Film, Pose } from "./types.ts";
import { standing, viewOf } from "./view.ts";

/** A view is framed around a moving collider as it is in this many frames. */
const COLLIDER_POSES = 3;

/** A robot has relaxed once its strain is under this share of the most that it had. */
const RELAXED = 0.25;

/** A run to show. */
export interface FilmedRun {
  name: string;
  recording: Recording;
  target?: Vector;
  tracks?: readonly MeasuredTrack[];
  /** Parts to leave out. */
  without?: readonly string[];
  /** [particle]: what to show in place of its stiffness. */
  values?: ArrayLike<number>;
  /** The recording's skin, if that has been made. */
  skin?: MovingSkin;
}

export interface FilmOptions {
  units?: DisplayUnits;
  /** Chooses how the view follows, from [run][frame] the box around the robot. */
  follow?(boxes: Bounds[][]): Following | undefined;
}

/** The skin of the particles that hold material. */
export function skinOfRun({ recording, without, values }: FilmedRun): MovingSkin {
  const kept = solidParticles(recording, VISIBLE, without).flat();
  if (kept.length > 0) return skinOf(recording, kept, values ?? recording.youngsModulus);
  throw new PliantError("The picture would be empty: the parts that are kept have been emptied.");
}

/** The box around some points that have three coordinates each, in `dim` of them. */
export function boxAround(points: readonly ArrayLike<number>[], dim: number): Bounds {
  const { min, max } = boundsOf(3, points);
  return { min: min.slice(0, dim), max: max.slice(0, dim) };
}

/** A recording's colliders, with each moving one standing still in several of its places. */
function posedColliders({ colliders, frames }: Recording): Collider[] {
  const poses = Array.from(
    { length: COLLIDER_POSES },
    (_, k) => k * (frames.length - 1) / (COLLIDER_POSES - 1),
  );
  const moments = [...new Set(poses.map((frame) => frames[Math.round(frame)].time))];
  return colliders.flatMap((each) => each.path ? moments.map((t) => colliderAt(each, t)) : each);
}

/** All of a pose but the robot's own points, in a view that has moved by `follow`. */
function surroundingsIn(
  snapshot: Snapshot,
  { dim, colliders }: Recording,
  view: Bounds,
  follow: Vector,
): Omit<Pose, "points" | "actuation"> {
  return {
    time: snapshot.time,
    marks: marksIn(snapshot, Math.max(...sides(view))),
    shifts: colliders.map((collider) => lifted(shiftAt(collider, snapshot.time) ?? zeros(dim))),
    follow: lifted(follow),
  };
}

/** It is the end, unless the first robot has no target and has relaxed by then. Then it is the most strained. */
function posterOf(clips: readonly Clip[], hasTarget: boolean): number {
  const [{ poses }] = clips;
  const strains = poses.map(({ strain = [] }) => sum(strain));
  const most = largest(strains);
  const hasRelaxed = !hasTarget && strains.at(-1)! < RELAXED * most;
  return hasRelaxed
    ? poses[strains.indexOf(most)].time
    : Math.max(...clips.map(({ poses }) => poses.at(-1)!.time));
}

export function filmOf(runs: readonly FilmedRun[], { units, follow }: FilmOptions = {}): Film {
  const recordings = runs.map(({ recording }) => recording);
  const [{ dim, parts }] = recordings.toSorted((a, b) => b.parts.length - a.parts.length);
  const spacing = Math.max(...recordings.map((recording) => recording.spacing));
  const skins = runs.map((run) => run.skin ?? skinOfRun(run));
  const bodies = recordings.map(({ frames }, k) => frames.map(skins[k].poseIn));
  const marks = runs.map(({ recording, target, tracks }) =>
    fixedMarks(recording.frames, target, tracks)
  );
  const boxes = bodies.map((poses) => poses.map(({ points }) => boxAround([points], dim)));
  const following = follow ? follow(boxes) : followingOf(boxes, spacing);
  const marked = marks.flat().filter(({ points }) => points.length > 0).map(({ points }) =>
    boxAround([points], dim)
  );
  const held = following?.held ?? boundsAround([...boxes.flat(), ...marked]);
  const view = standing(
    viewOf(held, spacing, recordings.flatMap(posedColliders)),
    recordings[0].colliders,
  );

  const clips = runs.map(({ name, recording }, k): Clip => {
    const poses = recording.frames.map((snapshot, frame) => ({
      ...surroundingsIn(snapshot, recording, view, following?.shifts[k][frame] ?? zeros(dim)),
      ...bodies[k][frame],
    }));
    // A prop is cut to the view, so it gets all that ever comes into that.
    const props = recording.colliders.map((collider, index) =>
      propOf(
        collider,
        boundsAround(
          poses.map(({ follow, shifts }) =>
            shifted(shifted(view, follow), times(shifts[index], -1))
          ),
        ),
      )
    );
    return { name, skin: skins[k].skin, props, marks: marks[k], poses };
  });
  const model = detailsOf(recordings[0].frames[0])?.model;
  return {
    dim,
    view: { min: lifted(view.min), max: lifted(view.max) },
    follows: Boolean(following),
    poster: posterOf(clips, runs.some(({ target }) => target)),
    length: shownUnit(units, "length"),
    time: shownUnit(units, "time"),
    ...model?.analysis.isStatic && { levelTime: model.dt },
    colourings: colouringsOf(clips, parts.map(({ name }) => name), units),
    clips,
  };
}
