/** Turns the quantities of a scene file, such as "15 mm", into numbers in SI units. */

import { withFieldPath, wrongField } from "../../common/checks.ts";
import { parseQuantity, type Quantity } from "../../common/units.ts";
import { BOUNDS, fieldOf } from "./fields.ts";
import { type Fields, isFields, type Path } from "./json.ts";

/** The fields whose keys are the user's own names. */
const NAMED = ["parts", "markers", "signals", "legend"];

/** What a term measures, if that has a unit. */
function kindOfTerm({ type, squared }: Fields): Quantity | undefined {
  if (type === "distanceTo" || type === "travel") return squared ? "area" : "length";
  if (squared) return undefined;
  return type === "tracks" ? "area" : type === "rmsSpeed" ? "speed" : undefined;
}

/** Converts in place, and says whether there was anything to convert. */
export function convertQuantities(root: Fields): boolean {
  const path: PropertyKey[] = [];
  let found = false;

  function quantity(text: string, kind: Quantity, at: Path): number {
    found = true;
    const value = withFieldPath(at, () => parseQuantity(text, kind));
    // Bare angles are in degrees.
    return kind === "angle" ? Number((value * 180 / Math.PI).toPrecision(13)) : value;
  }

  function visit(
    parent: Fields | unknown[],
    key: string | number,
    kind?: Quantity,
    named = false,
  ): void {
    const value = (parent as Fields)[key];
    if (typeof value === "number") return;
    path.push(key);
    if (typeof value === "string" && kind) (parent as Fields)[key] = quantity(value, kind, path);
    else if (Array.isArray(value)) {
      const keyframe = path[0] === "signals" && path.length === 3;
      for (let i = 0; i < value.length; i++) visit(value, i, keyframe && i === 0 ? "time" : kind);
    } else if (isFields(value) && named) {
      for (const name of Object.keys(value)) visit(value, name, kind);
    } else if (isFields(value)) visitFields(value);
    path.pop();
  }

  function visitFields(fields: Fields): void {
    for (const key of Object.keys(fields)) {
      const kind = BOUNDS.includes(key)
        ? kindOfTerm(fields)
        : fieldOf(key, String(path.at(-1)), fields.type)?.[1];
      if (key === "range" && (fields.type === "stiffness" || fields.type === "density")) {
        if ([fields.range].flat().some((bound) => typeof bound === "string")) {
          const wanted = "wanted plain multiples of the scene's own value, such as [0.25, 4]";
          throw wrongField([...path, key], wanted);
        }
      }
      visit(fields, key, kind, NAMED.includes(key));
    }
  }

  visitFields(root);
  return found;
}
