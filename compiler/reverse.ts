/**
 * Reverse-mode differentiation of a graph. The derivative is made of ordinary nodes of the same
 * graph, so it can be differentiated in turn: an energy gives a stress, and the stress its adjoint.
 *
 * A name that ends in "bar" is the gradient of the final result with respect to that value.
 */

import { type Graph, type Node, usesOf } from "./graph.ts";

/** Given the gradient of a node, returns the part of it that flows to argument `i`. */
function pullBack(g: Graph, node: Node, i: number, bar: Node): Node {
  const [a, b, mask] = node.args;
  const zero = g.real(0);
  /** Of two arguments, the second is the result where the mask holds, and elsewhere the first. */
  const ifChosen = (second: Node): Node =>
    i === 0 ? g.select(bar, zero, second) : g.select(zero, bar, second);
  switch (node.op) {
    case "add":
      return bar;
    case "sub":
      return i === 0 ? bar : g.neg(bar);
    case "neg":
      return g.neg(bar);
    case "mul":
      if (a !== b) return g.mul(bar, node.args[1 - i]);
      return i === 0 ? g.mul(g.mul(g.real(2), bar), a) : zero;
    case "div":
      return i === 0 ? g.apply("div", bar, b) : g.neg(g.mul(g.apply("div", bar, b), node));
    case "sqrt":
      return g.apply("div", g.mul(g.real(0.5), bar), node);
    case "exp":
      return g.mul(bar, node);
    case "log":
      return g.apply("div", bar, a);
    case "tanh":
      return g.mul(bar, g.sub(g.real(1), g.mul(node, node)));
    case "sin":
      return g.mul(bar, g.apply("cos", a));
    case "cos":
      return g.neg(g.mul(bar, g.apply("sin", a)));
    case "abs":
      return g.select(bar, g.neg(bar), g.apply("lt", a, zero));
    case "min":
      return ifChosen(g.apply("lt", b, a));
    case "max":
      return ifChosen(g.apply("lt", a, b));
    case "select":
      return ifChosen(mask);
    case "floor":
    case "ceil":
      return zero;
  }
  throw new Error(`The operation ${node.op} has no derivative.`);
}

/**
 * The gradient of Σ `seeds`[k] × `outputs`[k] with respect to each of `inputs`. The seeds count as
 * constants.
 */
export function reverse(
  g: Graph,
  outputs: readonly Node[],
  seeds: readonly Node[],
  inputs: readonly Node[],
): Node[] {
  const nodes = [...usesOf(outputs).keys()];
  // Only the real values that depend on an input need a gradient.
  const active = new Set(inputs);
  for (const node of nodes) {
    if (node.kind === "real" && node.args.some((arg) => active.has(arg))) active.add(node);
  }

  const bars = new Map<Node, Node>();
  const barOf = (node: Node): Node => bars.get(node) ?? g.real(0);
  const accumulate = (node: Node, bar: Node): void => void bars.set(node, g.add(barOf(node), bar));
  outputs.forEach((output, k) => accumulate(output, seeds[k]));

  for (const node of nodes.reverse()) {
    // A result keeps its gradient until its call is reached.
    if (!active.has(node) || node.op === "result") continue;
    const { rule, args } = node;
    if (rule) {
      if (!rule.results.some((result) => bars.has(result))) continue;
      const found = rule.pullBack(rule.results.map(barOf));
      if (args.slice(found.length).some((arg) => active.has(arg))) rule.refuse();
      found.forEach((bar, i) => accumulate(args[i], bar));
    } else if (bars.has(node)) {
      for (const [i, arg] of args.entries()) {
        if (active.has(arg)) accumulate(arg, pullBack(g, node, i, barOf(node)));
      }
    }
  }
  return inputs.map(barOf);
}
