/** A material's moduli are its parameters that are stresses. Scaling them all scales its stiffness. */

import { PliantError, quoted } from "../common/errors.ts";
import type { ModelPart } from "../model/model.ts";

export function moduliOf({ parameters }: ModelPart): string[] {
  return Object.keys(parameters).filter((name) => parameters[name].unit === "stress");
}

/** The inputs that hold the moduli of some parts. `variable` names who asks, for the error. */
export function modulusInputs(variable: string, parts: readonly ModelPart[]): string[] {
  const without = parts.find((part) => moduliOf(part).length === 0);
  if (!without) return [...new Set(parts.flatMap(moduliOf))];
  throw new PliantError(
    `${variable}: the ${quoted([without.material])} material of part ${
      quoted([without.name])
    } has ` +
      'no modulus to scale. Give its moduli the unit "stress" in the law, or use parameter().',
  );
}
