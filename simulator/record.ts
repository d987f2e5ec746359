/** Runs a scene for snapshots. */

import { once } from "../common/once.ts";
import { sum } from "../common/vectors.ts";
import { type ForwardOptions, runForward } from "../engine/forward.ts";
import { signalOffset } from "../engine/network.ts";
import type { Converted, Scheme } from "../engine/scheme.ts";
import type { Solver } from "../engine/solver.ts";
import type { Fetch, Sweep } from "../engine/sweep.ts";
import { withPaths } from "../model/collider_paths.ts";
import type { Inputs, Model, ModelPart } from "../model/model.ts";
import { youngsModuli } from "../model/rest_stiffness.ts";
import { type FinishedRun, outcomeOf } from "./outcome.ts";
import { principalStrainsOf, vonMisesOf } from "./measures.ts";
import { type Recording, setDetails, type Snapshot, type SnapshotDetails } from "./recording.ts";

/** The outcomes are kept outside the recordings, so that those stay plain data. */
const outcomes = new WeakMap<Recording, () => FinishedRun>();

/** The outcome of the run that made a recording. */
export function recordedOutcome(recording: Recording): FinishedRun {
  return outcomes.get(recording)!();
}

/** [part]: the mean of the signals that drive it. `signals` has one for each channel. */
export function actuationOf(
  parts: readonly ModelPart[],
  channels: readonly string[],
  signals: ArrayLike<number>,
): Float64Array {
  return Float64Array.from(
    parts,
    ({ actuators }) =>
      sum(actuators.map(({ channel }) => signals[channels.indexOf(channel)] / actuators.length)),
  );
}

/** Some frames of a run, with all else that is needed to draw them. */
export function recordingOf(
  model: Model,
  inputs: Inputs,
  { sizes = { volume: model.volume, mass: inputs.mass } }: Converted,
  frames: Recording["frames"],
): Recording {
  const clamps = model.heldRegions.map((shape) => ({ shape, sticky: true }));
  const recording: Recording = {
    dim: model.dim,
    spacing: model.spacing,
    parts: model.wholeParts.map(({ name, start, count }) => ({ name, start, count })),
    colliders: structuredClone([...withPaths(model.colliders, inputs), ...clamps]),
    frames,
  };
  const youngsModulus = youngsModuli(model, inputs);
  const { volume: volumes, mass } = sizes;
  const hidden = { volumes, mass, youngsModulus, corners: model.mesh?.corners };
  for (const [name, values] of Object.entries(hidden)) {
    if (!values) continue;
    Object.defineProperty(recording, name, { value: values.slice(), enumerable: false });
  }
  return recording;
}

/** What is read of one state. `fields` are for users, and the rest for pictures. */
export type StateRead = Pick<SnapshotDetails, "stress" | "strain" | "nodes"> & {
  positions: Float64Array;
  fields?: Pick<Snapshot, "velocities" | "stress" | "nodes">;
};

/** Queues the reading of the state in a slot, under a step's signals. */
export function readState(
  scheme: Scheme,
  sweep: Sweep,
  run: Converted,
  { step, slot, fields }: { step: number; slot: number; fields?: boolean },
  use: (state: StateRead) => void,
): Promise<void> {
  const { dim } = sweep.model;
  const nothing: Fetch = { slices: [], decode: () => new Float64Array() };
  const wanted = [
    scheme.field(run, "positions", slot),
    scheme.field(run, "deformations", slot),
    scheme.stress(sweep, run, step, slot),
    fields ? scheme.field(run, "velocities", slot) : nothing,
    ...scheme.nodes ? [scheme.nodes(run, slot)] : [],
  ];
  return sweep.fetchLater(wanted, ([positions, deformations, stress, velocities, nodes]) =>
    use({
      positions,
      nodes,
      stress: vonMisesOf(stress, dim),
      strain: principalStrainsOf(deformations, dim),
      fields: fields ? { velocities, stress, ...nodes && { nodes } } : undefined,
    }));
}

export function snapshotOf(
  time: number,
  { positions, fields, ...shown }: StateRead,
  about: Omit<SnapshotDetails, keyof StateRead>,
): Snapshot {
  const snapshot = {
    time,
    positions,
    actuation: actuationOf(about.model.wholeParts, about.model.channels, about.signals),
    ...fields,
  };
  setDetails(snapshot, { ...shown, ...about });
  return snapshot;
}

/** The `frames` are evenly spaced. `fields` adds velocity, stress and nodes. */
export async function runRecorded(
  solver: Solver,
  inputs: Inputs,
  frames: number,
  { fields, ...options }: ForwardOptions & { fields?: boolean },
): Promise<Recording> {
  const { model, scheme, network } = solver;
  const length = Math.min(frames, model.steps + 1);
  const steps = Array.from({ length }, (_, i) => Math.round(i * model.steps / (length - 1)));
  /** The last state keeps the signals of the step that made it. */
  const acting = (step: number): number => Math.min(step, model.steps - 1);
  const states: StateRead[] = [];
  let taken = 0;
  const rollout = await runForward(solver, inputs, {
    ...options,
    look(sweep, run, step, slot): Promise<void> | undefined {
      if (step === 0) taken = 0;
      if (step !== steps[taken]) return;
      const frame = taken++;
      const which = { step: acting(step), slot, fields };
      return readState(scheme, sweep, run, which, (state) => states[frame] = state);
    },
  });
  const outcome = once(() => outcomeOf(solver, rollout));
  const snapshots = steps.map((step, frame) => {
    const time = step * model.dt;
    const signals = rollout.activations.subarray(signalOffset(network, acting(step)));
    const centre = (marker: string): number[] => outcome().centre(marker, time);
    return snapshotOf(time, states[frame], { model, inputs, signals, centre });
  });
  const recording = recordingOf(model, inputs, rollout.converted, snapshots);
  outcomes.set(recording, outcome);
  return recording;
}
