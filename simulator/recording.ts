/** The snapshots of a run, which reports and exports draw. */

import type { Inputs, Model } from "../model/model.ts";
import type { Collider } from "../scene/types.ts";

/** Evenly spaced snapshots of a run, in the scene's units: all that is needed to draw it. */
export interface Recording {
  /** 2 or 3. */
  readonly dim: number;
  /** The typical distance between neighbouring particles. */
  readonly spacing: number;
  /** Each part's name and its range of particles. */
  readonly parts: readonly { name: string; start: number; count: number }[];
  /** The obstacles, the floor and pinned regions among them. */
  readonly colliders: readonly Collider[];
  /**
   * [particle]: the volume that it stands for. This and the next three are not enumerable, so that a
   * copy with other particles, `{ ...recording, parts, frames }`, does not inherit them.
   */
  readonly volumes?: Float64Array;
  /** [particle]: its mass in this run. */
  readonly mass?: Float64Array;
  /** [particle]: its Young's modulus in this run, or what its material has at small strains. */
  readonly youngsModulus?: Float64Array;
  /**
   * [element][corner]: with finite elements, each one's nodes. Bit k of a corner's number is set on
   * the high side of the element's k-th axis, and the axes are right-handed.
   */
  readonly corners?: Int32Array;
  /** The snapshots, from the first state to the last. */
  readonly frames: readonly {
    time: number;
    /** [particle][axis], flat. */
    positions: Float64Array;
    /** [part]: the signal that drives it (the mean, if several do), or 0 for a passive part. */
    actuation: Float64Array;
    /** [particle][axis], if `fields` were asked for. */
    velocities?: Float64Array;
    /** [particle][row][column]: the Cauchy stress, actuators' included, likewise. */
    stress?: Float64Array;
    /** [node][axis]: with finite elements, where their nodes are, likewise. */
    nodes?: Float64Array;
  }[];
}

/** The same particles, in other frames. */
export function withFrames(recording: Recording, frames: Recording["frames"]): Recording {
  const { volumes, mass, youngsModulus, corners } = recording;
  return { ...recording, volumes, mass, youngsModulus, corners, frames };
}

export type Snapshot = Recording["frames"][number];

/** What a picture shows of a snapshot, beyond what users see of it. */
export interface SnapshotDetails {
  model: Model;
  inputs: Inputs;
  /** [particle]: the von Mises stress. */
  stress: Float32Array;
  /** [particle]: the largest principal strain. */
  strain: Float32Array;
  /** [node][axis], with finite elements. */
  nodes?: Float64Array;
  /** [channel] */
  signals: ArrayLike<number>;
  /** Where a marker is. */
  centre(marker: string): number[];
}

/** They go by a snapshot's positions, so that a copy with the same particles has them too. */
const details = new WeakMap<Float64Array, SnapshotDetails>();

export function setDetails({ positions }: Snapshot, own: SnapshotDetails): void {
  details.set(positions, own);
}

/** A snapshot that a user has made has none, and is drawn from its particles alone. */
export function detailsOf({ positions }: Snapshot): SnapshotDetails | undefined {
  return details.get(positions);
}
