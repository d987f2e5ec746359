/** Each part's material: its law, and the values that the part and the scene give its parameters. */

import { wrongField } from "../common/checks.ts";
import { quoted } from "../common/errors.ts";
import { MATERIAL_PARAMETERS } from "../laws/catalogue.ts";
import type { MaterialLaw, MaterialValues } from "../laws/law.ts";
import { lawNameOf, lawOf } from "../scene/material_laws.ts";
import type { Material, Scene } from "../scene/types.ts";
import type { ModelPart, SceneInputs } from "./model.ts";

/** The laws that the parts use, by name, in the order of their first use. */
export function materialsOf(scene: Scene): Map<string, MaterialLaw> {
  const names = Object.keys(scene.parts).map((part) => lawNameOf(scene, part));
  return new Map(names.map((name) => [name, lawOf(scene, name)]));
}

/** The inputs that describe materials: two that every model has, then the laws' other parameters. */
export function parameterInputs(laws: Iterable<Pick<MaterialLaw, "parameters">>): string[] {
  const declared = [...laws].flatMap((law) => Object.keys(law.parameters));
  return [...new Set(["youngsModulus", "poissonRatio", ...declared])];
}

/** Where a material or a shape of particles keeps a parameter's value. */
export function pathOfParameter(name: string): string[] {
  return Object.hasOwn(MATERIAL_PARAMETERS, name) ? [name] : ["parameters", name];
}

/** The parameters' values that a material or a shape of particles states, by name. */
export function statedValues<Value>(
  holder: { parameters?: Readonly<Record<string, Value>> } = {},
): Record<string, Value> {
  const builtIn = Object.entries(holder).filter(([key]) => Object.hasOwn(MATERIAL_PARAMETERS, key));
  const all = [...builtIn, ...Object.entries(holder.parameters ?? {})];
  return Object.fromEntries(all.filter(([, value]) => value !== undefined));
}

/** A part's own values, and otherwise the scene's, whose moduli `relativeStiffness` multiplies. */
export function partValues(scene: Scene, part: string, law: MaterialLaw): Record<string, number> {
  const { material } = scene.parts[part];
  const ratio = material?.relativeStiffness ?? scene.material?.relativeStiffness ?? 1;
  const inherited = statedValues(scene.material);
  for (const name of Object.keys(inherited)) {
    const { unit } = law.parameters[name] ?? MATERIAL_PARAMETERS[name] ?? {};
    if (unit === "stress") inherited[name] *= ratio;
  }
  return { ...inherited, ...statedValues(material) };
}

/** Warns of each value for a parameter that the law in use does not have. */
export function unusedValues(scene: Scene, materials: Map<string, MaterialLaw>): string[] {
  const warnings: string[] = [];
  const check = (path: string[], holder: Pick<Material, "parameters">, parts: string[]): void => {
    const models = [...new Set(parts.map((part) => lawNameOf(scene, part)))];
    const used = models.flatMap((model) => Object.keys(materials.get(model)!.parameters));
    const isRelative = parts.flatMap((part) => scene.parts[part].actuator ?? [])
      .some((actuator) => "relative" in actuator && actuator.relative);
    for (const name of Object.keys(statedValues(holder))) {
      if (used.includes(name) || (name === "youngsModulus" && isRelative)) continue;
      const at = [...path, ...pathOfParameter(name)];
      const problem = `the model ${quoted(models)} has only the parameters ${
        quoted(new Set(used))
      }`;
      warnings.push(wrongField(at, `has no effect, as ${problem}`).message);
    }
  };
  check(["material"], scene.material ?? {}, Object.keys(scene.parts));
  for (const [name, { material = {}, shape }] of Object.entries(scene.parts)) {
    check(["parts", name, "material"], material, [name]);
    if (shape.type === "particles") check(["parts", name, "shape"], shape as Material, [name]);
  }
  return warnings;
}

/**
 * Returns a function that gives `measure` of a particle's parameters. Neighbours mostly have the
 * same values, so it measures again only when they differ from those of the particle before.
 */
export function perParticle(
  part: ModelPart,
  inputs: SceneInputs,
  measure: (values: MaterialValues) => number,
): (particle: number) => number {
  const names = Object.keys(part.parameters);
  const columns = names.map((name) => inputs[name]);
  const latest = new Float64Array(names.length).fill(NaN);
  const values: Record<string, number> = {};
  let result = NaN;
  return (particle) => {
    let changed = false;
    for (let k = 0; k < columns.length; k++) {
      if (columns[k][particle] === latest[k]) continue;
      values[names[k]] = latest[k] = columns[k][particle];
      changed = true;
    }
    if (changed) result = measure(values);
    return result;
  };
}
