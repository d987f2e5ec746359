/** Flags that pick some of a list of names. */

import { UsageError } from "../cli/main.ts";
import { quoted } from "../common/errors.ts";

/** The `known` names that `text` lists between commas, in their own order; by default, all. */
export function namesFlag(flag: string, text: string | undefined, known: string[]): string[] {
  const given = text?.split(",") ?? known;
  const unknown = given.filter((name) => !known.includes(name));
  if (unknown.length === 0) return known.filter((name) => given.includes(name));
  throw new UsageError(`--${flag} takes any of ${known.join(",")}, not ${quoted(unknown)}.`);
}
