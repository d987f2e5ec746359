/** The pieces from which scenes and options are checked, each with the words for what it wants. */

import { z } from "npm:zod@4.6.7";
import { PliantError, quoted } from "./errors.ts";

export { z };

export const number = z.number({ error: "a finite number" });
export const positive = number.positive({ error: "a number above 0" });
export const nonNegative = number.nonnegative({ error: "a number that is 0 or more" });
export const flag = z.boolean({ error: "true or false" });
/** Anything, for a field that is checked where it is used. */
export const optional = z.unknown();

export function whole(min: number, max: number): z.ZodNumber {
  const wanted = { error: `a whole number from ${min} to ${max}` };
  return z.number(wanted).int(wanted).min(min, wanted).max(max, wanted);
}

export function list<T extends z.ZodType>(item: T, max: number = Infinity): z.ZodArray<T> {
  return z.array(item, { error: "a list" }).max(max, { error: `at most ${max} entries` });
}

export function oneOrList(item: z.ZodType, max?: number): z.ZodType {
  const many = list(item, max);
  // A union would blame both forms at once; choosing by form keeps the exact path and cause.
  return z.unknown().superRefine((value, context) => {
    const { error } = (Array.isArray(value) ? many : item).safeParse(value, { reportInput: true });
    for (const issue of error?.issues ?? []) context.addIssue({ ...issue });
  });
}

export function object<T extends z.ZodRawShape>(fields: T): z.ZodObject<T, z.core.$strict> {
  return z.strictObject(fields, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `only the fields ${Object.keys(fields).join(", ")}`
        : "an object",
  });
}

export function choice(...values: [string, ...string[]]): z.ZodType {
  return z.enum(values, { error: `one of ${quoted(values)}` });
}

/** Writes a path as it would be typed: `parts["left leg"].shape.min[0]`. */
function pathText(root: string, path: readonly PropertyKey[]): string {
  return path.reduce<string>(
    (text, key) =>
      typeof key === "string" && /^[A-Za-z_]\w*$/.test(key)
        ? `${text}.${key}`
        : `${text}[${JSON.stringify(key)}]`,
    root,
  );
}

/** The error for a field of a scene that is not what it has to be. */
export function wrongField(path: readonly PropertyKey[], problem: string): PliantError {
  return new PliantError(`${pathText("scene", path)}: ${problem}.`);
}

function valueText(value: unknown): string {
  if (value === undefined) return "nothing";
  if (typeof value !== "object" && typeof value !== "string") return String(value).slice(0, 60);
  if (ArrayBuffer.isView(value)) return `a ${value.constructor.name} (use Array.from)`;
  try {
    const text = JSON.stringify(value);
    return text.length > 60 ? `${text.slice(0, 60)}…` : text;
  } catch {
    return "something that is not JSON data";
  }
}

/** Returns what `schema` makes of `value`, or throws naming the first few fields that are wrong. */
export function parse(root: string, schema: z.ZodType, value: unknown): unknown {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const lines = result.error.issues.slice(0, 5).map((issue) => {
    const got = issue.code === "unrecognized_keys" ? quoted(issue.keys) : valueText(issue.input);
    return `${pathText(root, issue.path)}: wanted ${issue.message}; got ${got}.`;
  });
  throw new PliantError(lines.join("\n"));
}

/** Refuses an object of options that has a field which is unknown or wrong. Any may be left out. */
export function checkOptions(root: string, options: unknown, fields: z.ZodRawShape): void {
  parse(root, object(fields).partial(), options);
}
