/** Finds the law that a material names, among the scene's own and the built-in ones. */

import { DEFAULT_MATERIAL, MATERIAL_PARAMETERS, MATERIALS } from "../laws/catalogue.ts";
import type { MaterialLaw } from "../laws/law.ts";
import type { Scene } from "./types.ts";

/** The name of a part's law. */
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

/** The names of the scene's own laws that no part is made of. */
export function unusedLaws(scene: Scene): string[] {
  const used = Object.keys(scene.parts).map((part) => lawNameOf(scene, part));
  return Object.keys(scene.laws ?? {}).filter((name) => !used.includes(name));
}
