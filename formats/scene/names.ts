/** Checks the names by which an `optimize` section refers to things in its scene. */

import { wrongField } from "../../common/checks.ts";
import type { Path } from "../../common/description.ts";
import { didYouMean, quoted } from "../../common/errors.ts";

/** Refuses a name that is not among `names`, which are those of a `kind` of thing. */
export function checkName(path: Path, name: string, kind: string, names: string[]): void {
  if (names.includes(name)) return;
  const known = `The scene has ${quoted(names.slice(0, 20)) || "none"}.${didYouMean(name, names)}`;
  throw wrongField(path, `there is no ${kind} named ${quoted([name])}. ${known}`);
}
