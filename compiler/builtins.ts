/** The WGSL built-in functions that the subset has, each as operations of a graph. */

import type { BuiltinName } from "./check/module.ts";
import type { Graph, Node, Operation } from "./graph.ts";
import { asReal, columns, mat, Refusal, rows, scalars, type Value, vec, zip } from "./values.ts";

/** Functions by name. Those that are called for their effect return nothing. */
export type Functions = Record<string, (...args: Value[]) => Value | void>;

/** A constant whole exponent up to this size is multiplied out. */
const LARGEST_WHOLE_POWER = 16;

/** Multiplying is quicker than a logarithm, and is right for a negative base too. */
function power(g: Graph, base: Node, exponent: Node): Node {
  const times = Math.abs(exponent.value ?? NaN);
  if (!Number.isInteger(times) || times > LARGEST_WHOLE_POWER) {
    return g.apply("exp", g.mul(exponent, g.apply("log", base)));
  }
  let product = g.real(1);
  for (let i = 0; i < times; i++) product = g.mul(product, base);
  return exponent.value! < 0 ? g.apply("div", g.real(1), product) : product;
}

/** Expands along the first column. */
function determinant(g: Graph, [first, ...rest]: Node[][]): Node {
  if (rest.length === 0) return first[0];
  const cofactors = first.map((_, row) => {
    const minor = determinant(g, rest.map((column) => column.toSpliced(row, 1)));
    return row % 2 === 0 ? minor : g.neg(minor);
  });
  return g.dot(first, cofactors);
}

/** The lesser of two integers, or the greater. Only constants can be compared. */
function extreme(g: Graph, op: "min" | "max", a: Node, b: Node): Node {
  if (a.kind !== "int" || b.kind !== "int") return g.apply(op, asReal(g, a), asReal(g, b));
  if (a.value === undefined || b.value === undefined) throw new Refusal(`${op} of integers`);
  return g.apply(op, a, b);
}

export function builtins(g: Graph): Record<BuiltinName, Functions[string]> {
  const reals = (value: Value): Node[] => scalars(value).map((node) => asReal(g, node));
  const onScalars = (operation: (...nodes: Node[]) => Node) => (...args: Value[]): Value =>
    zip(args, operation);
  const onReals = (operation: (...nodes: Node[]) => Node): Functions[string] =>
    onScalars((...nodes) => operation(...nodes.flatMap(reals)));
  const direct = (op: Operation): Functions[string] => onReals((x) => g.apply(op, x));
  const reduce = (op: Operation) => (a: Value): Node =>
    scalars(a).reduce((x, y) => g.apply(op, x, y));
  const dot = (a: Value, b: Value): Node => g.dot(reals(a), reals(b));
  const length = (a: Value): Node => g.apply("sqrt", dot(a, a));
  const isLess = (a: Node, b: Node): Node => g.select(g.real(0), g.real(1), g.apply("lt", a, b));
  return {
    floor: direct("floor"),
    ceil: direct("ceil"),
    sqrt: direct("sqrt"),
    tanh: direct("tanh"),
    exp: direct("exp"),
    log: direct("log"),
    sin: direct("sin"),
    cos: direct("cos"),
    inverseSqrt: onReals((x) => g.apply("div", g.real(1), g.apply("sqrt", x))),
    pow: onReals((base, exponent) => power(g, base, exponent)),
    mix: onReals((a, b, share) => g.add(a, g.mul(share, g.sub(b, a)))),
    abs: onScalars((x) => x.kind === "int" ? extreme(g, "max", x, g.neg(x)) : g.apply("abs", x)),
    sign: onScalars((x) => {
      if (x.kind === "int") return extreme(g, "min", extreme(g, "max", x, g.int(-1)), g.int(1));
      return g.sub(isLess(g.real(0), x), isLess(x, g.real(0)));
    }),
    min: onScalars((a, b) => extreme(g, "min", a, b)),
    max: onScalars((a, b) => extreme(g, "max", a, b)),
    clamp: onScalars((x, low, high) => extreme(g, "min", extreme(g, "max", x, low), high)),
    select: onScalars((no, yes, mask) => {
      const integers = no.kind === "int" && yes.kind === "int";
      if (integers && mask.value === undefined) throw new Refusal("a choice between integers");
      return integers ? g.select(no, yes, mask) : g.select(asReal(g, no), asReal(g, yes), mask);
    }),
    any: reduce("or"),
    all: reduce("and"),
    dot,
    length,
    distance: (a, b) => length(zip([a, b], (x, y) => g.sub(asReal(g, x), asReal(g, y)))),
    normalize: (a) => zip([a], (x) => g.apply("div", x, length(a))),
    transpose: (m) => mat(rows(m)),
    determinant: (m) => determinant(g, columns(m)),
    cross: (u, v) => {
      const a = reals(u);
      const b = reals(v);
      const component = (i: number, j: number): Node => g.sub(g.mul(a[i], b[j]), g.mul(a[j], b[i]));
      return vec([component(1, 2), component(2, 0), component(0, 1)]);
    },
  };
}
