/** What a finished run shows, in the scene's units. */

import { brief, PliantError, quoted } from "../scene/errors.ts";
import type { Model } from "../scene/model.ts";
import { sum, zeros } from "../scene/vectors.ts";
import type { Rollout } from "./forward.ts";
import type { Recording } from "./recording.ts";
import type { Engine } from "./sweep.ts";
import { scaled, scenePositions } from "./units.ts";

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
  /** A part's centre of mass at a time (by default, the end), linear between steps. */
  centre(part: string, time?: number): number[];
  /** The velocity of that centre. */
  velocity(part: string, time?: number): number[];
}

export function partIndex({ parts }: Pick<Model, "parts">, name: string): number {
  const index = parts.findIndex((part) => part.name === name);
  if (index >= 0) return index;
  const names = quoted(parts.map((part) => part.name));
  throw new PliantError(`There is no part named ${quoted([name])}. The parts are ${names}.`);
}

/** The two entries of the table `observed` that a reading blends, each with its weight. */
export function observationTaps(
  model: Model,
  quantity: "centre" | "velocity",
  part: string,
  time: number = model.steps * model.dt,
): [offset: number, weight: number][] {
  const { dim, dt, steps, parts } = model, index = partIndex(model, part);
  if (!(time >= 0 && time <= steps * dt * (1 + 1e-9))) {
    throw new PliantError(`Wanted a time from 0 to ${brief(steps * dt, 9)}; got ${time}.`);
  }
  const exact = Math.min(time / dt, steps), before = Math.min(Math.floor(exact), steps - 1);
  const offset = (step: number): number =>
    (step * parts.length + index) * 2 * dim + (quantity === "centre" ? 0 : dim);
  return [[offset(before), before + 1 - exact], [offset(before + 1), exact - before]];
}

/** Where a step's first signal is in the rows of units. */
export function signalOffset({ network }: Engine, step: number): number {
  return Math.floor(step / network.period) * network.units + network.firstSignal;
}

export function outcomeOf(engine: Engine, rollout: Rollout): Outcome {
  const { model } = engine, { dim, dt, steps, grid } = model, channels = model.channels.length;
  const { scales, home, anchors } = rollout.converted;
  const read = (quantity: "centre" | "velocity", part: string, time?: number): number[] => {
    const taps = observationTaps(model, quantity, part, time);
    return zeros(dim).map((_, axis) => sum(taps.map(([at, w]) => w * rollout.observed[at + axis])));
  };
  const signals = new Float64Array(steps * channels);
  for (let step = 0; step < steps; step++) {
    const at = signalOffset(engine, step);
    for (let c = 0; c < channels; c++) signals[step * channels + c] = rollout.units[at + c];
  }
  return {
    dim,
    dt,
    steps,
    duration: steps * dt,
    target: [...rollout.inputs.target],
    positions: scenePositions(model, home, rollout.x),
    velocities: scaled(rollout.v, scales.speed),
    deformations: rollout.F,
    signals,
    centre: (part, time) =>
      read("centre", part, time).map((x, axis) =>
        grid.origin[axis] + grid.dx * (anchors[partIndex(model, part)][axis] + x)
      ),
    velocity: (part, time) => read("velocity", part, time).map((v) => v * scales.speed),
  };
}

/** The recording of a rollout that took a snapshot at each of `steps`. */
export function recordingOf(engine: Engine, rollout: Rollout, steps: number[]): Recording {
  const { model } = engine;
  return {
    dim: model.dim,
    spacing: model.spacing,
    parts: model.parts.map(({ name, start, count }) => ({ name, start, count })),
    colliders: structuredClone(model.colliders),
    volumes: model.volume.slice(),
    mass: rollout.inputs.mass.slice(),
    youngsModulus: rollout.inputs.youngsModulus.slice(),
    frames: steps.map((step, i) => {
      const at = signalOffset(engine, Math.min(step, model.steps - 1));
      return {
        time: step * model.dt,
        positions: scenePositions(model, rollout.converted.home, rollout.snapshots[i]),
        actuation: Float64Array.from(
          model.parts,
          ({ drives }) => sum(drives.map((d) => rollout.units[at + d.channel] / drives.length)),
        ),
      };
    }),
  };
}
