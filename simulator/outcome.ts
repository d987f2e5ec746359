/** What a finished run shows, in the scene's units. */

import { once } from "../common/once.ts";
import { sum } from "../common/vectors.ts";
import type { Rollout } from "../engine/forward.ts";
import { signalOffset } from "../engine/network.ts";
import { type Reading, readingOf, stepsAround, trackCount } from "../engine/observed.ts";
import type { Solver } from "../engine/solver.ts";
import type { Model } from "../model/model.ts";
import { damageWarnings, type LastState } from "../model/mpm_damage.ts";
import { readoutReader } from "./readouts.ts";

/** All that an objective can read of a run. */
export interface Outcome {
  /** 2 or 3. */
  readonly dim: number;
  /** The time step. */
  readonly dt: number;
  /** The number of steps. */
  readonly steps: number;
  /** `steps` × `dt`. */
  readonly duration: number;
  /** The run's input `target`. */
  readonly target: readonly number[];
  /** [particle][axis], at the end. */
  readonly positions: Float64Array;
  /** [particle][axis], at the end. */
  readonly velocities: Float64Array;
  /** [particle][row][column]: the deformation gradient F at the end. */
  readonly deformations: Float64Array;
  /** [step][channel]: the signal that acted in each step. */
  readonly signals: Float64Array;
  /**
   * The centre of mass of a part or a drawn object, or a marker's position, at a time (by default,
   * the end). It is linear between steps.
   */
  centre(part: string, time?: number): number[];
  /** The velocity of that point. */
  velocity(part: string, time?: number): number[];
}

/** An outcome with its scene's read-outs. Every objective is given one. */
export interface MeasuredOutcome extends Outcome {
  /**
   * The value of one of the scene's `readouts` at a time (by default, the end). It is linear
   * between steps.
   */
  readout(name: string, time?: number): number;
}

/** The outcome that a simulator gives. */
export interface FinishedRun extends MeasuredOutcome {
  /**
   * What the last state shows to have gone wrong, such as a part that MPM has let tear or creep, or
   * an equilibrium that is unstable. The checks are made when this is first read. A copy made with
   * `...` does not have it.
   */
  readonly warnings: readonly string[];
}

/** What has gone wrong in a run. Finite elements note it as they go, and MPM's last state shows it. */
export function runWarnings(
  model: Model,
  { inputs, converted, observed }: Pick<Rollout, "inputs" | "converted" | "observed">,
  last: LastState,
): readonly string[] {
  if (model.mesh) return converted.warnings ?? [];
  return damageWarnings(model, inputs, last, observed instanceof Float32Array ? "f32" : "f64");
}

/** Gives an object the property `warnings`, which no spread and no JSON will cause to be computed. */
export function withWarnings<T extends MeasuredOutcome>(
  outcome: T,
  get: () => readonly string[],
): T & FinishedRun {
  return Object.defineProperty(outcome, "warnings", { get }) as T & FinishedRun;
}

export function outcomeOf({ model, network }: Solver, rollout: Rollout): FinishedRun {
  const { dim, dt, steps } = model;
  const channels = model.channels.length;
  const { converted, observed } = rollout;
  const row = 2 * dim * trackCount(model);
  const reader = (quantity: Reading): Outcome["centre"] => (name, time) => {
    const around = stepsAround(model, time);
    const blend = (k: number): number => sum(around.map(([n, w]) => w * observed[n * row + k]));
    return readingOf(model, converted, rollout.inputs.mass, quantity, name, blend);
  };
  const signals = new Float64Array(steps * channels);
  for (let step = 0; step < steps; step++) {
    const at = signalOffset(network, step);
    for (let c = 0; c < channels; c++) signals[step * channels + c] = rollout.activations[at + c];
  }
  const outcome: MeasuredOutcome = {
    dim,
    dt,
    steps,
    duration: steps * dt,
    target: [...rollout.inputs.target],
    ...rollout.last,
    signals,
    centre: reader("centre"),
    velocity: reader("velocity"),
    readout: readoutReader(model, rollout),
  };
  const last = { ...rollout.last, signals: signals.subarray((steps - 1) * channels) };
  return withWarnings(outcome, once(() => runWarnings(model, rollout, last)));
}
