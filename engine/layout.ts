/** Where the engine keeps its numbers, and the WGSL that reaches them by name. */

import { sum } from "../common/vectors.ts";
import type { Slice } from "./backend.ts";

/** Matrices are stored by rows. An `i32` is stored as a whole float. */
type Member = "f32" | "i32" | "Vec" | "Mat";

/** The structs that passes load and store. All are in the engine's units. */
const STRUCTS = {
  /** `x` is the displacement from the particle's home. */
  State: { x: "Vec", v: "Vec", C: "Mat", F: "Mat" },
  Particle: { home: "Vec", mass: "f32", volume: "f32", mu: "f32", lambda: "f32" },
  Design: { mass: "f32", mu: "f32", lambda: "f32" },
  /** `origin`, `dx` and `unitSpeed` are in the scene's units, for the controller. */
  World: {
    gravity: "Vec",
    decay: "f32",
    lastNode: "Vec",
    origin: "Vec",
    dx: "f32",
    unitSpeed: "f32",
  },
  /**
   * Each kind's file explains `point` and `span`. It holds the nodes up to `skin` outside it.
   * `slippery` is 0 for a sticky collider, else 1.
   */
  Collider: {
    kind: "f32",
    point: "Vec",
    span: "Vec",
    skin: "f32",
    friction: "f32",
    slippery: "f32",
  },
  /** `anchor` is a node near the part's start, from which its centre is measured. */
  Part: { material: "f32", anchor: "Vec", inverseMass: "f32" },
  Drive: {
    kind: "f32",
    channel: "i32",
    strength: "f32",
    pattern: "Mat",
    fibre: "Vec",
    expansion: "f32",
  },
  /** A point that rides on the particle at `place`, `arm` away from it at the start. */
  Marker: { place: "i32", arm: "Vec" },
  Observed: { x: "Vec", v: "Vec" },
} as const satisfies Record<string, Record<string, Member>>;

type Struct = keyof typeof STRUCTS;
type Type = Member | Struct;
type Members<S extends Struct> = keyof typeof STRUCTS[S] & string;

/** What each particle has beside its states on the tape. */
const RECORDS = { particle: "Particle", bar: "State", designBar: "Design" } as const;

/** The arrays that share the table. No pass writes to those before `unit`. */
const TABLES = {
  world: "World",
  collider: "Collider",
  part: "Part",
  /** [part][drive] */
  drive: "Drive",
  marker: "Marker",
  weight: "f32",
  /** [period][unit] */
  activation: "f32",
  /** [step][part, then marker] */
  observed: "Observed",
  weightBar: "f32",
  activationBar: "f32",
  /** The same, for one window of steps at a time. */
  observedBar: "Observed",
  /** [row] */
  gravityBar: "Vec",
  /** [row][collider] */
  frictionBar: "f32",
} as const satisfies Record<string, Type>;

type RecordName = keyof typeof RECORDS;
export type TableName = keyof typeof TABLES;

function membersOf(type: Type): [string, Member][] {
  return type in STRUCTS ? Object.entries(STRUCTS[type as Struct]) : [];
}

export class Layout {
  constructor(readonly dim: number, private readonly lengths: Record<TableName, number>) {}

  /** The scalars in one value of a type. */
  width(type: Type): number {
    if (type in STRUCTS) return sum(membersOf(type).map(([, member]) => this.width(member)));
    return type === "Mat" ? this.dim ** 2 : type === "Vec" ? this.dim : 1;
  }

  get records(): number[] {
    return Object.values(RECORDS).map((type) => this.width(type));
  }

