/** Turns an objective's gradient into what the backward sweep starts from. */

import { observationTaps, type Outcome, signalOffset } from "../engine/outcome.ts";
import type { Engine } from "../engine/sweep.ts";
import { scaled, type Scales } from "../engine/units.ts";
import { PliantError } from "../scene/errors.ts";
import { largest } from "../scene/vectors.ts";
import { OUTCOME_ARRAYS, type OutcomeGradient } from "./objective.ts";

/** Gradients with respect to the engine's numbers. What is missing is zero. */
export interface Seeds {
  /** The last state. */
  x?: Float64Array;
  v?: Float64Array;
  F?: Float64Array;
  /** The tables `observedBar` and `unitBar`. */
  observed?: Float64Array;
  units?: Float64Array;
}

function checked(name: string, values: ArrayLike<number>, length: number): Float64Array {
  const copy = new Float64Array(values);
  if (copy.length === length && Number.isFinite(largest(copy))) return copy;
  const got = copy.length === length ? "one that is not finite" : copy.length;
  throw new PliantError(
    `An objective's gradient.${name}: wanted ${length} finite numbers; got ${got}.`,
  );
}

export function seedsOf(
  engine: Engine,
  scales: Scales,
  outcome: Outcome,
  gradient: OutcomeGradient,
): Seeds {
  const { model, layout } = engine, seeds: Seeds = {};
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
  if (x) seeds.x = scaled(x, scales.length);
  if (v) seeds.v = scaled(v, scales.speed);
  if (F) seeds.F = F;
  if (signals) {
    const channels = model.channels.length;
    seeds.units = new Float64Array(layout.table("unitBar").length);
    for (let i = 0; i < signals.length; i++) {
      seeds.units[signalOffset(engine, Math.floor(i / channels)) + i % channels] += signals[i];
    }
  }
  for (const { quantity, part, time, gradient: given } of gradient.readings ?? []) {
    const vector = checked("readings", given, model.dim);
    const scale = quantity === "centre" ? scales.length : scales.speed;
    seeds.observed ??= new Float64Array(layout.table("observedBar").length);
    for (const [at, weight] of observationTaps(model, quantity, part, time)) {
      for (let axis = 0; axis < model.dim; axis++) {
        seeds.observed[at + axis] += weight * scale * vector[axis];
      }
    }
  }
  return seeds;
}
