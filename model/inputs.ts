/** Checks the inputs of one run. */

import { PliantError, quoted } from "../common/errors.ts";
import { strayParticle } from "./grid.ts";
import type { Inputs, Model } from "./model.ts";
import { instability } from "./timing.ts";

/** Inputs that differ from the scene's own, as plain or typed arrays. */
export type InputChanges = { readonly [Name in keyof Inputs]?: ArrayLike<number> };

type Rule = [wanted: string, holds: (value: number) => boolean];

const FINITE: Rule = ["a finite number", () => true];
const POSITIVE: Rule = ["a number above 0", (x) => x > 0];
const RULES: Partial<Record<keyof Inputs, Rule>> = {
  mass: POSITIVE,
  youngsModulus: POSITIVE,
  poissonRatio: ["a ratio above -1 and below 0.5", (x) => x > -1 && x < 0.5],
  friction: ["a number that is 0 or more", (x) => x >= 0],
};

function checked(name: keyof Inputs, values: ArrayLike<number>, length: number): Float64Array {
  if (values?.length !== length) {
    const got = values?.length ?? "no list";
    throw new PliantError(`inputs.${name}: wanted a flat list of ${length} numbers; got ${got}.`);
  }
  const [wanted, holds] = RULES[name] ?? FINITE;
  for (let i = 0; i < length; i++) {
    if (Number.isFinite(values[i]) && holds(values[i])) continue;
    throw new PliantError(`inputs.${name}[${i}]: wanted ${wanted}; got ${values[i]}.`);
  }
  return new Float64Array(values);
}

/** Returns `defaults` with checked copies of `changes` in place. */
export function mergeInputs(defaults: Inputs, changes: InputChanges): Inputs {
  if (typeof changes !== "object" || changes === null) {
    throw new PliantError(`inputs: wanted an object such as { control }; got ${changes}.`);
  }
  const inputs = { ...defaults };
  for (const [key, values] of Object.entries(changes)) {
    if (!Object.hasOwn(defaults, key)) {
      const known = Object.keys(defaults).join(", ");
      throw new PliantError(`inputs: wanted only the fields ${known}; got ${quoted([key])}.`);
    }
    const name = key as keyof Inputs;
    if (values !== undefined) inputs[name] = checked(name, values, defaults[name].length);
  }
  return inputs;
}

/** Like `mergeInputs`, and also refuses changes that the model's grid or step cannot take. */
export function resolveInputs(model: Model, defaults: Inputs, changes: InputChanges): Inputs {
  const inputs = mergeInputs(defaults, changes);
  const { grid, dt } = model;
  const restiffened = changes.mass ?? changes.youngsModulus ?? changes.poissonRatio;
  const problem = (restiffened && instability(model, inputs, grid.dx, dt)) ||
    (changes.position && strayParticle(model, inputs.position, grid));
  if (problem) throw new PliantError(`With these inputs, ${problem}.`);
  return inputs;
}

/** A deep copy, so that what a user is handed cannot change what is kept. */
export function copyInputs(inputs: Inputs): Inputs {
  return structuredClone(inputs);
}

/** Inputs of the same sizes, all zero: the start of a gradient. */
export function zeroInputs(like: Inputs): Inputs {
  const zero = { ...like };
  for (const name of Object.keys(like) as (keyof Inputs)[]) {
    zero[name] = new Float64Array(like[name].length);
  }
  return zero;
}