  get tableLength(): number {
    return sum(Object.keys(TABLES).map((name) => this.#tableSize(name as TableName)));
  }

  get fixedLength(): number {
    return this.table("activation").offset;
  }

  /** One member of the state in a slot of the tape. */
  state(slot: number, member: Members<"State">): Slice {
    return { space: slot, ...this.#member("State", member) };
  }

  /** One member of a record, or all of it. */
  record<R extends RecordName>(name: R, member?: Members<typeof RECORDS[R]>): Slice {
    const start = sum(this.records.slice(0, Object.keys(RECORDS).indexOf(name)));
    const { offset, length } = member
      ? this.#member(RECORDS[name], member)
      : { offset: 0, length: this.width(RECORDS[name]) };
    return { space: "records", offset: start + offset, length };
  }

  /** Some entries of a table; by default, all. */
  table(name: TableName, first: number = 0, entries: number = this.lengths[name]): Slice {
    const names = Object.keys(TABLES) as TableName[];
    const width = this.width(TABLES[name]);
    const start = sum(names.slice(0, names.indexOf(name)).map((other) => this.#tableSize(other)));
    return { space: "table", offset: start + first * width, length: entries * width };
  }

  /** Flattens values of a struct, in the order in which its members are stored. */
  pack<S extends Struct>(
    type: S,
    values: readonly Record<Members<S>, number | ArrayLike<number>>[],
  ): number[] {
    return values.flatMap((value) =>
      membersOf(type).flatMap(([name]) => {
        const member = value[name as Members<S>];
        return typeof member === "number" ? member : Array.from(member);
      })
    );
  }

  /** The structs, and functions such as `load_bar`, `store_bar_x`, `read_part`, `add_activationBar`. */
  wgsl(): string {
    const lines = Object.keys(STRUCTS).map((type) =>
      `struct ${type} { ${membersOf(type as Type).map((m) => m.join(": ")).join(", ")} }`
    );
    const getter = (name: string, args: string, type: Type, get: Getter): number =>
      lines.push(`fn ${name}(${args}) -> ${type} { return ${this.#assemble(type, 0, get)}; }`);
    const setter = (name: string, args: string, type: Type, start: (k: number) => string): void => {
      const calls = this.#scalars(type, "value").map((value, k) => `${start(k)}, ${value});`);
      lines.push(`fn ${name}(${args}value: ${type}) { ${calls.join(" ")} }`);
    };

    getter("load_now_state", "", "State", (k) => `load_now(${k})`);
    getter("load_next_state", "", "State", (k) => `load_next(${k})`);
    setter("store_next_state", "", "State", (k) => `store_next(${k}`);
    const bar = this.record("bar").offset;
    getter("peek_now_state", "at: i32", "State", (k) => `peek_now(at, ${k})`);
    getter("peek_bar", "at: i32", "State", (k) => `peek(at, ${bar + k})`);
    setter("poke_bar", "at: i32, ", "State", (k) => `poke(at, ${bar + k}`);
    for (const [name, type] of Object.entries(RECORDS)) {
      const { offset } = this.record(name as RecordName);
      getter(`load_${name}`, "", type, (k) => `load(${offset + k})`);
      setter(`store_${name}`, "", type, (k) => `store(${offset + k}`);
      for (const [member, memberType] of membersOf(type)) {
        const start = offset + this.#member(type, member).offset;
        setter(`store_${name}_${member}`, "", memberType, (k) => `store(${start + k}`);
      }
    }
    for (const [name, type] of Object.entries(TABLES)) {
      const { offset } = this.table(name as TableName);
      const fixed = Object.keys(TABLES).indexOf(name) < Object.keys(TABLES).indexOf("activation");
      const at = (k: number): string => `i * ${this.width(type)} + ${offset + k}`;
      getter(
        `read_${name}`,
        "i: i32",
        type,
        (k, whole) => `${whole ? "table_index" : fixed ? "table_fixed" : "table"}(${at(k)})`,
      );
      if (fixed) continue;
      setter(`set_${name}`, "i: i32, ", type, (k) => `table_set(${at(k)}`);
      setter(`add_${name}`, "i: i32, ", type, (k) => `table_add(${at(k)}`);
    }
    return lines.join("\n");
  }

  #tableSize(name: TableName): number {
    return this.lengths[name] * this.width(TABLES[name]);
  }

  #member(type: Type, name: string): { offset: number; length: number } {
    const members = membersOf(type);
    const widths = members.map(([, member]) => this.width(member));
    const index = members.findIndex(([other]) => other === name);
    return { offset: sum(widths.slice(0, index)), length: widths[index] };
  }

  /** An expression that builds a value from the scalars stored from `start` on. */
  #assemble(type: Type, start: number, get: Getter): string {
    if (type === "f32" || type === "i32") return get(start, type === "i32");
    const { dim } = this;
    const stored = Array.from({ length: this.width(type) }, (_, k) => k);
    const parts = type in STRUCTS
      ? membersOf(type).map(([name, member]) =>
        this.#assemble(member, start + this.#member(type, name).offset, get)
      )
      : stored.map((k) => get(start + (type === "Mat" ? k % dim * dim + Math.floor(k / dim) : k)));
    return `${type}(${parts.join(", ")})`;
  }

  /** Expressions for a value's scalars, in the order in which they are stored. */
  #scalars(type: Type, value: string): string[] {
    if (type in STRUCTS) {
      return membersOf(type).flatMap(([name, member]) => this.#scalars(member, `${value}.${name}`));
    }
    return Array.from({ length: this.width(type) }, (_, k) => {
      if (type === "Mat") return `${value}[${k % this.dim}][${Math.floor(k / this.dim)}]`;
      return type === "Vec" ? `${value}[${k}]` : value;
    });
  }
}

/** Writes the expression that fetches scalar k, as an integer if `whole`. */
type Getter = (k: number, whole?: boolean) => string;
