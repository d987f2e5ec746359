/** Describes a material, and the laws that a scene may define for itself. */

import { byName, choice, number, object, positive, text } from "../../common/checks.ts";
import {
  annotate,
  field,
  type FieldSite,
  optionalField,
  publicType,
  type z,
} from "../../common/description.ts";
import { count } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import { QUANTITIES, type Quantity } from "../../common/units.ts";
import { DEFAULT_MATERIAL, MATERIAL_PARAMETERS, MATERIALS } from "../../laws/catalogue.ts";
import { unitOfValues } from "../parameter_units.ts";
import { additionFields } from "./additions.ts";
import { name, withinBounds } from "./values.ts";

/**
 * The fields that give values to the parameters of materials: one for each built-in parameter, and
 * `parameters` for the rest. `each` turns the schema of a number into that of a field's value.
 */
export function parameterValueFields(
  each: (value: z.ZodNumber) => z.ZodType,
  explain: (about: string) => string,
): { builtIn: Record<string, z.ZodType>; parameters: z.ZodType } {
  const builtIn = Object.entries(MATERIAL_PARAMETERS).map(([key, parameter]) => {
    const { about = "", unit } = parameter;
    return [key, optionalField(each(withinBounds(parameter)), explain(about), unit)];
  });
  const unit = (site: FieldSite): Quantity | undefined =>
    unitOfValues(site, site.path.at(-1), site.path);
  const parameters = optionalField(
    byName(annotate(each(number.clone()), { unit }), "values"),
    explain(
      "Values by name, for the parameters of the scene's own `laws`, and for those of `fibres` and " +
        "`prony`, such as `pronyG1`.",
    ),
  );
  return { builtIn: Object.fromEntries(builtIn), parameters };
}

export function describeMaterial(dim: number): z.ZodObject {
  const models = Object.entries(MATERIALS).map(([key, law]) => `- \`"${key}"\`: ${law.about}`);
  const { builtIn, parameters } = parameterValueFields((value) => value, (about) => about);
  return publicType(
    "Material",
    "What a part is made of. A part takes what it leaves out from the scene's material.",
    object({
      model: optionalField(
        annotate(name.clone(), { suggestions: Object.keys(MATERIALS) }),
        `The name of one of the scene's \`laws\`, or of a built-in law. ` +
          `Default \`"${DEFAULT_MATERIAL}"\`.\n${models.join("\n")}`,
      ),
      ...builtIn,
      density: optionalField(positive, "Mass per volume (per area in 2D).", "density"),
      relativeStiffness: optionalField(
        positive,
        "For a part with no `youngsModulus` of its own: how many times the scene's it has. In " +
          "the scene's material, it holds for the parts that give neither. Default 1.",
      ),
      parameters,
      ...additionFields(dim),
    }),
  );
}

/** From `least` to `most` items under names of the user's own. */
export function someByName<T extends z.ZodType>(
  item: T,
  plural: string,
  least: number,
  most: number,
): z.ZodRecord<z.ZodString, T> {
  return byName(item, plural).refine(
    (items) => Object.keys(items).length >= least && Object.keys(items).length <= most,
    least > 0 ? `from ${least} to ${most} ${plural}` : `at most ${most} ${plural}`,
  );
}

function describeLawParameter(): z.ZodObject {
  // The path ends in the parameter's name, and then the field's.
  const unit = (site: FieldSite): Quantity | undefined =>
    unitOfValues(site, site.path.at(-2), site.path);
  return publicType(
    "LawParameter",
    "A number that a law reads. It has a value at every particle, and is an input with a gradient.",
    object({
      about: optionalField(text, "What it means."),
      unit: optionalField(
        choice(...QUANTITIES),
        'What it measures. A scene file may then give it with a unit, as in "20 kPa".',
      ),
      above: optionalField(number, "Its values must be greater than this.", unit),
      below: optionalField(number, "Its values must be less than this.", unit),
      default: optionalField(number, "Its value where a material leaves it out.", unit),
    }),
  );
}

export function describeLaw(): z.ZodObject {
  // The message is made only when needed, as the first call of `count` takes about 20 ms.
  const tooLong = { error: () => `at most ${count(LIMITS.lawCharacters)} characters of WGSL` };
  return publicType(
    "Law",
    "A material of your own: its parameters, and its energy in WGSL. docs/laws.md explains it.",
    object({
      about: optionalField(text, "What the material is."),
      parameters: field(
        someByName(describeLawParameter(), "parameters", 1, LIMITS.parametersPerLaw),
        "The numbers that it reads, by name. The WGSL sees them as the fields of `Parameters`.",
      ),
      state: optionalField(
        someByName(choice("f32", "Vec", "Mat"), "types", 0, LIMITS.stateVariablesPerLaw),
        "The type of each variable that a particle keeps from step to step, by name. The WGSL " +
          "sees them as the fields of `State`. They start at zero.",
      ),
      wgsl: field(
        text.max(LIMITS.lawCharacters, tooLong),
        "Defines `energy(F: Mat, p: Parameters) -> f32`, the energy in a unit of volume at rest. " +
          "With `state`, the energy takes `s: State` as well, and " +
          "`evolve(F: Mat, p: Parameters, s: State, dt: f32) -> State` gives the next state.",
      ),
    }),
  );
}
