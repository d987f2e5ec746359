/** Checks that a scene's own laws make sense, and that its materials agree with them. */

import { oneOrList, parse, wrongField } from "../common/checks.ts";
import { isFields, type Path, schemaAt, z } from "../common/description.ts";
import { didYouMean, quoted } from "../common/errors.ts";
import { isReserved } from "../compiler/parse/words.ts";
import { addedParameters } from "../laws/additions.ts";
import { MATERIAL_PARAMETERS, MATERIALS } from "../laws/catalogue.ts";
import type { MaterialLaw } from "../laws/law.ts";
import { addedValues } from "./added_values.ts";
import { withinBounds } from "./description/values.ts";
import { dimensionOf } from "./dimension.ts";
import { type ValuedShape, valuedShape } from "./listed_shapes.ts";
import { lawNameOf, materialOf } from "./material_laws.ts";
import { checkParameterName, declaredParameters, unitOfParameter } from "./parameter_units.ts";
import type { Material, Scene } from "./types.ts";

/** A parameter becomes an input of a run, and these names mean something else there. */
const RESERVED =
  "position velocity mass gravity friction target control density volume loadForce loadMass".split(
    " ",
  );

/** A place that gives values to parameters, and its path. */
type ValueSource = [Material | ValuedShape | undefined, Path];

/** The value in the field that a built-in parameter has to itself, outside `parameters`. */
function builtInValue(source: Material | ValuedShape | undefined, name: string): unknown {
  return Object.hasOwn(MATERIAL_PARAMETERS, name) ? Object(source)[name] : undefined;
}

function checkIdentifier(name: string, path: Path): void {
  if (isReserved(name)) throw wrongField(path, "WGSL reserves this name; choose another");
  if (/^[A-Za-z][A-Za-z0-9_]*$/.test(name)) return;
  const wanted = "a name of ASCII letters, digits and underscores that starts with a letter";
  throw wrongField(path, `wanted ${wanted}`);
}

function checkLaw(law: MaterialLaw, path: Path, scene: Scene): void {
  for (const [name, parameter] of Object.entries(law.parameters)) {
    const at = [...path, "parameters", name];
    if (RESERVED.includes(name) || Object.hasOwn(addedParameters(), name)) {
      throw wrongField(at, "Pliant reserves this name; choose another");
    }
    checkIdentifier(name, at);
    if (name in Object.prototype) {
      throw wrongField(at, "JavaScript reserves this name; choose another");
    }
    // This refuses laws that disagree about the unit.
    unitOfParameter(name, scene.laws);
    const { above, below } = parameter;
    parse("scene", withinBounds({ above }).optional(), below, [...at, "below"]);
    parse("scene", withinBounds(parameter).optional(), parameter.default, [...at, "default"]);
  }
  for (const name of Object.keys(law.state ?? {})) checkIdentifier(name, [...path, "state", name]);
}

/** Refuses the name of a law or of a parameter that nothing declares. */
function checkNames([source, path]: ValueSource, scene: Scene): void {
  if (!source) return;
  const laws = scene.laws ?? {};
  const models = Object.keys({ ...MATERIALS, ...laws });
  if ("model" in source && source.model !== undefined && !models.includes(source.model)) {
    const given = `${quoted([source.model.slice(0, 60)])}.${didYouMean(source.model, models)}`;
    throw wrongField([...path, "model"], `wanted one of ${quoted(models)}; got ${given}`);
  }
  for (const name of Object.keys(source.parameters ?? {})) {
    const at = [...path, "parameters", name];
    checkParameterName(name, laws, at);
    if (builtInValue(source, name) !== undefined) {
      throw wrongField(at, `${quoted([name])} is also given beside "parameters". Leave one out`);
    }
  }
}

