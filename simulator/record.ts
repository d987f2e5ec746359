/** Runs a scene for snapshots. */

import type { Reals } from "../common/precision.ts";
import { scaled, sum } from "../common/vectors.ts";
import { scenePositions } from "../engine/mpm/convert.ts";
import { type ForwardOptions, runForward } from "../engine/mpm/forward.ts";
import { signalOffset } from "../engine/network.ts";
import type { Solver, Sweep } from "../engine/solver.ts";
import type { Inputs } from "../model/model.ts";
import { youngsModuli } from "../model/rest_stiffness.ts";
import { type Outcome, outcomeOf } from "./outcome.ts";
import type { Recording } from "./recording.ts";

/** The outcomes are kept outside the recordings, so that those stay plain data. */
const outcomes = new WeakMap<Recording, () => Outcome>();

/** The outcome of the run that made a recording. */
export function recordedOutcome(recording: Recording): Outcome {
  return outcomes.get(recording)!();
}

/** Each of the evenly spaced `frames` costs a read-back. `fields` adds velocity and stress. */
export async function runRecorded(
  solver: Solver,
  inputs: Inputs,
  frames: number,
  { fields, ...options }: ForwardOptions & { fields?: boolean },
): Promise<Recording> {
  const { model, layout, network } = solver;
  const length = Math.min(frames, model.steps + 1);
  const steps = Array.from({ length }, (_, i) => Math.round(i * model.steps / (length - 1)));
  /** The last state keeps the signals of the step that made it. */
  const acting = (step: number): number => Math.min(step, model.steps - 1);
  const snapshots: Reals[][] = [];
  const snap = async (sweep: Sweep, step: number, slot: number): Promise<void> => {
    if (fields) sweep.call("report_stress()", acting(step), slot);
    const more = fields ? [layout.state(slot, "v"), layout.record("bar", "F")] : [];
    snapshots.push(await sweep.read(layout.state(slot, "x"), ...more));
  };
  const rollout = await runForward(solver, inputs, {
    ...options,
    look: (sweep, step, slot) =>
      step === steps[snapshots.length] ? snap(sweep, step, slot) : undefined,
  });
  const { activations, converted: { home, scales } } = rollout;
  const channels = model.parts
    .map(({ actuators }) => actuators.map(({ channel }) => model.channels.indexOf(channel)));
  const recording: Recording = {
    dim: model.dim,
    spacing: model.spacing,
    parts: model.parts.map(({ name, start, count }) => ({ name, start, count })),
    colliders: structuredClone(model.colliders),
    frames: steps.map((step) => {
      const at = signalOffset(network, acting(step));
      const [x, v, stress] = snapshots.shift()!;
      return {
        time: step * model.dt,
        positions: scenePositions(model, home, x),
        actuation: Float64Array.from(
          channels,
          (own) => sum(own.map((channel) => activations[at + channel] / own.length)),
        ),
        ...fields && { velocities: scaled(v, scales.speed), stress: scaled(stress, scales.stress) },
      };
    }),
  };
  const { mass } = inputs;
  const youngsModulus = youngsModuli(model, inputs);
  for (const [name, values] of Object.entries({ volumes: model.volume, mass, youngsModulus })) {
    Object.defineProperty(recording, name, { value: values.slice(), enumerable: false });
  }
  outcomes.set(recording, () => outcomeOf(solver, rollout));
  return recording;
}
