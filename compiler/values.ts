/** WGSL's values as trees of graph nodes, and its operators on them. */

import type { Graph, Node, Operation } from "./graph.ts";

/** A matrix's items are its columns. */
export interface Composite {
  type: "vec" | "mat" | "array" | "struct";
  items: Value[];
  /** A struct's member names. */
  members?: string[];
  /** The name of a struct's type, which is needed only to print it. */
  name?: string;
}

export type Value = Node | Composite;

/** Thrown for WGSL outside the subset. The interpreter adds the file and line. */
export class Refusal extends Error {}

export function isComposite(value: Value): value is Composite {
  return "items" in value;
}

export function vec(items: Value[]): Composite {
  return { type: "vec", items };
}

export function mat(columns: Value[][]): Composite {
  return { type: "mat", items: columns.map(vec) };
}

export function struct(members: Record<string, Value>, name?: string): Composite {
  return { type: "struct", name, members: Object.keys(members), items: Object.values(members) };
}

export function member(value: Value, name: string): Value {
  const { items, members } = value as Composite;
  return items[members!.indexOf(name)];
}

/** Every scalar of a value, in order. */
export function scalars(value: Value): Node[] {
  return isComposite(value) ? value.items.flatMap(scalars) : [value];
}

/** A value of the same form as `like`, made of other scalars. */
export function reshaped(like: Value, nodes: readonly Node[]): Value {
  let next = 0;
  return zip([like], () => nodes[next++]);
}

export function columns(matrix: Value): Node[][] {
  return (matrix as Composite).items.map(scalars);
}

export function rows(matrix: Value): Node[][] {
  const all = columns(matrix);
  return all[0].map((_, row) => all.map((column) => column[row]));
}

export function constantOf(value: Value, use: string): number {
  if (!isComposite(value) && value.value !== undefined) return value.value;
  throw new Refusal(`${use} that is not a compile-time constant`);
}

/** Applies `operation` scalar by scalar. A scalar operand goes with every scalar of the others. */
export function zip(operands: Value[], operation: (...nodes: Node[]) => Node): Value {
  const shape = operands.find(isComposite);
  if (!shape) return operation(...operands as Node[]);
  return {
    ...shape,
    items: shape.items.map((_, i) =>
      zip(operands.map((operand) => isComposite(operand) ? operand.items[i] : operand), operation)
    ),
  };
}

/** WGSL lets an integer constant stand for a real. */
export function asReal(graph: Graph, node: Node): Node {
  return node.kind === "int" ? graph.real(constantOf(node, "arithmetic on an integer")) : node;
}

function scalarOperator(graph: Graph, operator: string, a: Node, b: Node): Node {
  if (a.kind !== b.kind) [a, b] = [asReal(graph, a), asReal(graph, b)];
  const compare = (name: Operation, x: Node, y: Node): Node => {
    if (x.kind !== "real") [x, y].forEach((n) => constantOf(n, "comparing a non-real value"));
    return graph.apply(name, x, y);
  };
  switch (a.kind === "mask" ? `mask ${operator[0]}` : operator) {
    case "+":
      return graph.add(a, b);
    case "-":
      return graph.sub(a, b);
    case "*":
      return graph.mul(a, b);
    case "/":
      if (b.value === 1) return a;
      return graph.apply(a.kind === "int" ? "quotient" : "div", a, b);
    case "%":
      if (a.kind === "int") return graph.apply("remainder", a, b);
      break;
    case "<":
      return compare("lt", a, b);
    case "<=":
      return compare("le", a, b);
    case ">":
      return compare("lt", b, a);
    case ">=":
      return compare("le", b, a);
    case "==":
      return compare("eq", a, b);
    case "!=":
      return compare("ne", a, b);
    case "mask &":
      return graph.apply("and", a, b);
    case "mask |":
      return graph.apply("or", a, b);
    case "mask =":
    case "mask !": {
      const [x, y] = [a, b].map((mask) => graph.select(graph.real(0), graph.real(1), mask));
      return graph.apply(operator === "==" ? "eq" : "ne", x, y);
    }
  }
  throw new Refusal(`the operator ${operator} on these values`);
}

export function binary(graph: Graph, operator: string, a: Value, b: Value): Value {
  if (operator === "*" && isComposite(a) && isComposite(b)) {
    const times = (lines: Node[][], v: Node[]): Node[] => lines.map((line) => graph.dot(line, v));
    if (a.type === "mat" && b.type === "mat") return mat(columns(b).map((c) => times(rows(a), c)));
    if (a.type === "mat") return vec(times(rows(a), scalars(b)));
    if (b.type === "mat") return vec(times(columns(b), scalars(a)));
  }
  return zip([a, b], (x, y) => scalarOperator(graph, operator, x, y));
}

export function unary(graph: Graph, operator: string, a: Value): Value {
  if (operator === "-") return zip([a], (x) => graph.neg(x));
  if (operator === "!") return zip([a], (x) => graph.apply("not", x));
  throw new Refusal(`the operator ${operator} (a pointer or a bit pattern)`);
}