/** Refuses fibres whose fields do not go together, and a value that is given in two places. */
function checkAdditions(material: Material | undefined, path: Path, scene: Scene): void {
  if (!material) return;
  for (const [index, { direction, around, angle }] of (material.fibres ?? []).entries()) {
    const at = (field: string): Path => [...path, "fibres", index, field];
    const isFlatWinding = around !== undefined && dimensionOf(scene) === 2;
    if (isFlatWinding && direction) {
      throw wrongField(at("direction"), "in 2D the axis is out of the plane. Leave this out");
    }
    if (!isFlatWinding && !direction) {
      const whose = around ? "the axis" : 'the fibres, or "around" to wind them';
      throw wrongField(at("direction"), `wanted the direction of ${whose}; got nothing`);
    }
    if (angle !== undefined && !around) {
      throw wrongField(at("angle"), 'is for wound fibres. Give "around", a point on their axis');
    }
  }
  for (const { name, path: [list] } of addedValues(material)) {
    if (material.parameters?.[name] === undefined) continue;
    const problem = `${quoted([name])} is also given in ${quoted([String(list)])}. Leave one out`;
    throw wrongField([...path, "parameters", name], problem);
  }
}

/** Checks the value that a part has for each parameter of its law, from the first source with one. */
function checkBounds(law: MaterialLaw, sources: ValueSource[]): void {
  for (const [name, parameter] of Object.entries(law.parameters)) {
    const candidates = sources.flatMap(([source, path]): [unknown, Path][] => [
      [source?.parameters?.[name], [...path, "parameters", name]],
      [builtInValue(source, name), [...path, name]],
    ]);
    const given = candidates.find(([value]) => value !== undefined);
    if (given) parse("scene", oneOrList(withinBounds(parameter)), ...given);
  }
}

/** Refuses a value of an own law's parameter that stands outside `parameters`, in any scene. */
export function checkPlacesOfValues(scene: unknown, description: z.ZodType): void {
  const { laws, material, parts } = Object(scene);
  const declared = declaredParameters(laws);
  if (declared.length === 0) return;
  const holders: [unknown, Path][] = [[material, ["material"]]];
  for (const [name, part] of Object.entries(isFields(parts) ? parts : {})) {
    for (const key of ["material", "shape"]) {
      holders.push([Object(part)[key], ["parts", name, key]]);
    }
  }
  for (const [holder, path] of holders) {
    const form = schemaAt(description, scene, path);
    if (!isFields(holder) || !(form instanceof z.ZodObject) || !form.shape.parameters) continue;
    for (const { law, name } of declared) {
      if (!Object.hasOwn(holder, name) || Object.hasOwn(form.shape, name)) continue;
      const cure = `Write "parameters": { ${quoted([name])}: … }`;
      const problem = `a parameter of the law ${quoted([law])} goes in "parameters"`;
      throw wrongField([...path, name], `${problem}. ${cure}`);
    }
  }
}

/** Takes a scene whose form has been checked. */
export function checkLaws(scene: Scene): void {
  const laws: Readonly<Record<string, MaterialLaw>> = scene.laws ?? {};
  for (const [name, law] of Object.entries(laws)) checkLaw(law, ["laws", name], scene);
  const shared: ValueSource = [scene.material, ["material"]];
  checkNames(shared, scene);
  checkAdditions(scene.material, ["material"], scene);
  for (const [name, { shape, material }] of Object.entries(scene.parts)) {
    const own: ValueSource[] = [
      [valuedShape(shape), ["parts", name, "shape"]],
      [material, ["parts", name, "material"]],
    ];
    for (const source of own) checkNames(source, scene);
    checkAdditions(material, ["parts", name, "material"], scene);
    const model = lawNameOf(scene, name);
    const sources = [...own, shared];
    // The description has already held the built-in laws' own fields to their bounds.
    const isChecked = !Object.hasOwn(laws, model) && !sources.some(([each]) => each?.parameters);
    if (!isChecked) checkBounds(materialOf(scene, name).law, sources);
  }
}
