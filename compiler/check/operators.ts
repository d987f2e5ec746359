/** The types that WGSL's operators take and give, and their values on constants. */

import { INTEGER_OPERATORS } from "../parse/module.ts";
import { outsideSubset } from "../parse/words.ts";
import {
  BOOL,
  commonScalar,
  componentwise,
  constantValues,
  conversionHint,
  convert,
  isInteger,
  isScalarOrVector,
  listType,
  refuse,
  shown,
  type Typed,
  typed,
  type WgslType,
  withScalar,
} from "./types.ts";

type Rules = Record<string, (a: number, b: number) => number>;

const FLOAT_OPERATORS: Rules = { ...INTEGER_OPERATORS, "/": (a, b) => a / b };

const COMPARISONS: Rules = {
  "<": (a, b) => +(a < b),
  ">": (a, b) => +(a > b),
  "<=": (a, b) => +(a <= b),
  ">=": (a, b) => +(a >= b),
  "==": (a, b) => +(a === b),
  "!=": (a, b) => +(a !== b),
};

export function checkUnary(operator: string, { type, value }: Typed): Typed {
  const isBool = type.scalar === "bool";
  if (isScalarOrVector(type) && isBool === (operator === "!")) {
    return typed(type, value?.map((x) => isBool ? 1 - x : -x));
  }
  const cure = operator === "!"
    ? "It negates a condition, such as `!(x < 0.0)`."
    : type.kind === "matrix"
    ? "WGSL cannot negate a matrix: write `-1.0 * M`."
    : "It negates a number or a vector.";
  refuse(`The operator ${operator} does not apply to ${shown(type)}. ${cure}`);
}

export function checkBinary(operator: string, left: Typed, right: Typed): Typed {
  if (operator === "&&" || operator === "||") {
    const sides = [left, right].map((side) => convert(side, BOOL, `Each side of ${operator}`));
    const values = constantValues(sides);
    return typed(BOOL, values && componentwise(values, operator === "&&" ? Math.min : Math.max));
  }
  const types = [left.type, right.type];
  const mismatch = (cure: string): never =>
    refuse(
      `The operator ${operator} does not apply to ${shown(left.type)} and ${
        shown(right.type)
      }.${cure}`,
    );
  if (types.some(({ kind }) => kind === "struct" || kind === "array")) {
    mismatch(" Apply it to their members or elements.");
  }
  const scalar = commonScalar(types) ?? mismatch(conversionHint(types));
  if (scalar === "bool" && operator !== "==" && operator !== "!=") {
    mismatch(" Join conditions with `&&` or `||`, or make a number with `f32(condition)`.");
  }
  const [a, b] = types.map((type) => withScalar(type, scalar));
  const values = constantValues([left, right], scalar);

  if (operator in COMPARISONS) {
    if (!types.every(isScalarOrVector)) mismatch(" Compare their columns or entries.");
    if (a.name !== b.name) mismatch(" Give both sides the same size, as in `v < vec3f(0.0)`.");
    return typed(withScalar(a, "bool"), values && componentwise(values, COMPARISONS[operator]));
  }
  if (types.every(isScalarOrVector)) {
    if (a.item && b.item && a.length !== b.length) mismatch(" Give both vectors the same size.");
    return arithmetic(operator, a.item ? a : b, values, right.value);
  }
  if (operator === "*" && a.item && b.item) {
    return matrixProduct(a, b, values) ??
      mismatch(" The left side needs as many columns as the right side has rows.");
  }
  if (operator === "/" || operator === "%") {
    mismatch(" A matrix has no division: for a number s, write `M * (1.0 / s)`.");
  }
  if (operator !== "*" && a.name !== b.name) {
    mismatch(" Both sides must be matrices of one size: for a number s, write `s * IDENTITY`.");
  }
  return arithmetic(operator, a.item ? a : b, values, right.value);
}

/** Arithmetic that works on each component by itself. `divisor` is the right side, if constant. */
function arithmetic(
  operator: string,
  type: WgslType,
  values: number[][] | undefined,
  divisor: number[] | undefined,
): Typed {
  if (operator === "%" && !isInteger(type)) {
    refuse(
      outsideSubset(
        "the operator % on floats",
        "For positive x and y, write `x - y * floor(x / y)`.",
      ),
    );
  }
  const divides = operator === "/" || operator === "%";
  if (divides && divisor?.includes(0) && (values || isInteger(type))) {
    refuse("This divides by a constant that is zero. Change the divisor.");
  }
  const rules = isInteger(type) ? INTEGER_OPERATORS : FLOAT_OPERATORS;
  return typed(type, values && componentwise(values, rules[operator]));
}

/** A vector counts as a row on the left and as a column on the right. */
function matrixProduct(a: WgslType, b: WgslType, values?: number[][]): Typed | undefined {
  const inner = a.length;
  const rows = a.size / inner;
  const columns = b.kind === "matrix" ? b.length : 1;
  if (b.size / columns !== inner) return undefined;
  const type = a.kind === "vector"
    ? listType("vector", a.item!, columns)
    : b.kind === "vector"
    ? a.item!
    : listType("matrix", a.item!, columns);
  if (!values) return typed(type);
  const [left, right] = values;
  const product = Array<number>(type.size).fill(0);
  for (let i = 0; i < type.size; i++) {
    const column = Math.floor(i / rows);
    for (let k = 0; k < inner; k++) {
      product[i] += left[k * rows + i % rows] * right[column * inner + k];
    }
  }
  return typed(type, product);
}
