/** Finds the law that a material names, among the scene's own and the built-in ones. */

import { additionsFor, withAdditions } from "../laws/additions.ts";
import { DEFAULT_MATERIAL, MATERIAL_PARAMETERS, MATERIALS } from "../laws/catalogue.ts";
import type { MaterialLaw } from "../laws/law.ts";
import { addedValues, inheritedMaterial } from "./added_values.ts";
import { dimensionOf } from "./dimension.ts";
import { valuedShape } from "./listed_shapes.ts";
import type { Scene } from "./types.ts";

/** The name of the law that a part gives as its `model`. */
export function lawNameOf(scene: Scene, part: string): string {
  return scene.parts[part].material?.model ?? scene.material?.model ?? DEFAULT_MATERIAL;
}

/** A law of the scene's own, or a built-in one. */
export function lawOf({ laws = {} }: Scene, name: string): MaterialLaw {
  if (!Object.hasOwn(laws, name)) return MATERIALS[name];
  // A parameter that has a built-in name takes what it leaves out from the built-in one.
  const parameters = Object.entries(laws[name].parameters).map(([key, own]) => {
    const { wanted: _wanted, ...builtIn } = MATERIAL_PARAMETERS[key] ?? {};
    const stated = Object.entries(own).filter(([, value]) => value !== undefined);
    return [key, { ...builtIn, ...Object.fromEntries(stated) }];
  });
  return { ...laws[name], parameters: Object.fromEntries(parameters) };
}

/** A part's whole law, with any fibres and Prony terms, under a name such as "yeoh + fibres". */
export function materialOf(scene: Scene, part: string): { name: string; law: MaterialLaw } {
  const { material = {}, shape } = scene.parts[part];
  const materials = [inheritedMaterial(scene, part), material];
  // A saved design has no lists, and gives all the values on its shapes.
  const stated = [
    ...materials.flatMap(addedValues).map(({ name }) => name),
    ...[...materials, valuedShape(shape)].flatMap((each) => Object.keys(each?.parameters ?? {})),
  ];
  const additions = stated.length > 0 ? additionsFor(new Set(stated), dimensionOf(scene)) : [];
  const model = lawNameOf(scene, part);
  return {
    name: [model, ...additions.map(({ name }) => name)].join(" + "),
    law: withAdditions(model, lawOf(scene, model), additions),
  };
}

/** The names of the scene's own laws that no part is made of. */
export function unusedLaws(scene: Scene): string[] {
  const used = Object.keys(scene.parts).map((part) => lawNameOf(scene, part));
  return Object.keys(scene.laws ?? {}).filter((name) => !used.includes(name));
}
