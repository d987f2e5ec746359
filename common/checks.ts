/** The pieces from which scenes and options are checked, each with the words for what it wants. */

import { z } from "npm:zod@4.6.7";
import { didYouMean, PliantError, quoted } from "./errors.ts";

export { z };

export const number = z.number({ error: "a finite number" });
export const positive = number.positive({ error: "a number above 0" });
export const nonNegative = number.nonnegative({ error: "a number that is 0 or more" });
export const flag = z.boolean({ error: "true or false" });
export const callback = z.custom((value) => typeof value === "function", "a function");
export const abortSignal = z.instanceof(AbortSignal, { error: "an AbortSignal" });
/** Anything, for a field that is checked where it is used. */
export const optional = z.unknown();

export function whole(min: number, max: number): z.ZodNumber {
  const wanted = { error: `a whole number from ${min} to ${max}` };
  return z.number(wanted).int(wanted).min(min, wanted).max(max, wanted);
}

export function list<T extends z.ZodType>(item: T, max: number = Infinity): z.ZodArray<T> {
  const any = z.array(item, { error: "a list" });
  return max < Infinity ? any.max(max, { error: `at most ${max} entries` }) : any;
}

/** The two forms behind each schema that `byForm` made, which zod cannot see into. */
export const FORMS: WeakMap<object, z.ZodType[]> = new WeakMap();

/** Checks a list with `many`, and anything else with `one`. */
export function byForm(one: z.ZodType, many: z.ZodType): z.ZodType {
  // A union would blame both forms at once; choosing by form keeps the exact path and cause.
  const schema = z.unknown().superRefine((value, context) => {
    const { error } = (Array.isArray(value) ? many : one).safeParse(value, { reportInput: true });
    for (const issue of error?.issues ?? []) context.addIssue({ ...issue });
  });
  FORMS.set(schema, [one, many]);
  return schema;
}

export function oneOrList(item: z.ZodType, max?: number): z.ZodType {
  return byForm(item, list(item, max));
}

const ONLY = "only the fields ";

export function object<T extends z.ZodRawShape>(fields: T): z.ZodObject<T, z.core.$strict> {
  return z.strictObject(fields, {
    error: (issue) =>
      issue.code === "unrecognized_keys" ? ONLY + Object.keys(fields).join(", ") : "an object",
  });
}

export function choice(...values: [string, ...string[]]): z.ZodType {
  return z.enum(values, { error: `one of ${quoted(values)}` });
}

/** Objects told apart by `type`. */
export function variants(kinds: Record<string, z.ZodRawShape>): z.ZodType {
  const [first, ...rest] = Object.entries(kinds)
    .map(([type, fields]) => object({ type: z.literal(type), ...fields }));
  const error = `an object whose type is one of ${quoted(Object.keys(kinds))}`;
  return z.discriminatedUnion("type", [first, ...rest], { error });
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

/** A line of a message, and the path of the field that it is about. */
export interface FieldIssue {
  path: readonly PropertyKey[];
  text: string;
}

/** An error about fields of a scene. It keeps their paths, so that a file's lines can be found. */
export class FieldError extends PliantError {
  readonly #faults: readonly FieldIssue[];

  constructor(faults: readonly FieldIssue[]) {
    super(faults.map((fault) => fault.text).join("\n"));
    this.#faults = faults;
  }

  get faults(): readonly FieldIssue[] {
    return this.#faults;
  }
}

/** The error for a field of a scene that is not what it has to be. */
export function wrongField(path: readonly PropertyKey[], problem: string): PliantError {
  const text = `${pathText("scene", path)}: ${problem}${/[.?]$/.test(problem) ? "" : "."}`;
  return new FieldError([{ path, text }]);
}

/** Makes a user's mistake one about the field at `path`. Any other error is returned as it is. */
export function atField(path: readonly PropertyKey[], error: unknown): unknown {
  const curable = error instanceof PliantError && !(error instanceof FieldError);
  return curable ? wrongField([...path], error.message) : error;
}

/** Runs `action`, and blames the field at `path` for a mistake that it finds. */
export function withFieldPath<T>(path: readonly PropertyKey[], action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw atField(path, error);
  }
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

/** Words an issue, and suggests the nearest right name for a wrong key, type or choice. */
function faultOf(root: string, at: readonly PropertyKey[], issue: z.core.$ZodIssue): FieldIssue {
  const path = [...at, ...issue.path];
  const start = `${pathText(root, path)}: wanted ${issue.message}`;
  if (issue.code === "unrecognized_keys") {
    const hint = didYouMean(issue.keys[0], issue.message.slice(ONLY.length).split(", "));
    const text = `${start}; got ${quoted(issue.keys.slice(0, 5))}.${hint}`;
    return { path: [...path, issue.keys[0]], text };
  }
  const word = issue.code === "invalid_union" ? Object(issue.input).type : issue.input;
  const choices = issue.message.match(/one of (".*")$/)?.[1];
  const named = choices !== undefined && typeof word === "string";
  const hint = named ? didYouMean(word, JSON.parse(`[${choices}]`)) : "";
  return { path, text: `${start}; got ${valueText(named ? word : issue.input)}.${hint}` };
}

/**
 * Returns what `schema` makes of `value`, or throws naming the first few fields that are wrong.
 * `at` leads from the root to `value`.
 */
export function parse(
  root: string,
  schema: z.ZodType,
  value: unknown,
  at: readonly PropertyKey[] = [],
): unknown {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  // A misspelt key comes first, as it explains the field that is then missing.
  const late = (issue: z.core.$ZodIssue): number => Number(issue.code !== "unrecognized_keys");
  const faults = result.error.issues.toSorted((a, b) => late(a) - late(b)).slice(0, 5)
    .map((issue) => faultOf(root, at, issue));
  const error = new FieldError(faults);
  throw root === "scene" ? error : new PliantError(error.message);
}

/** Refuses an object of options that has a field which is unknown or wrong. Any may be left out. */
export function checkOptions(root: string, options: unknown, fields: z.ZodRawShape): void {
  parse(root, object(fields).partial(), options);
}
