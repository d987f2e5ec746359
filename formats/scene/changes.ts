/** Replaces a scene file's values by their paths, for `--set` and the option `set`. */

import { type Fields, isFields, type Path } from "../../common/description.ts";
import { didYouMean, PliantError, quoted } from "../../common/errors.ts";

/** One step of a path: `.name`, `[0]` or `["any name"]`. */
const STEP = /\.([^.[\]]+)|\[(\d+)\]|\["([^"]*)"\]/gy;

/** Sets the field at a path such as `parts.leg.shape.min[0]`, or removes it if `value` is null. */
export function setField(root: Fields, dotted: string, value: unknown): Path {
  const refuse = (problem: string): never => {
    throw new PliantError(`Cannot set ${quoted([dotted])}: ${problem}`);
  };
  const text = dotted.startsWith("[") ? dotted : `.${dotted}`;
  const steps = [...text.matchAll(STEP)];
  const keys = steps.map((step) => step[1] ?? step[2] ?? step[3]);
  if (steps.map(([all]) => all).join("") !== text || keys.includes("__proto__")) {
    refuse("wanted a path such as material.youngsModulus or gravity[1].");
  }
  let parent: unknown = root;
  for (const [depth, key] of keys.entries()) {
    const above = quoted([keys.slice(0, depth).join(".")]);
    if (Array.isArray(parent)) {
      const inside = /^\d+$/.test(key) && Number(key) < parent.length;
      if (!inside) refuse(`${above} is a list of ${parent.length}, numbered from 0.`);
    } else if (!isFields(parent)) refuse(`${above} has no fields.`);
    const fields = parent as Fields;
    if (depth < keys.length - 1) {
      if (!Object.hasOwn(fields, key)) {
        if (depth === 1 && keys[0] === "parts") {
          refuse(`there is no part ${quoted([key])}.${didYouMean(key, Object.keys(fields))}`);
        }
        if (/^\d+$/.test(keys[depth + 1])) {
          refuse(`the file has no ${quoted([key])}. Set it whole.`);
        }
        fields[key] = {};
      }
      parent = fields[key];
    } else if (value !== null) fields[key] = structuredClone(value);
    else if (Array.isArray(parent)) parent.splice(Number(key), 1);
    else delete fields[key];
  }
  return keys;
}
