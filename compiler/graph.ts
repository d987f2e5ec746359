/**
 * A pass, unrolled to a straight line of WebAssembly operations. A real number is a SIMD vector
 * with one element in each lane. Repeated work is shared and constants are folded as nodes are made.
 */

import type { Precision } from "../common/precision.ts";

/** `real`, `mask` and `bits` are v128; `int` is an i32 that all lanes share. */
export type Kind = "real" | "mask" | "bits" | "int" | "effect";

export interface Node {
  /** Nodes are emitted in this order. */
  id: number;
  kind: Kind;
  /** The instruction and its immediates, as in WebAssembly text. `@i` gets an argument, `@@i` names it. */
  op: string;
  args: Node[];
  /** Whether it changes from one turn of the pass's loop to the next. */
  varies: boolean;
  /** Whether it reads or writes memory that changes, and so keeps its place among such nodes. */
  ordered?: boolean;
  /** Set on constants. A mask's is 0 or 1. */
  value?: number;
  /** A load or a broadcast, which is best done just before its first use. */
  late?: boolean;
  /** On a store: the late load of the value that it overwrites. */
  replaces?: Node;
}

const FOLDS: Record<string, (a: number, b: number) => number> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  pmin: Math.min,
  pmax: Math.max,
  abs: Math.abs,
  sqrt: Math.sqrt,
  floor: Math.floor,
  ceil: Math.ceil,
  neg: (a) => -a,
  lt: (a, b) => +(a < b),
  le: (a, b) => +(a <= b),
  eq: (a, b) => +(a === b),
  ne: (a, b) => +(a !== b),
  div_s: (a, b) => Math.trunc(a / b),
  rem_s: (a, b) => a % b,
  shr_u: (a, b) => a >>> b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
};

export class Graph {
  readonly lanes: number;
  /** The prefix of instructions on reals. */
  readonly shape: string;
  /** What the pass does to memory, in order. */
  readonly effects: Node[] = [];
  /** Values that are summed over the loop, and the stores that follow it. */
  readonly sums: Node[] = [];
  readonly epilogue: Node[] = [];
  #known = new Map<string, Node>();
  #count = 0;

  constructor(precision: Precision) {
    this.lanes = precision === "f32" ? 4 : 2;
    this.shape = `${precision}x${this.lanes}`;
  }

  /** A node that is never shared, such as a load from memory that the pass also writes. */
  fresh(kind: Kind, op: string, ...args: Node[]): Node {
    return { id: this.#count++, kind, op, args, varies: true, ordered: true };
  }

  /** A node that depends on its arguments alone. */
  pure(kind: Kind, op: string, ...args: Node[]): Node {
    const key = `${kind} ${op}|${args.map((arg) => arg.id)}`;
    let node = this.#known.get(key);
    if (!node) {
      node = { id: this.#count++, kind, op, args, varies: args.some((arg) => arg.varies) };
      this.#known.set(key, node);
    }
    return node;
  }

  effect(op: string, ...args: Node[]): void {
    this.effects.push(this.fresh("effect", op, ...args));
  }

  /** The total of a term over the loop, for the epilogue. */
  sum(term: Node): Node {
    const total = this.fresh("real", "sum");
    this.sums.push(total);
    this.effect(`@0 @1 ${this.shape}.add local.set @@0`, total, term);
    this.effects.at(-1)!.ordered = false;
    return total;
  }

  constant(kind: Kind, value: number): Node {
    const op = kind === "int"
      ? `i32.const ${value | 0}`
      : kind === "mask"
      ? `v128.const i64x2 ${-value} ${-value}`
      : `v128.const ${this.shape}${` ${value}`.repeat(this.lanes)}`;
    return Object.assign(this.pure(kind, op), { value });
  }

  real(value: number): Node {
    return this.constant("real", value);
  }

  int(value: number): Node {
    return this.constant("int", value);
  }

  /** An operation, named as in FOLDS, on operands of one kind. */
  apply(name: string, ...args: Node[]): Node {
    const [a, b] = args;
    const kind = ["lt", "le", "eq", "ne"].includes(name) ? "mask" : a.kind;
    if (args.every((arg) => arg.value !== undefined)) {
      const value = FOLDS[name](a.value!, b?.value!);
      if (Number.isFinite(value)) return this.constant(kind, value);
    }
    const prefix = a.kind === "int" ? "i32" : a.kind === "mask" ? "v128" : this.shape;
    const commutes = (name === "add" || name === "mul") && a.id > b.id;
    return this.pure(kind, `${prefix}.${name}`, ...commutes ? [b, a] : args);
  }

  #negated(a: Node): Node | undefined {
    return a.op === `${this.shape}.neg` ? a.args[0] : undefined;
  }

  neg(a: Node): Node {
    if (a.kind === "int") return this.apply("sub", this.int(0), a);
    return this.#negated(a) ?? this.apply("neg", a);
  }

  add(a: Node, b: Node): Node {
    if (a.value === 0 || b.value === 0) return a.value === 0 ? b : a;
    if (this.#negated(b)) return this.sub(a, b.args[0]);
    return this.#negated(a) ? this.sub(b, a.args[0]) : this.apply("add", a, b);
  }

  sub(a: Node, b: Node): Node {
    if (a.value === 0 || b.value === 0) return b.value === 0 ? a : this.neg(b);
    return this.#negated(b) ? this.add(a, b.args[0]) : this.apply("sub", a, b);
  }

  mul(a: Node, b: Node): Node {
    for (const [x, y] of [[a, b], [b, a]]) {
      if (x.value === 0) return x;
      if (x.value === 1) return y;
      if (x.value === -1) return this.neg(y);
      if (this.#negated(x)) return this.neg(this.mul(x.args[0], y));
    }
    return this.apply("mul", a, b);
  }

  dot(a: readonly Node[], b: readonly Node[]): Node {
    return a.slice(1).reduce(
      (sum, x, i) => this.add(sum, this.mul(x, b[i + 1])),
      this.mul(a[0], b[0]),
    );
  }

  not(mask: Node): Node {
    if (mask.value !== undefined) return this.constant("mask", 1 - mask.value);
    return this.pure("mask", "v128.not", mask);
  }

  select(no: Node, yes: Node, mask: Node): Node {
    if (mask.value !== undefined) return mask.value ? yes : no;
    if (no.value === 0) return this.pure(yes.kind, "v128.and", yes, mask);
    const op = `i${this.shape.slice(1)}.relaxed_laneselect`;
    return this.pure(yes.kind, op, yes, no, mask);
  }

  /** Picks lanes: those of `a` are numbered first, then those of `b`. */
  shuffle(a: Node, b: Node, picks: readonly number[]): Node {
    if (a === b && a.value !== undefined) return a;
    const width = 16 / this.lanes;
    const bytes = picks.flatMap((lane) =>
      Array.from({ length: width }, (_, i) => lane * width + i)
    );
    return Object.assign(this.pure("real", `i8x16.shuffle ${bytes.join(" ")}`, a, b), {
      late: a === b,
    });
  }

  /** Applies a function of JavaScript's Math to each lane. */
  math(name: string, a: Node): Node {
    let result = a;
    for (let lane = 0; lane < this.lanes; lane++) {
      const [widen, narrow] = this.lanes === 4 ? ["f64.promote_f32", "f32.demote_f64"] : ["", ""];
      const call = `${this.shape}.extract_lane ${lane} ${widen} call $${name} ${narrow}`;
      result = this.pure("real", `${call} ${this.shape}.replace_lane ${lane}`, result, a);
    }
    return result;
  }
}
