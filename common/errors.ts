/** The error for a user's mistakes, and helpers that word its messages. */

import { distance } from "npm:fastest-levenshtein@1.0.16";

/**
 * A failure that the user can cure: a wrong scene, an impossible option, a missing device. Its
 * message names the cause and the cure, so it is fit to print without a stack trace.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { PliantError, Simulator } from "@pliant/pliant";
 *
 * await assert.rejects(Simulator.create({ duration: 1, parts: {} }), PliantError);
 * ```
 */
export class PliantError extends Error {
  /** The class's name, as shown before the message. */
  override name = "PliantError";
}

/** Shows a number in a message: `digits` significant digits, without trailing zeros. */
export function brief(value: number, digits: number = 3): string {
  return String(Number(value.toPrecision(digits)));
}

/** Shows a fraction in a message, as a percentage. */
export function percent(fraction: number, digits: number = 2): string {
  return `${brief(100 * fraction, digits)}%`;
}

/** Shows a count in a message, with thousands separated. */
export function count(value: number): string {
  return value.toLocaleString("en", { maximumFractionDigits: 0 });
}

/** Shows a size in a message, rounded up to whole megabytes. */
export function megabytes(bytes: number): string {
  return `${count(Math.ceil(bytes / 1e6))} MB`;
}

/** Shows names in a message, quoted so that a user's text cannot pass for ours. */
export function quoted(names: Iterable<string>): string {
  return Array.from(names, (name) => JSON.stringify(name)).join(", ");
}

/** The name of which `wrong` is most likely a misspelling, if any is close. */
export function nearest(wrong: string, names: readonly string[]): string | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[-_' ]/g, "");
  const typed = plain(wrong.slice(0, 100));
  let best: string | undefined;
  let least = Math.max(2, typed.length / 3) + 0.5;
  for (const name of names) {
    const known = plain(name);
    const apart = distance(typed, known);
    const within = typed.length > 2 && known.length > 2 &&
      (known.includes(typed) || typed.includes(known));
    const score = within ? Math.min(apart, 2) : apart < typed.length ? apart : Infinity;
    if (score < least) [best, least] = [name, score];
  }
  return best;
}

/** A sentence that suggests the nearest name, with a space before it; or nothing. */
export function didYouMean(wrong: string, names: readonly string[]): string {
  const name = nearest(wrong, names);
  return name === undefined ? "" : ` Did you mean ${quoted([name])}?`;
}
