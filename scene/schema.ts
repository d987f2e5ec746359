/** Checks that a value has the form of a scene. What depends on sampling is checked later. */

import { parse, wrongField } from "../common/checks.ts";
import { describeScene } from "./description/scene.ts";
import { dimensionOf } from "./dimension.ts";
import { checkLaws, checkPlacesOfValues } from "./law_checks.ts";
import { checkMeshedParts } from "./listed_shapes.ts";
import { checkDeclaredUnits } from "./parameter_units.ts";
import type { Scene } from "./types.ts";

export { dimensionOf };

/** Returns a checked copy of the scene, or throws naming the first few fields that are wrong. */
export function parseScene(value: unknown): Scene {
  const description = describeScene(dimensionOf(value)).scene;
  // These two come first, as they know more of their mistakes' causes than the description does.
  checkDeclaredUnits(Object(value).laws);
  checkPlacesOfValues(value, description);
  const checked: unknown = parse("scene", description, value);
  // `Scene` is generated from the description, so whatever passes it has that type.
  const given = value as Scene;
  // Zod silently drops a key named "__proto__", so names are checked in the scene as it was given.
  for (const field of ["parts", "laws"] as const) {
    if (!Object.hasOwn(given[field] ?? {}, "__proto__")) continue;
    throw wrongField([field, "__proto__"], "JavaScript reserves this name; choose another");
  }
  checkMeshedParts(given);
  checkLaws(given);
  return structuredClone(checked as Scene);
}
