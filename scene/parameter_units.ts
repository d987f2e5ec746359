/** What the parameters of materials measure. A name measures the same thing throughout a scene. */

import { wrongField } from "../common/checks.ts";
import { type Fields, type FieldSite, isFields, type Path } from "../common/description.ts";
import { didYouMean, quoted } from "../common/errors.ts";
import { QUANTITIES, type Quantity, quantityOf } from "../common/units.ts";
import { addedParameters } from "../laws/additions.ts";
import { MATERIAL_PARAMETERS } from "../laws/catalogue.ts";

/** Every parameter of a scene's `laws`, which need not have been checked. */
export function declaredParameters(laws: unknown): { law: string; name: string; fields: Fields }[] {
  return Object.entries(isFields(laws) ? laws : {}).flatMap(([law, declaration]) => {
    const { parameters } = Object(declaration);
    return Object.entries(isFields(parameters) ? parameters : {})
      .map(([name, fields]) => ({ law, name, fields: Object(fields) }));
  });
}

/** Refuses a name that no law has, whether built in or among the scene's `laws`. */
export function checkParameterName(name: string, laws: unknown, path: Path): void {
  const declared = declaredParameters(laws).map((parameter) => parameter.name);
  const known = [...new Set([...declared, ...Object.keys(MATERIAL_PARAMETERS)])];
  const all = [...known, ...Object.keys(addedParameters())];
  if (all.includes(name)) return;
  const problem = `no law has the parameter ${quoted([name.slice(0, 60)])}`;
  throw wrongField(path, `${problem}. The laws have ${quoted(known)}.${didYouMean(name, all)}`);
}

/** Refuses a declared `unit` that names no quantity. For a unit such as "kPa", it suggests one. */
export function checkDeclaredUnits(laws: unknown): void {
  for (const { law, name, fields: { unit } } of declaredParameters(laws)) {
    if (unit === undefined || QUANTITIES.includes(unit as Quantity)) continue;
    const given = String(unit).slice(0, 60);
    const hint = didYouMean(quantityOf(given) ?? given, QUANTITIES);
    const wanted = `what the parameter measures, which is one of ${quoted(QUANTITIES)}`;
    const path = ["laws", law, "parameters", name, "unit"];
    throw wrongField(path, `wanted ${wanted}; got ${quoted([given])}.${hint}`);
  }
}

/**
 * The unit that the scene's `laws` declare for a parameter, or else that of the built-in parameter
 * of the same name. The laws must have passed `checkDeclaredUnits`. Any that disagree are refused.
 */
export function unitOfParameter(name: unknown, laws: unknown): Quantity | undefined {
  if (typeof name !== "string") return undefined;
  const builtIn = (MATERIAL_PARAMETERS[name] ?? addedParameters()[name])?.unit;
  let first: { law: string; unit?: Quantity } | undefined;
  for (const { law, fields } of declaredParameters(laws).filter((each) => each.name === name)) {
    const unit = fields.unit as Quantity | undefined ?? builtIn;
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

/**
 * The unit of a file's field that holds values of the parameter `name`, which is written at
 * `namePath`. If the field holds text such as "12 kPa" and there is no unit, the error says why.
 */
export function unitOfValues(site: FieldSite, name: unknown, namePath: Path): Quantity | undefined {
  const { path, owner, laws } = site;
  const unit = unitOfParameter(name, laws);
  const values = [owner[String(path.at(-1))]].flat();
  const text = values.find((value) => typeof value === "string")?.slice(0, 60);
  if (unit || text === undefined || typeof name !== "string") return unit;
  // A law without `parameters` is the true mistake, and is reported when the scene is checked.
  if (Object.values(laws ?? {}).some((law) => !isFields(Object(law).parameters))) return undefined;
  checkParameterName(name, laws, namePath);
  const isOwn = declaredParameters(laws).some((parameter) => parameter.name === name);
  const meant = isOwn && quantityOf(text.replace(/^[-+\d.\s]+(e[-+]?\d+)?/i, ""));
  const cure = meant ? `. To give it so, add "unit": "${meant}" to its declaration in "laws"` : "";
  const wanted = `a plain number, as the parameter ${quoted([name])} declares no unit`;
  throw wrongField(path, `wanted ${wanted}; got ${quoted([text])}${cure}`);
}
