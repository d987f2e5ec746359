/**
 * Checks of what a user gives: small schemas that each say in words what they want, and `parse`,
 * which turns their failures into errors that keep the path of each wrong field.
 */

import { annotate, type Path, schemaAt, variantsOf, z } from "./description.ts";
import { didYouMean, PliantError, quoted } from "./errors.ts";

export { z };

/** Most schemas check only a few objects, so compiling them would cost more time than it saves. */
const PARSING = { reportInput: true, jitless: true };

export const number = z.number({ error: "a finite number" });
export const positive = number.positive({ error: "a number above 0" });
export const nonNegative = number.nonnegative({ error: "a number that is 0 or more" });
export const text = z.string({ error: "text" });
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

/** An object whose keys are the user's own names. `what` is the plural of what they name. */
export function byName<T extends z.ZodType>(item: T, what: string): z.ZodRecord<z.ZodString, T> {
  return z.record(text, item, { error: `an object that maps names to ${what}` });
}

/**
 * Checks a value with `special` if `isSpecial` holds for it, and otherwise with `usual`. The value
 * is returned as it was given, with its keys in their own order.
 */
export function either<A extends z.ZodType, B extends z.ZodType>(
  usual: A,
  special: B,
  isSpecial: (value: unknown) => boolean,
): z.ZodType<z.infer<A> | z.infer<B>> {
  const formOf = (value: unknown): z.ZodType => isSpecial(value) ? special : usual;
  // A union would report the mistakes of both forms at once. This keeps the exact path and cause.
  const schema = z.unknown().superRefine((value, context) => {
    const { error } = formOf(value).safeParse(value, PARSING);
    for (const issue of error?.issues ?? []) context.addIssue({ ...issue });
  });
  annotate(schema, { forms: [usual, special], formOf });
  return schema as z.ZodType<z.infer<A> | z.infer<B>>;
}

export function oneOrList<T extends z.ZodType>(
  item: T,
  max?: number,
): z.ZodType<z.infer<T> | z.infer<T>[]> {
  return either(item, list(item, max), Array.isArray);
}

/** An object with no fields but these. */
export function object<T extends z.ZodRawShape>(fields: T): z.ZodObject<T, z.core.$strict> {
  return z.strictObject(fields, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `only the fields ${Object.keys(fields).join(", ")}`
        : "an object",
  });
}

export function choice<const T extends string>(...values: T[]): z.ZodEnum<{ [K in T]: K }> {
  return z.enum(values, { error: `one of ${quoted(values)}` });
}

/** One of the objects that `oneOf` tells apart. `about` says what this `type` of object is. */
export function variant<const Type extends string, T extends z.ZodRawShape>(
  type: Type,
  about: string,
  fields: T,
): z.ZodObject<{ type: z.ZodLiteral<Type> } & T, z.core.$strict> {
  return object({ type: annotate(z.literal(type), { about }), ...fields });
}

/** Any of some variants, told apart by `type`. */
export function oneOf<T extends z.ZodObject>(
  variants: readonly T[],
): z.ZodDiscriminatedUnion<[T, ...T[]]> {
  const [first, ...rest] = variants;
  const types = variants.map(({ shape }) => shape.type.value);
  const error = `an object whose type is one of ${quoted(types)}`;
  return z.discriminatedUnion("type", [first, ...rest], { error });
}

/** Writes a path as it would be typed: `parts["left leg"].shape.min[0]`. */
function pathText(root: string, path: Path): string {
  return path.reduce<string>(
    (text, key) =>
      typeof key === "string" && /^[A-Za-z_]\w*$/.test(key)
        ? `${text}.${key}`
        : `${text}[${JSON.stringify(key)}]`,
    root,
  );
}

/** One mistake in one field. */
export interface FieldIssue {
  /** Leads from the error's root to the field. */
  path: Path;
  /** What is wrong, without the place. */
  problem: string;
  /** The place and the problem, as a line of the error's message. */
  text: string;
  /** In a field that holds source code: the line of the mistake, counted from 1. */
  line?: number;
}

