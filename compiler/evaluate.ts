/** Runs a graph again: on other nodes, which simplifies it, or on plain numbers. */

import { compute, Graph, type Node, type Operation, usesOf } from "./graph.ts";

/**
 * Copies `outputs` to the graph `g`, without the marks of functions that have their own derivative.
 * The inputs in `fixed` become constants, which are folded.
 */
export function simplified(
  outputs: readonly Node[],
  fixed: ReadonlyMap<Node, number> = new Map(),
  g: Graph = new Graph(),
): Node[] {
  const copies = new Map<Node, Node>();
  const copyOf = (node: Node): Node => {
    const value = fixed.get(node) ?? node.value;
    if (value !== undefined) return g.constant(node.kind, value);
    if (node.op === "input") return g.input(node.text!);
    const args = node.args.map((arg) => copies.get(arg)!);
    return node.op === "result" ? args[1] : g.apply(node.op as Operation, ...args);
  };
  for (const node of usesOf(outputs).keys()) {
    if (node.op !== "call") copies.set(node, copyOf(node));
  }
  return outputs.map((node) => copies.get(node)!);
}

/** Makes a function that computes simplified `outputs` in float64, from the inputs' values by name. */
export function evaluator(outputs: readonly Node[]): (input: (name: string) => number) => number[] {
  const nodes = [...usesOf(outputs).keys()];
  return (input) => {
    const values: number[] = [];
    for (const { id, op, args, text, value } of nodes) {
      if (op === "input") values[id] = input(text!);
      else values[id] = value ?? compute(op as Operation, args.map((arg) => values[arg.id]));
    }
    return outputs.map((node) => values[node.id]);
  };
}
