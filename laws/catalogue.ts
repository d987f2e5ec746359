/** Every built-in law by name, for the code that treats all the laws of a family alike. */

import * as actuators from "./actuators.ts";
import * as colliders from "./colliders.ts";
import type { ActuatorLaw, ColliderLaw, MaterialLaw, Parameter } from "./law.ts";
import * as materials from "./materials.ts";

export const MATERIALS: Readonly<Record<string, MaterialLaw>> = { ...materials };

// A law is only ever handed values that were checked against its own parameters.
export const ACTUATORS = { ...actuators } as unknown as Readonly<Record<string, ActuatorLaw>>;
export const COLLIDERS = { ...colliders } as unknown as Readonly<Record<string, ColliderLaw>>;

/** The material of a part that names none. */
export const DEFAULT_MATERIAL = "corotated";

/**
 * The parameters of all the built-in materials. Laws that use the same name share the parameter,
 * but for its default, which here is the default material's.
 */
export const MATERIAL_PARAMETERS: Readonly<Record<string, Parameter>> = Object.assign(
  {},
  ...[...Object.values(MATERIALS), MATERIALS[DEFAULT_MATERIAL]].map((law) => law.parameters),
);
