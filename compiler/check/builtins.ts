/** The subset's built-in functions: the types that they take and give, and their constant values. */

import {
  checkArity,
  commonScalar,
  componentwise,
  concrete,
  constantValues,
  conversionHint,
  isInteger,
  isScalarOrVector,
  listType,
  refuse,
  scalarType,
  shown,
  type Typed,
  typed,
  type WgslType,
  withScalar,
} from "./types.ts";

/** A set of types that a built-in takes. */
interface Domain {
  /** For messages. */
  name: string;
  has(type: WgslType): boolean;
  /** Whether integers stay integers. Otherwise an abstract integer is taken as a float. */
  keepsIntegers?: boolean;
}

const isFloat = (type: WgslType): boolean => type.scalar !== "bool" && !isInteger(type);

const NUMBERS: Domain = {
  name: "numbers or vectors of one type",
  has: (type) => isScalarOrVector(type) && type.scalar !== "bool",
  keepsIntegers: true,
};
const FLOATS: Domain = {
  name: "floats or vectors of one type",
  has: (type) => isScalarOrVector(type) && isFloat(type),
};
const VECTORS: Domain = {
  name: "vectors of one size",
  has: (type) => type.kind === "vector" && isFloat(type),
};
const VECTORS_3D: Domain = {
  name: "two vec3f",
  has: (type) => VECTORS.has(type) && type.length === 3,
};
const MATRIX: Domain = { name: "a matrix", has: (type) => type.kind === "matrix" };
const SQUARE_MATRIX: Domain = {
  name: "a square matrix",
  has: (type) => type.kind === "matrix" && type.length === type.item!.length,
};
const CONDITIONS: Domain = {
  name: "a comparison",
  has: (type) => isScalarOrVector(type) && type.scalar === "bool",
};
const CHOICES: Domain = {
  name: "two numbers or two vectors of one type, and then a condition",
  has: isScalarOrVector,
  keepsIntegers: true,
};

interface Builtin {
  parameters: string[];
  /** All arguments have one type from this set, but see `checkBuiltin` for `select` and `mix`. */
  domain: Domain;
  /** The result's type, if it differs from the arguments'. */
  result?(type: WgslType): WgslType;
  /** Its value on constants. It is absent if Deno's WebGPU cannot work that out as it compiles. */
  fold?(values: number[][]): number[];
}

const scalarOf = (type: WgslType): WgslType => scalarType(type.scalar!);

function each(domain: Domain, rule: (...x: number[]) => number, parameters = ["x"]): Builtin {
  return { parameters, domain, fold: (values) => componentwise(values, rule) };
}

function reduction(
  domain: Domain,
  parameters: string[],
  rule: (...values: number[][]) => number,
): Builtin {
  return { parameters, domain, result: scalarOf, fold: (values) => [rule(...values)] };
}

const dot = (a: number[], b: number[]): number => a.reduce((sum, x, i) => sum + x * b[i], 0);

const BUILTINS = {
  abs: each(NUMBERS, Math.abs),
  sign: each(NUMBERS, Math.sign),
  min: each(NUMBERS, Math.min, ["a", "b"]),
  max: each(NUMBERS, Math.max, ["a", "b"]),
  clamp: each(NUMBERS, (x, low, high) => Math.min(Math.max(x, low), high), ["x", "low", "high"]),
  floor: each(FLOATS, Math.floor),
  ceil: each(FLOATS, Math.ceil),
  sqrt: each(FLOATS, Math.sqrt),
  inverseSqrt: each(FLOATS, (x) => 1 / Math.sqrt(x)),
  tanh: each(FLOATS, Math.tanh),
  exp: each(FLOATS, Math.exp),
  log: each(FLOATS, Math.log),
  sin: each(FLOATS, Math.sin),
  cos: each(FLOATS, Math.cos),
  pow: each(FLOATS, Math.pow, ["base", "exponent"]),
  mix: { parameters: ["a", "b", "t"], domain: FLOATS },
  select: each(CHOICES, (no, yes, test) => test ? yes : no, ["ifFalse", "ifTrue", "condition"]),
  any: reduction(CONDITIONS, ["conditions"], (tests) => Math.max(...tests)),
  all: reduction(CONDITIONS, ["conditions"], (tests) => Math.min(...tests)),
  dot: reduction(VECTORS, ["a", "b"], dot),
  length: reduction(FLOATS, ["v"], (v) => Math.hypot(...v)),
  distance: reduction(FLOATS, ["a", "b"], (a, b) => Math.hypot(...a.map((x, i) => x - b[i]))),
  determinant: { parameters: ["M"], domain: SQUARE_MATRIX, result: scalarOf },
  normalize: {
    parameters: ["v"],
    domain: VECTORS,
    fold: ([v]) => v.map((x) => x / Math.hypot(...v)),
  },
  cross: {
    parameters: ["a", "b"],
    domain: VECTORS_3D,
    fold: ([a, b]) => [[1, 2], [2, 0], [0, 1]].map(([i, j]) => a[i] * b[j] - a[j] * b[i]),
  },
  transpose: {
    parameters: ["M"],
    domain: MATRIX,
    result: ({ item, length }) =>
      listType("matrix", listType("vector", item!.item!, length), item!.length),
  },
} satisfies Record<string, Builtin>;

