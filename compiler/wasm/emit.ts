/** Writes a graph as a WebAssembly module with one function: a loop over the graph's nodes. */

import { MATH_IMPORTS } from "../builtins.ts";
import type { Graph, Node } from "../graph.ts";
import { schedule } from "./schedule.ts";

/** Every node that `roots` need, with its number of uses. */
function usesOf(roots: Node[]): Map<Node, number> {
  const uses = new Map<Node, number>();
  const pending = [...roots];
  for (let node; (node = pending.pop());) {
    const count = uses.get(node) ?? 0;
    uses.set(node, count + 1);
    if (count === 0) pending.push(...node.args);
  }
  return uses;
}

/** Turns c ± a b into one fused operation, where nothing else uses the product. */
function fuseProducts({ shape }: Graph, uses: Map<Node, number>): void {
  for (const node of uses.keys()) {
    const adds = node.op === `${shape}.add`;
    if (!adds && node.op !== `${shape}.sub`) continue;
    const i = node.args.findLastIndex((arg, i) =>
      (adds || i === 1) && arg.op === `${shape}.mul` && uses.get(arg) === 1
    );
    if (i < 0) continue;
    uses.delete(node.args[i]);
    node.op = `${shape}.relaxed_${adds ? "madd" : "nmadd"}`;
    node.args = [...node.args[i].args, node.args[1 - i]];
  }
}

/**
 * V8 checks each access against the memory's size less the access's offset. One idle load at each
 * offset makes it work those bounds out before the loop, rather than in every turn.
 */
function boundsOf(nodes: Node[]): string[] {
  const offsets = nodes.filter((node) => node.varies)
    .flatMap((node) => node.op.match(/(?<=^v128\.(load|store) )offset=\d+/)?.[0] ?? []);
  return [...new Set(offsets)].map((offset) => `local.get 0 v128.load ${offset} drop`);
}

/**
 * The text of the function `run`. It takes `parameters` integers, and loops the first of them up to
 * the second. What does not vary is computed before the loop.
 */
export function emit(graph: Graph, parameters: number): string {
  const { effects, sums, epilogue } = graph;
  const uses = usesOf([...effects, ...epilogue]);
  fuseProducts(graph, uses);

  const types: string[] = [];
  const locals = new Map<Node, number>();
  const declare = (node: Node): number => {
    locals.set(node, parameters + types.length);
    return parameters + types.push(node.kind === "int" ? "i32" : "v128") - 1;
  };
  const code: string[] = [];
  const compute = (node: Node): void => {
    if (locals.has(node)) return;
    node.args.forEach(compute);
    const args = node.args.map((arg) => `local.get ${locals.get(arg)}`);
    const text = node.op.includes("@")
      ? node.op.replace(
        /@(@?)(\d)/g,
        (_, bare, i) => bare ? `${locals.get(node.args[i])}` : args[i],
      )
      : [...args, node.op].join(" ");
    code.push(node.kind === "effect" ? text : `${text} local.set ${declare(node)}`);
  };

  // Locals start at zero, as sums must.
  sums.forEach(declare);
  const ordered = [...uses.keys()].sort((a, b) => a.id - b.id);
  for (const node of ordered) if (!node.varies) compute(node);
  code.push(...boundsOf(ordered), "loop");
  schedule(ordered.filter((node) => !locals.has(node) && !epilogue.includes(node))).forEach(
    compute,
  );
  code.push("local.get 0 i32.const 1 i32.add local.tee 0 local.get 1 i32.lt_u br_if 0 end");
  epilogue.forEach(compute);

  return `(func (export "run") (param${" i32".repeat(parameters)}) (local ${types.join(" ")})
${code.join("\n")})`;
}

/** The text of a module that holds a function from `emit`, for a memory of exactly so many pages. */
export function moduleOf(run: string, pages: number): string {
  const math = MATH_IMPORTS.map((f) =>
    `(import "Math" "${f}" (func $${f} (param f64) (result f64)))`
  );
  return `(module (import "pliant" "memory" (memory ${pages} ${pages} shared)) ${
    math.join(" ")
  }\n${run})`;
}
