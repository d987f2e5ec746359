/**
 * The graph of one pass on the CPU. Beside arithmetic it holds raw WebAssembly instructions, which
 * reach memory. A real number is a SIMD vector, with one particle or one node in each lane.
 */

import type { Precision } from "../../common/precision.ts";
import { Graph, type Node, type NodeKind } from "../graph.ts";
import { hasRelaxedSimd } from "./features.ts";

/** A node, with what decides its place in the loop over particles. */
export interface WasmNode extends Node {
  args: WasmNode[];
  /** Whether it changes from one turn of the loop to the next. */
  varies?: boolean;
  /** Whether it reads or writes memory that changes, and so keeps its place among such nodes. */
  ordered?: boolean;
  /** Whether it is a load or a broadcast, which is best done just before its first use. */
  late?: boolean;
  /** On a store: the late load of the value that it overwrites. */
  replaces?: WasmNode;
}

/**
 * An instruction's text follows its arguments, as on WebAssembly's stack. Text that needs them in
 * another order writes `@i` for the value of argument i, and `@@i` for the number of its local.
 */
export class WasmGraph extends Graph {
  readonly lanes: number;
  /** The prefix of the instructions on reals, such as `f32x4`. */
  readonly shape: string;
  /** Whether it may use the instructions of relaxed SIMD. */
  readonly isRelaxed: boolean = hasRelaxedSimd();
  /** What the pass does to memory, in order. */
  readonly effects: WasmNode[] = [];
  /** The values that are summed over the loop. */
  readonly sums: WasmNode[] = [];
  /** The stores that follow the loop. */
  readonly epilogue: WasmNode[] = [];

  constructor(precision: Precision) {
    super();
    this.lanes = precision === "f32" ? 4 : 2;
    this.shape = `${precision}x${this.lanes}`;
  }

  /** An instruction that is never shared, such as a load from memory that the pass also writes. */
  fresh(kind: NodeKind, text: string, ...args: Node[]): WasmNode {
    return { ...this.unique(kind, "instruction", args, text), varies: true, ordered: true };
  }

  /** An instruction whose result depends on its arguments alone. */
  pure(kind: NodeKind, text: string, ...args: Node[]): WasmNode {
    return this.node(kind, "instruction", args, text);
  }

  /** An instruction that writes to memory. */
  effect(text: string, ...args: Node[]): WasmNode {
    const node = this.fresh("effect", text, ...args);
    this.effects.push(node);
    return node;
  }

  /** The total of a term over the loop, which only the epilogue may use. */
  sum(term: Node): WasmNode {
    const total = this.fresh("real", "sum");
    this.sums.push(total);
    this.effect(`@0 @1 ${this.shape}.add local.set @@0`, total, term).ordered = false;
    return total;
  }

  /** Rounds reals toward zero, to 32-bit integers. They must be in the integers' range. */
  truncate(reals: Node): WasmNode {
    const name = this.isRelaxed ? "relaxed_trunc" : "trunc_sat";
    return this.pure(
      "bits",
      `i32x4.${name}_${this.shape}_s${this.lanes === 2 ? "_zero" : ""}`,
      reals,
    );
  }

  /** Picks lanes: those of `a` are numbered first, then those of `b`. */
  shuffle(a: Node, b: Node, picks: readonly number[]): WasmNode {
    if (a === b && a.value !== undefined) return a;
    const width = 16 / this.lanes;
    const bytes = picks.flatMap((lane) =>
      Array.from({ length: width }, (_, i) => lane * width + i)
    );
    const node = this.pure("real", `i8x16.shuffle ${bytes.join(" ")}`, a, b);
    node.late = a === b;
    return node;
  }
}
