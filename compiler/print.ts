/** Prints a graph as a WGSL function, so that every back end can run what was derived. */

import { simplified } from "./evaluate.ts";
import { type Node, usesOf } from "./graph.ts";
import { isComposite, scalars, type Value } from "./values.ts";

/** The operations that WGSL writes as a symbol. The rest are functions of the same name. */
const SYMBOLS: Partial<Record<Node["op"], string>> = {
  add: "+",
  sub: "-",
  mul: "*",
  div: "/",
  neg: "-",
  lt: "<",
  le: "<=",
  eq: "==",
  ne: "!=",
  not: "!",
  and: "&&",
  or: "||",
};

/** An expression longer than this gets a line of its own, since compilers limit nesting. */
const LONGEST_EXPRESSION = 80;

function literal({ kind, value }: Node): string {
  if (kind === "mask") return String(value === 1);
  const digits = Number.isSafeInteger(value) ? `${value}.0` : value!.toExponential();
  return value! < 0 ? `(${digits})` : digits;
}

function expression(node: Node, args: string[]): string {
  if (node.op === "constant") return literal(node);
  if (node.op === "input") return node.text!;
  const symbol = SYMBOLS[node.op];
  if (!symbol) return `${node.op}(${args.join(", ")})`;
  return args.length === 1 ? `(${symbol}${args[0]})` : `(${args[0]} ${symbol} ${args[1]})`;
}

/** The WGSL type of a value that is made of real numbers. */
export function typeName(value: Value): string {
  if (!isComposite(value)) return "f32";
  const { type, items, name } = value;
  if (type === "vec") return `vec${items.length}f`;
  if (type === "mat") return `mat${items.length}x${scalars(items[0]).length}f`;
  return type === "array" ? `array<${typeName(items[0])}, ${items.length}>` : name!;
}

/** The expression that builds a value. `next` gives the expression for each scalar in turn. */
function constructed(value: Value, next: () => string): string {
  if (!isComposite(value)) return next();
  return `${typeName(value)}(${value.items.map((item) => constructed(item, next)).join(", ")})`;
}

/**
 * The function that returns `result`. `signature` runs from its name to its type, and must declare
 * what the names of the graph's inputs refer to.
 */
export function printFunction(signature: string, result: Value): string {
  const outputs = simplified(scalars(result));
  const texts = new Map<Node, string>();
  const lines: string[] = [];
  for (const [node, uses] of usesOf(outputs)) {
    const text = expression(node, node.args.map((arg) => texts.get(arg)!));
    const isNamed = node.op !== "constant" && (uses > 1 || text.length > LONGEST_EXPRESSION);
    const name = `t${lines.length}`;
    if (isNamed) lines.push(`  let ${name} = ${text};`);
    texts.set(node, isNamed ? name : text);
  }
  const returned = constructed(result, () => texts.get(outputs.shift()!)!);
  return [`fn ${signature} {`, ...lines, `  return ${returned};`, "}"].join("\n");
}
