/** The WebAssembly instructions for each operation of a graph. */

import type { Node } from "../graph.ts";
import type { WasmGraph } from "./graph.ts";

/** These have no SIMD instruction, and call JavaScript's Math lane by lane. */
export const MATH_IMPORTS: readonly Node["op"][] = ["tanh", "exp", "log", "sin", "cos"];

/** The operations that WebAssembly knows by another name. */
const NAMES: Partial<Record<Node["op"], string>> = {
  // These two are single instructions on x86, unlike `min` and `max`.
  min: "pmin",
  max: "pmax",
  quotient: "div_s",
  remainder: "rem_s",
  shiftRight: "shr_u",
};

function constant({ shape, lanes }: WasmGraph, { kind, value = 0 }: Node): string {
  if (kind === "int") return `i32.const ${value | 0}`;
  if (kind === "mask") return `v128.const i64x2 ${-value} ${-value}`;
  return `v128.const ${shape}${` ${value}`.repeat(lanes)}`;
}

function laneByLane({ shape, lanes }: WasmGraph, name: string): string {
  const call = lanes === 4 ? `f64.promote_f32 call $${name} f32.demote_f64` : `call $${name}`;
  const calls = Array.from(
    { length: lanes },
    (_, lane) => `@0 ${shape}.extract_lane ${lane} ${call} ${shape}.replace_lane ${lane}`,
  );
  return `@0 ${calls.join(" ")}`;
}

/** A node's instructions, in the form that `WasmGraph` describes. */
export function instructionsOf(graph: WasmGraph, node: Node): string {
  const { op, args } = node;
  if (op === "instruction") return node.text!;
  if (op === "constant") return constant(graph, node);
  if (op === "select" && args[0].value === 0) return "@1 @2 v128.and";
  if (op === "select" && !graph.isRelaxed) return "@1 @0 @2 v128.bitselect";
  if (op === "select") return `@1 @0 @2 i${graph.shape.slice(1)}.relaxed_laneselect`;
  if (MATH_IMPORTS.includes(op)) return laneByLane(graph, op);
  const { kind } = args[0];
  const prefix = kind === "int" ? "i32" : kind === "mask" ? "v128" : graph.shape;
  return `${prefix}.${NAMES[op] ?? op}`;
}
