/** What the parameters of materials measure. A name measures the same thing throughout a scene. */

import { wrongField } from "../common/checks.ts";
import { isFields } from "../common/description.ts";
import { quoted } from "../common/errors.ts";
import { QUANTITIES, type Quantity } from "../common/units.ts";
import { MATERIAL_PARAMETERS } from "../laws/catalogue.ts";

/**
 * The unit that the scene's `laws` declare for a parameter, or else that of the built-in parameter
 * of the same name. Neither argument need have been checked. Laws that disagree are refused.
 */
export function unitOfParameter(name: unknown, laws: unknown): Quantity | undefined {
  if (typeof name !== "string") return undefined;
  const builtIn = MATERIAL_PARAMETERS[name]?.unit;
  let first: { law: string; unit?: Quantity } | undefined;
  for (const [law, declaration] of Object.entries(isFields(laws) ? laws : {})) {
    const { parameters } = Object(declaration);
    if (!isFields(parameters) || !Object.hasOwn(parameters, name)) continue;
    const { unit = builtIn } = Object(parameters[name]);
    // An unknown unit is reported when the scene is checked.
    if (unit !== undefined && !QUANTITIES.includes(unit)) return undefined;
    first ??= { law, unit };
    if (unit === first.unit) continue;
    const has = (unit?: Quantity): string => unit ? `a unit of ${unit}` : "no unit";
    throw wrongField(
      ["laws", law, "parameters", name, "unit"],
      `this parameter has ${has(unit)} here, but ${has(first.unit)} in the law ` +
        `${quoted([first.law])}. Give both the same unit, or rename one`,
    );
  }
  return first ? first.unit : builtIn;
}
