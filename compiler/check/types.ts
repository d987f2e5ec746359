/**
 * The types of the subset, and the rules by which one converts to another.
 *
 * A literal with no suffix has an "abstract" type, as does arithmetic on such literals and a `const`
 * that holds it. An abstract integer converts to i32 or f32, and an abstract float to f32. Nothing
 * else converts by itself, and `let` and `var` make an abstract value concrete.
 */

/** A mistake whose place is not yet known. `Scope.at` turns it into a `WgslError`. */
export class Mistake extends Error {}

export function refuse(problem: string): never {
  throw new Mistake(problem);
}

export type Scalar = "bool" | "i32" | "f32" | "abstract-int" | "abstract-float";

export interface WgslType {
  kind: "scalar" | "vector" | "matrix" | "array" | "struct";
  /** Two types are the same if their names are. */
  name: string;
  /** What it is made of, unless it holds a struct. */
  scalar?: Scalar;
  /** How many scalars it holds in all. */
  size: number;
  /** The type of a vector's components, a matrix's columns or an array's elements. */
  item?: WgslType;
  /** How many of those items it has. */
  length: number;
  members?: Map<string, WgslType>;
}

/** What is known of an expression before it runs. */
export interface Typed {
  type: WgslType;
  /** All its scalars in order, if it is a constant expression. True is 1 and false is 0. */
  value?: number[];
}

export function scalarType(scalar: Scalar): WgslType {
  return { kind: "scalar", name: scalar, scalar, size: 1, length: 0 };
}

export const BOOL = scalarType("bool");
export const I32 = scalarType("i32");

/** A vector of scalars, a matrix of column vectors, or an array of anything. */
export function listType(kind: WgslType["kind"], item: WgslType, length: number): WgslType {
  const suffix = item.scalar === "f32" ? "f" : `<${item.scalar}>`;
  const name = kind === "array"
    ? `array<${item.name}, ${length}>`
    : kind === "vector"
    ? `vec${length}${suffix}`
    : `mat${length}x${item.length}${suffix}`;
  return { kind, name, scalar: item.scalar, size: item.size * length, item, length };
}

/** The type of the same shape that is made of `scalar`. */
export function withScalar(type: WgslType, scalar: Scalar | undefined): WgslType {
  if (!scalar || !type.scalar || type.scalar === scalar) return type;
  if (!type.item) return scalarType(scalar);
  return listType(type.kind, withScalar(type.item, scalar), type.length);
}

export function isInteger({ scalar }: WgslType): boolean {
  return scalar === "i32" || scalar === "abstract-int";
}

export function isScalarOrVector({ kind }: WgslType): boolean {
  return kind === "scalar" || kind === "vector";
}

/** The type that `let` gives to a value of this type. */
export function concrete(type: WgslType): WgslType {
  if (type.scalar === "abstract-int") return withScalar(type, "i32");
  return type.scalar === "abstract-float" ? withScalar(type, "f32") : type;
}

function scalarConverts(from?: Scalar, to?: Scalar): boolean {
  return from === to || (from === "abstract-float" && to === "f32") ||
    (from === "abstract-int" && to !== undefined && to !== "bool");
}

/** The scalar to which those of all the types convert, if there is one. */
export function commonScalar(types: WgslType[]): Scalar | undefined {
  return types.find((to) => types.every((from) => scalarConverts(from.scalar, to.scalar)))?.scalar;
}

/** Shows types in a message. */
export function shown(...types: WgslType[]): string {
  return types.map((type) => concrete(type).name).join(", ");
}

/** How to make types agree, as a sentence with a space before it; or nothing. */
export function conversionHint(types: WgslType[]): string {
  const has = (scalar: Scalar): boolean => types.some((type) => concrete(type).scalar === scalar);
  if (has("f32") && types.some((type) => type.scalar === "i32")) {
    return " Integers and floats do not mix: convert with `f32(i)`, or write 1.0 for 1.";
  }
  if (has("bool") && (has("f32") || has("i32"))) {
    return " A bool is not a number: get one from a comparison, and a number from `f32(condition)`.";
  }
  return "";
}

const LIMITS: Record<Scalar, number> = {
  "bool": 2,
  "i32": 2 ** 31,
  "abstract-int": 2 ** 63,
  "f32": 3.4028234663852886e38,
  "abstract-float": Number.MAX_VALUE,
};

/** A result of the given type. It is refused if it is a constant that the type cannot hold. */
export function typed(type: WgslType, value?: number[]): Typed {
  if (!value) return { type: concrete(type) };
  if (!type.scalar) return { type, value };
  const limit = LIMITS[type.scalar];
  for (const x of value) {
    if (!Number.isFinite(x)) {
      refuse(`This constant expression gives ${x}. Change its numbers so that it is finite.`);
    }
    if (Math.abs(x) > limit || (x === limit && isInteger(type))) {
      const name = shown(scalarType(type.scalar));
      const cure = isInteger(type) ? "Use a float, such as 1e10, in its place." : "Rescale it.";
      refuse(`The constant ${x} is too large for ${name}. ${cure}`);
    }
  }
  return { type, value: type.scalar === "f32" ? value.map(Math.fround) : value };
}

/** Converts a value as WGSL does by itself. `what` names the value, should it not convert. */
export function convert(given: Typed, to: WgslType, what: string): Typed {
  const from = given.type;
  if (from.name === to.name) return given;
  if (!scalarConverts(from.scalar, to.scalar) || withScalar(from, to.scalar).name !== to.name) {
    const hint = from.kind === "scalar" && to.kind === "vector"
      ? ` To repeat a number in each component, write \`${shown(to)}(x)\`.`
      : conversionHint([from, to]);
    refuse(`${what} must be ${shown(to)}, but it is ${shown(from)}.${hint}`);
  }
  return typed(to, given.value);
}

/** The values of all operands once they are made of `scalar`, if all are constant. */
export function constantValues(operands: Typed[], scalar?: Scalar): number[][] | undefined {
  const values = operands.map(({ type, value }) =>
    value && typed(withScalar(type, scalar), value).value
  );
  return values.every((value) => value !== undefined) ? values : undefined;
}

/** Applies `rule` to each component in turn. A scalar stands for every component. */
export function componentwise(values: number[][], rule: (...x: number[]) => number): number[] {
  const length = Math.max(...values.map((value) => value.length));
  return Array.from({ length }, (_, i) => rule(...values.map((value) => value[i] ?? value[0])));
}

/** Refuses a call with the wrong number of arguments. `parameters` describes each. */
export function checkArity(name: string, parameters: string[], given: number): void {
  const { length } = parameters;
  if (given === length) return;
  const wanted = length === 0
    ? "no arguments"
    : `${length} argument${length > 1 ? "s" : ""} (${parameters.join(", ")})`;
  refuse(`\`${name}\` takes ${wanted}, but it is given ${given}.`);
}
