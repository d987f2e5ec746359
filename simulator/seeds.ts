/** Turns an objective's gradient into what the backward sweep starts from. */

import type { Seeds } from "../adjoint/backward.ts";
import { PliantError } from "../common/errors.ts";
import { largest, scaled } from "../common/vectors.ts";
import type { Scales } from "../engine/scales.ts";
import { signalOffset } from "../engine/network.ts";
import { columnOf, stepsAround, trackCount, trackIndex } from "../engine/observed.ts";
import type { Solver } from "../engine/solver.ts";
import { OUTCOME_ARRAYS, type OutcomeGradient } from "./objective.ts";
import type { Outcome } from "./outcome.ts";

function checked(name: string, values: ArrayLike<number>, length: number): Float64Array {
  const copy = new Float64Array(values);
  if (copy.length === length && Number.isFinite(largest(copy))) return copy;
  const got = copy.length === length ? "one that is not finite" : copy.length;
  throw new PliantError(
    `An objective's gradient.${name}: wanted ${length} finite numbers; got ${got}.`,
  );
}

export function seedsOf(
  solver: Solver,
  scales: Scales,
  outcome: Outcome,
  gradient: OutcomeGradient,
): Seeds {
  const { model, layout, network } = solver;
  const seeds: Seeds = {};
  const known: readonly string[] = [...OUTCOME_ARRAYS, "readings"];
  const unknown = Object.keys(gradient ?? { nothing: 0 }).find((key) => !known.includes(key));
  if (unknown) {
    throw new PliantError(
      `An objective's gradient: wanted any of ${known.join(", ")}; got ${unknown}.`,
    );
  }
  const [x, v, F, signals] = OUTCOME_ARRAYS.map((name) =>
    gradient[name] && checked(name, gradient[name], outcome[name].length)
  );
  if (x) seeds.positions = scaled(x, scales.length);
  if (v) seeds.velocities = scaled(v, scales.speed);
  if (F) seeds.deformations = F;
  if (signals) {
    const channels = model.channels.length;
    seeds.activations = new Float64Array(layout.table("activationBar").length);
    for (let i = 0; i < signals.length; i++) {
      seeds.activations[signalOffset(network, Math.floor(i / channels)) + i % channels] +=
        signals[i];
    }
  }
  for (const { quantity, part, time, gradient: given } of gradient.readings ?? []) {
    const vector = checked("readings", given, model.dim);
    const scale = quantity === "centre" ? scales.length : scales.speed;
    const rows = seeds.observed ??= new Map();
    const column = columnOf(model, quantity, trackIndex(model, part));
    for (const [step, weight] of stepsAround(model, time)) {
      if (weight === 0) continue;
      if (!rows.has(step)) rows.set(step, new Float64Array(2 * model.dim * trackCount(model)));
      const row = rows.get(step)!;
      for (let axis = 0; axis < model.dim; axis++) {
        row[column + axis] += weight * scale * vector[axis];
      }
    }
  }
  return seeds;
}
