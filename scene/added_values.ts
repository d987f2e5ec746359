/** A material's `fibres` and `prony`, as the values of parameters with names such as `pronyG1`. */

import type { Path } from "../common/description.ts";
import { unit } from "../common/vectors.ts";
import { fibreNames } from "../laws/additions/fibres.ts";
import { pronyNames } from "../laws/additions/prony.ts";
import type { Fibres, Material, Scene } from "./types.ts";

/** One parameter's value, and where in the material it is written. */
export interface AddedValue {
  name: string;
  value: number;
  path: Path;
}

function familyValues(family: Fibres, index: number): AddedValue[] {
  const { stiffness, direction = [], around, angle = Math.PI / 2 } = family;
  const names = fibreNames(index + 1, direction.length);
  const at = (field: string): Path => ["fibres", index, field];
  const common = { name: names.stiffness, value: stiffness, path: at("stiffness") };
  // The directions of wound fibres differ from place to place, and are found with the particles.
  if (around) return [common, { name: names.angle, value: angle, path: at("angle") }];
  const along = unit(direction)
    .map((value, axis) => ({ name: names.along[axis], value, path: at("direction") }));
  return [common, ...along];
}

export function addedValues(
  { fibres = [], prony = [] }: Pick<Material, "fibres" | "prony">,
): AddedValue[] {
  const terms = prony.flatMap((term, index) =>
    (["g", "tau"] as const).map((field) => ({
      name: pronyNames(index + 1)[field],
      value: term[field],
      path: ["prony", index, field],
    }))
  );
  return [...fibres.flatMap(familyValues), ...terms];
}

/** The scene's material as a part inherits it: a list of the part's own replaces the whole list. */
export function inheritedMaterial(scene: Scene, part: string): Material {
  const own = scene.parts[part].material;
  return { ...scene.material, ...own?.fibres && { fibres: [] }, ...own?.prony && { prony: [] } };
}
