/** The graph of one pass, with the arguments and helpers that its primitives share. */

import type { Node } from "../../compiler/graph.ts";
import { WasmGraph, type WasmNode } from "../../compiler/wasm/graph.ts";
import type { Pass, Program } from "../backend.ts";
import type { MemoryMap } from "./memory_map.ts";

/**
 * The integers that a compiled pass takes. `index` counts up to `end`, over chunks, items or
 * vectors of nodes. `now`, `next`, `base` (the workspace), `own` and `sums` are addresses.
 * Over a grid, `now` is the thread's room for them on the tape, and `limit` is 1 if they fit, else 0.
 */
export const PARAMETERS = [
  "index",
  "end",
  "step",
  "base",
  "own",
  "sums",
  "group",
  "limit",
  "now",
  "next",
] as const;

export class PassGraph {
  readonly graph: WasmGraph;
  readonly arg: Record<typeof PARAMETERS[number], WasmNode>;
  /** The index of the set that it runs over, or −1. */
  readonly set: number;
  /** What the primitives have put off until the pass's function has returned. */
  readonly atEnd: (() => void)[] = [];

  constructor(readonly program: Program, readonly map: MemoryMap, readonly declared: Pass) {
    const g = this.graph = new WasmGraph(program.precision);
    const nodes = PARAMETERS.map((name, i) => [name, g.pure("int", `local.get ${i}`)]);
    this.arg = Object.fromEntries(nodes);
    this.arg.index.varies = true;
    this.set = program.sets.findIndex(({ name }) => name === declared.over);
  }

  /** start + index × stride */
  address(start: Node, index: Node, stride: number): Node {
    return this.graph.add(start, this.graph.mul(index, this.graph.int(stride)));
  }

  /** Zeroes the lanes that hold copies, which fill up a group's last chunk. */
  live(value: Node): Node {
    if (this.set < 0) return value;
    const { graph: g, arg } = this;
    const left = g.pure("bits", "i32x4.splat", this.address(arg.limit, arg.index, -g.lanes));
    const lanes = g.pure("bits", `v128.const i32x4 ${g.lanes === 4 ? "0 1 2 3" : "0 0 1 1"}`);
    return g.select(g.real(0), value, g.pure("mask", "i32x4.gt_s", left, lanes));
  }
}
