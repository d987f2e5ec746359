/** Each part's actuators, with their channels named and their strengths in the scene's units. */

import { wrongField } from "../common/checks.ts";
import { ACTUATORS } from "../laws/catalogue.ts";
import { valuesOf } from "../laws/slots.ts";
import type { Actuator, Part } from "../scene/types.ts";
import type { ModelPart } from "./model.ts";

/** Multiplies the stresses of an actuator that states them relative to Young's modulus. */
function absolute(actuator: Actuator, part: string, youngsModulus?: number): Actuator {
  const { parameters } = ACTUATORS[actuator.type];
  const values = valuesOf(parameters, actuator);
  if (!values.relative) return actuator;
  if (!youngsModulus) {
    const problem = `wanted a number above 0, as a ${actuator.type} is relative to it; got nothing`;
    throw wrongField(["parts", part, "material", "youngsModulus"], problem);
  }
  const stresses = Object.entries(parameters)
    .filter(([, { unit }]) => unit === "stress")
    .map(([name]) => [name, values[name] as number * youngsModulus]);
  return { ...actuator, ...Object.fromEntries(stresses), relative: false };
}

export function actuatorsOf(
  name: string,
  { actuator }: Part,
  youngsModulus?: number,
): ModelPart["actuators"] {
  const actuators = [actuator ?? []].flat();
  return actuators.map((each, k) => ({
    ...absolute(each, name, youngsModulus),
    channel: each.channel ?? (actuators.length > 1 ? `${name}[${k}]` : name),
  }));
}

/** Whether a part stands for the fluid in a cavity. */
export function isFilling({ actuators }: Pick<ModelPart, "actuators">): boolean {
  return actuators.some(({ type }) => ACTUATORS[type].fillsCavity);
}