/** The name of a built-in function of the subset. */
export type BuiltinName = keyof typeof BUILTINS;

export const BUILTIN_NAMES = Object.keys(BUILTINS) as readonly BuiltinName[];

export function isBuiltin(name: string): name is BuiltinName {
  return Object.hasOwn(BUILTINS, name);
}

/** The built-in functions of WGSL that the subset leaves out. */
export const OTHER_BUILTINS = new RegExp(
  "^(a(cos|sin|tan)h?|atan2|cosh|sinh|tan|exp2|log2|degrees|radians|fma|fract|frexp|ldexp|modf|" +
    "round|trunc|saturate|step|smoothstep|reflect|refract|faceForward|quantizeToF16|arrayLength|" +
    "bitcast|\\w+Barrier|\\w+Bits?|count\\w+Zeros|(un)?pack\\d\\w+|(dpd[xy]|fwidth)(Coarse|Fine)?|" +
    "(atomic|texture|subgroup|workgroup)[A-Z]\\w+)$",
);

export function checkBuiltin(name: BuiltinName, args: Typed[]): Typed {
  const { parameters, domain, result, fold }: Builtin = BUILTINS[name];
  checkArity(name, parameters, args.length);
  const given = args.map((arg) => arg.type);
  const operands = name === "select" ? given.slice(0, 2) : given;
  const common = commonScalar(operands);
  const scalar = common === "abstract-int" && !domain.keepsIntegers ? "abstract-float" : common;
  const types = operands.map((type) => withScalar(type, scalar));
  const [type] = types;
  // One number can blend two vectors, and one condition can choose between them.
  const fits = (other: WgslType, i: number): boolean =>
    other.name === type.name || (name === "mix" && i === 2 && other.kind === "scalar");
  const conditionFits = name !== "select" ||
    ["bool", withScalar(type, "bool").name].includes(given[2].name);
  if (!scalar || !domain.has(type) || !types.every(fits) || !conditionFits) {
    const hint = conversionHint(domain === FLOATS ? [...operands, scalarType("f32")] : operands);
    refuse(
      `\`${name}(${parameters.join(", ")})\` takes ${domain.name}, ` +
        `but it is given (${shown(...given)}).${hint}`,
    );
  }
  if (name === "clamp") checkBounds(args[1], args[2]);
  if (!fold && scalar === "abstract-float") {
    refuse(
      `Deno's WebGPU cannot apply \`${name}\` to plain numbers alone. ` +
        "Give one of them a type, as in `f32(0.5)` or `mat2x2f(…)`.",
    );
  }
  const isConstant = args.every((arg) => arg.value);
  const values = constantValues(args, isConstant ? scalar : concrete(type).scalar);
  return typed(result?.(type) ?? type, values && fold?.(values));
}

function checkBounds({ value: low }: Typed, { value: high }: Typed): void {
  if (high && low?.some((x, i) => x > high[i])) {
    refuse("In `clamp(x, low, high)`, low is above high. Swap them.");
  }
}