/** An error that keeps the paths of the wrong fields, so that a file's line or a flag can be found. */
export class FieldError extends PliantError {
  // These are private so that a printed error shows only its message.
  readonly #root: string;
  readonly #faults: readonly FieldIssue[];

  constructor(root: string, faults: readonly FieldIssue[]) {
    super(faults.map((fault) => fault.text).join("\n"));
    this.#root = root;
    this.#faults = faults;
  }

  /** What the paths start from, such as "scene" or "options". */
  get root(): string {
    return this.#root;
  }

  get faults(): readonly FieldIssue[] {
    return this.#faults;
  }
}

/** Whether `error` is about fields of `root`. */
export function isFieldError(error: unknown, root: string): error is FieldError {
  return error instanceof FieldError && error.root === root;
}

/** The error for a wrong field, by default of a scene. `line` is a line of the field's own text. */
export function wrongField(
  path: Path,
  mistake: string,
  { line, root = "scene" }: { line?: number; root?: string } = {},
): FieldError {
  const problem = /[.?]$/.test(mistake) ? mistake : `${mistake}.`;
  const text = `${pathText(root, path)}${line ? `, line ${line}` : ""}: ${problem}`;
  return new FieldError(root, [{ path, problem, text, line }]);
}

/** Makes a user's mistake one about the scene's field at `path`, unless it already names one. */
export function atField(path: Path, error: unknown): unknown {
  if (!(error instanceof PliantError)) return error;
  const { message } = error;
  return isFieldError(error, "scene") ? error : wrongField([...path], message);
}

/** Runs `action`, and blames the field at `path` for a mistake that it finds. */
export function withFieldPath<T>(path: Path, action: () => T): T {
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

/** What the user gave, and the right name that is nearest to a wrong key, type or choice. */
function givenText(issue: z.core.$ZodIssue, schema: z.ZodType, value: unknown): string {
  const misspelt = (word: string, names: Iterable<unknown>): string =>
    `${valueText(word)}.${didYouMean(word, Array.from(names, String))}`;
  if (issue.code === "unrecognized_keys") {
    const owner = schemaAt(schema, value, issue.path);
    const known = owner instanceof z.ZodObject ? Object.keys(owner.shape) : [];
    return `${quoted(issue.keys.slice(0, 5))}.${didYouMean(issue.keys[0], known)}`;
  }
  if (issue.code === "invalid_value" && issue.values.length > 1) {
    if (typeof issue.input === "string") return misspelt(issue.input, issue.values);
  }
  if (issue.code === "invalid_union") {
    // The path of such an issue ends in "type", and its input is the whole object.
    const union = schemaAt(schema, value, issue.path.slice(0, -1));
    const { type } = Object(issue.input);
    if (union instanceof z.ZodDiscriminatedUnion && typeof type === "string") {
      return misspelt(type, variantsOf(union).keys());
    }
  }
  return `${valueText(issue.input)}.`;
}

/**
 * Returns what `schema` makes of `value`, or throws a `FieldError` that names the first few fields
 * that are wrong. `at` leads from the root to `value`.
 */
export function parse<T extends z.ZodType>(
  root: string,
  schema: T,
  value: unknown,
  at: Path = [],
): z.infer<T> {
  const result = schema.safeParse(value, PARSING);
  if (result.success) return result.data;
  // A misspelt key comes first, as it explains the field that is then missing.
  const rank = (issue: z.core.$ZodIssue): number => Number(issue.code !== "unrecognized_keys");
  const issues = result.error.issues.toSorted((a, b) => rank(a) - rank(b)).slice(0, 5);
  const faults = issues.map((issue): FieldIssue => {
    const path = [...at, ...issue.path];
    const problem = `wanted ${issue.message}; got ${givenText(issue, schema, value)}`;
    const text = `${pathText(root, path)}: ${problem}`;
    if (issue.code === "unrecognized_keys") path.push(issue.keys[0]);
    return { path, problem, text };
  });
  throw new FieldError(root, faults);
}

/** Refuses an object of options that has a field which is unknown or wrong. Any may be left out. */
export function checkOptions(root: string, options: unknown, fields: z.ZodRawShape): void {
  parse(root, object(fields).partial(), options);
}
