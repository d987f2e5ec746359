/** The WGSL built-in functions that pointwise code may call. */

import type { Graph, Node } from "./graph.ts";
import { asReal, mat, Refusal, rows, scalars, type Value, vec, zip } from "./values.ts";

/** Functions by name. Those that are called for their effect return nothing. */
export type Functions = Record<string, (...args: Value[]) => Value | void>;

/** These have no SIMD instruction, and call JavaScript's Math lane by lane. */
export const MATH_IMPORTS = ["tanh", "exp", "log", "sin", "cos"] as const;

export function builtins(g: Graph): Functions {
  const each = (operation: (...nodes: Node[]) => Node) => (...args: Value[]): Value =>
    zip(args, (...nodes) => operation(...nodes.map((node) => asReal(g, node))));
  const direct = (name: string): Functions[string] => each((...nodes) => g.apply(name, ...nodes));
  const dot = (a: Value, b: Value): Node => g.dot(scalars(a), scalars(b));
  const length = (a: Value): Node => g.apply("sqrt", dot(a, a));
  const reduce = (name: string) => (a: Value): Node =>
    scalars(a).reduce((x, y) => g.apply(name, x, y));
  return {
    ...Object.fromEntries(MATH_IMPORTS.map((name) => [name, each((x) => g.math(name, x))])),
    abs: direct("abs"),
    floor: direct("floor"),
    ceil: direct("ceil"),
    sqrt: direct("sqrt"),
    min: direct("pmin"),
    max: direct("pmax"),
    clamp: each((x, low, high) => g.apply("pmin", g.apply("pmax", x, low), high)),
    select: (...args) =>
      zip(args, (no, yes, mask) => {
        if (mask.value !== undefined) return mask.value ? yes : no;
        if (no.kind === "int" && yes.kind === "int") throw new Refusal("a choice between integers");
        return g.select(asReal(g, no), asReal(g, yes), mask);
      }),
    any: reduce("or"),
    all: reduce("and"),
    dot,
    length,
    normalize: (a) => zip([a], (x) => g.apply("div", x, length(a))),
    transpose: (m) => mat(rows(m)),
    cross: (u, v) => {
      const a = scalars(u);
      const b = scalars(v);
      return vec(
        [[1, 2], [2, 0], [0, 1]].map(([i, j]) => g.sub(g.mul(a[i], b[j]), g.mul(a[j], b[i]))),
      );
    },
  };
}
