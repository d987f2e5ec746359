/** Writes a graph as a WebAssembly module with one function: a loop over the graph's nodes. */

import { usesOf } from "../graph.ts";
import type { WasmGraph, WasmNode } from "./graph.ts";
import { instructionsOf, MATH_IMPORTS } from "./instructions.ts";
import { schedule } from "./schedule.ts";

/** Turns c ± a b into one fused operation, where nothing else uses the product. */
function fuseProducts({ shape }: WasmGraph, uses: Map<WasmNode, number>): void {
  for (const node of uses.keys()) {
    const adds = node.op === "add";
    if (node.kind !== "real" || !(adds || node.op === "sub")) continue;
    const i = node.args.findLastIndex((arg, i) =>
      (adds || i === 1) && arg.op === "mul" && uses.get(arg) === 1
    );
    if (i < 0) continue;
    uses.delete(node.args[i]);
    node.op = "instruction";
    node.text = `${shape}.relaxed_${adds ? "madd" : "nmadd"}`;
    node.args = [...node.args[i].args, node.args[1 - i]];
  }
}

/**
 * V8 checks each access against the memory's size less the access's offset. One idle load at each
 * offset makes it work those bounds out before the loop, rather than in every turn.
 */
function boundsOf(nodes: WasmNode[]): string[] {
  const offsets = nodes.filter((node) => node.varies)
    .flatMap((node) => node.text?.match(/(?<=^v128\.(load|store) )offset=\d+/)?.[0] ?? []);
  return [...new Set(offsets)].map((offset) => `local.get 0 v128.load ${offset} drop`);
}

/**
 * The text of the function `run`. It takes `parameters` integers, and loops the first of them up to
 * the second. What does not vary is computed before the loop.
 */
export function emit(graph: WasmGraph, parameters: number): string {
  const { effects, sums, epilogue } = graph;
  const uses: Map<WasmNode, number> = usesOf([...effects, ...epilogue]);
  if (graph.isRelaxed) fuseProducts(graph, uses);
  const nodes = [...uses.keys()];
  for (const node of nodes) node.varies ||= node.args.some((arg) => arg.varies);

  const types: string[] = [];
  const locals = new Map<WasmNode, number>();
  const declare = (node: WasmNode): number => {
    locals.set(node, parameters + types.length);
    types.push(node.kind === "int" ? "i32" : "v128");
    return locals.get(node)!;
  };
  const code: string[] = [];
  const compute = (node: WasmNode): void => {
    if (locals.has(node)) return;
    node.args.forEach(compute);
    const args = node.args.map((arg) => locals.get(arg));
    const pattern = instructionsOf(graph, node);
    const text = pattern.includes("@")
      ? pattern.replace(/@(@?)(\d)/g, (_, bare, i) => `${bare ? "" : "local.get "}${args[i]}`)
      : [...args.map((local) => `local.get ${local}`), pattern].join(" ");
    code.push(node.kind === "effect" ? text : `${text} local.set ${declare(node)}`);
  };

  // Locals start at zero, as sums must.
  sums.forEach(declare);
  nodes.filter((node) => !node.varies).forEach(compute);
  code.push(...boundsOf(nodes), "loop");
  const body = nodes.filter((node) => !locals.has(node) && !epilogue.includes(node));
  schedule(body).forEach(compute);
  code.push("local.get 0 i32.const 1 i32.add local.tee 0 local.get 1 i32.lt_u br_if 0 end");
  epilogue.forEach(compute);

  return `(func (export "run") (param${" i32".repeat(parameters)}) (local ${types.join(" ")})
${code.join("\n")})`;
}

/** The text of a module that holds a function from `emit`, for a memory of exactly so many pages. */
export function moduleOf(run: string, pages: number): string {
  const imports = [
    `(import "pliant" "memory" (memory ${pages} ${pages} shared))`,
    ...MATH_IMPORTS.map((f) => `(import "Math" "${f}" (func $${f} (param f64) (result f64)))`),
  ];
  return `(module ${imports.join(" ")}\n${run})`;
}
