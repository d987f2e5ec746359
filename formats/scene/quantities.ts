/** Turns the quantities of a scene file, such as "15 mm", into numbers in SI units. */

import { withFieldPath } from "../../common/checks.ts";
import {
  childOf,
  type Fields,
  meaningOf,
  type Path,
  schemaFor,
  type z,
} from "../../common/description.ts";
import type { DisplayUnits } from "../../common/display_units.ts";
import { findUnit, parseQuantity, type Quantity, unitIn } from "../../common/units.ts";

/** What the numbers in a field measure. */
interface FieldUnit {
  unit?: Quantity;
  inDegrees?: boolean;
}

function numberOf(text: string, unit: Quantity, path: Path, inDegrees?: boolean): number {
  const value = withFieldPath(path, () => parseQuantity(text, unit));
  return inDegrees ? Number((value * 180 / Math.PI).toPrecision(13)) : value;
}

/** Of units that are used as often, the first wins. */
function commonest(written: [Quantity, string][]): DisplayUnits {
  const choices = [...Map.groupBy(written, ([quantity]) => quantity)].map(([quantity, own]) => {
    const alike = [...Map.groupBy(own, ([, unit]) => findUnit(unit, quantity)).values()];
    return alike.reduce((a, b) => b.length > a.length ? b : a)[0];
  });
  return Object.fromEntries(choices);
}

/**
 * Converts in place each text that stands where `description` expects a quantity. If there was any, it
 * gives the unit that each was most often written in. What does not fit the description is left for the checks that follow. The scene's
 * `laws` and `readouts` tell the units of their own parameters and values.
 */
export function convertQuantities(
  root: Fields,
  description: z.ZodType,
  { laws, readouts }: { laws?: unknown; readouts?: unknown },
): DisplayUnits | undefined {
  const written: [Quantity, string][] = [];
  const ofFiles: [Quantity, string][] = [];

  /** Converts what is inside an object or a list, which is in a field with the `outer` scale. */
  function visit(parent: object, schema: z.ZodType, at: Path, outer: FieldUnit): void {
    const owner = parent as Fields;
    const form = schemaFor(schema, parent);
    for (const key of Array.isArray(parent) ? parent.keys() : Object.keys(parent)) {
      const value = owner[key];
      const child = typeof value !== "number" && childOf(form, key);
      if (!child) continue;
      const path = [...at, key];
      const { unit: measure = outer.unit, inDegrees = outer.inDegrees } = meaningOf(child);
      const unit = typeof measure === "function"
        ? measure({ path, owner, laws, readouts })
        : measure;
      if (typeof value === "object" && value !== null) {
        visit(value, child, path, { unit, inDegrees });
      }
      if (typeof value !== "string") continue;
      if (key === "unit" && "file" in owner && findUnit(value, "length")) {
        ofFiles.push(["length", value]);
      }
      if (!unit) continue;
      owner[key] = numberOf(value, unit, path, inDegrees);
      written.push([unit, unitIn(value)]);
    }
  }

  visit(root, description, [], {});
  return written.length > 0 ? commonest([...written, ...ofFiles]) : undefined;
}
