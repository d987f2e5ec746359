/**
 * Names for a program's numbers. A back end knows only offsets. A layout takes a solver's structs,
 * and gives the host the slice that holds each of them, and the WGSL functions to load and store it.
 */

import { sum } from "../common/vectors.ts";
import type { Slice } from "./backend.ts";

/**
 * The members of structs, by name. A member's type is another struct, `f32`, `Vec`, `Mat` (stored by
 * rows) or `i32` (stored as a whole float).
 */
export type Structs = Record<string, Record<string, string>>;

/** An array in the table. */
export interface TableSpec {
  type: string;
  length: number;
  /** Set if no pass writes to it. All such arrays must come first. */
  fixed?: boolean;
}

export interface LayoutSpec<RecordName extends string, TableName extends string> {
  dim: number;
  /** `State` is what each slot of the tape holds for a particle. */
  structs: Structs;
  /** The type of each thing that a particle has beside its states. */
  records: Record<RecordName, string>;
  tables: Record<TableName, TableSpec>;
}

/** Writes the expression that fetches scalar k, as an integer if `whole`. */
type Getter = (k: number, whole?: boolean) => string;

export class Layout<RecordName extends string, TableName extends string> {
  /** The scalars in each record. */
  readonly recordWidths: number[] = [];
  readonly tableLength: number = 0;
  /** The scalars at the start of the table that no pass writes. */
  readonly fixedLength: number = 0;
  #recordStarts: Record<string, number> = {};
  #tableStarts: Record<string, number> = {};
  #widths: Record<string, number>;

  constructor(private readonly spec: LayoutSpec<RecordName, TableName>) {
    this.#widths = { f32: 1, i32: 1, Vec: spec.dim, Mat: spec.dim ** 2 };
    for (const [name, type] of Object.entries<string>(spec.records)) {
      this.#recordStarts[name] = sum(this.recordWidths);
      this.recordWidths.push(this.width(type));
    }
    for (const [name, { type, length, fixed }] of Object.entries<TableSpec>(spec.tables)) {
      this.#tableStarts[name] = this.tableLength;
      this.tableLength += length * this.width(type);
      if (fixed) this.fixedLength = this.tableLength;
    }
  }

  /** The scalars in one value of a type. */
  width(type: string): number {
    return this.#widths[type] ??= sum(this.#members(type).map(([, own]) => this.width(own)));
  }

  /** One member of the state in a slot of the tape. */
  state(slot: number, member: string): Slice {
    return { space: slot, ...this.#locate("State", [member]) };
  }

  /** A record, or the member of it that `path` leads to. */
  record(name: RecordName, ...path: string[]): Slice {
    const { offset, length } = this.#locate(this.spec.records[name], path);
    return { space: "records", offset: this.#recordStarts[name] + offset, length };
  }

  /** Some entries of an array in the table; by default, all. */
  table(name: TableName, first: number = 0, entries?: number): Slice {
    const { type, length } = this.spec.tables[name];
    const width = this.width(type);
    const offset = this.#tableStarts[name] + first * width;
    return { space: "table", offset, length: (entries ?? length) * width };
  }

  /** An array of structs in the table, with its scalars. A member that is too short ends in zeros. */
  pack(
    name: TableName,
    rows: readonly Record<string, number | ArrayLike<number>>[],
  ): [Slice, number[]] {
    const members = this.#members(this.spec.tables[name].type);
    const scalars = rows.flatMap((row) =>
      members.flatMap(([member, type]) => {
        const value = row[member];
        if (typeof value === "number") return value;
        return Array.from({ length: this.width(type) }, (_, k) => value[k] ?? 0);
      })
    );
    return [this.table(name), scalars];
  }

  /** The structs, and functions such as `load_bar`, `store_bar_x`, `read_part` and `add_observed`. */
  wgsl(): string {
    const { structs, records, tables } = this.spec;
    return [
      // WGSL has no empty structs, so one gets a member that is never stored.
      ...Object.keys(structs).map((type) => {
        const members = this.#members(type).map((pair) => pair.join(": "));
        return `struct ${type} { ${members.join(", ") || "unused: f32"} }`;
      }),
      this.#getter("load_now_state()", "State", (k) => `load_now(${k})`),
      this.#getter("load_next_state()", "State", (k) => `load_next(${k})`),
      this.#getter("peek_now_state(at: i32)", "State", (k) => `peek_now(at, ${k})`),
      this.#setter("store_next_state(", "State", (k, value) => `store_next(${k}, ${value})`),
      ...Object.keys(records).flatMap((name) => this.#recordFunctions(name as RecordName)),
      ...Object.keys(tables).flatMap((name) => this.#tableFunctions(name as TableName)),
    ].join("\n");
  }

  #recordFunctions(name: RecordName): string[] {
    const type = this.spec.records[name];
    const start = this.#recordStarts[name];
    const stores = this.#members(type).flatMap(([member, own]) => {
      const { offset } = this.record(name, member);
      const store = (k: number, value: string): string => `store(${offset + k}, ${value})`;
      const add = (k: number, value: string): string => store(k, `load(${offset + k}) + ${value}`);
      return [
        this.#setter(`store_${name}_${member}(`, own, store),
        this.#setter(`add_${name}_${member}(`, own, add),
      ];
    });
    return [
      this.#getter(`load_${name}()`, type, (k) => `load(${start + k})`),
      this.#getter(`peek_${name}(at: i32)`, type, (k) => `peek(at, ${start + k})`),
      this.#setter(`poke_${name}(at: i32, `, type, (k, x) => `poke(at, ${start + k}, ${x})`),
      ...stores,
    ];
  }

  #tableFunctions(name: TableName): string[] {
    const { type, fixed } = this.spec.tables[name];
    const at = (k: number): string => `i * ${this.width(type)} + ${this.#tableStarts[name] + k}`;
    const read: Getter = (k, whole) =>
      `${whole ? "table_index" : fixed ? "table_fixed" : "table"}(${at(k)})`;
    const writers = ["set", "add"].map((verb) =>
      this.#setter(`${verb}_${name}(i: i32, `, type, (k, x) => `table_${verb}(${at(k)}, ${x})`)
    );
    return [this.#getter(`read_${name}(i: i32)`, type, read), ...fixed ? [] : writers];
  }

  #getter(head: string, type: string, get: Getter): string {
    return `fn ${head} -> ${type} { return ${this.#assemble(type, 0, get)}; }`;
  }

  /** `head` runs from the function's name to where its last parameter, the value, begins. */
  #setter(head: string, type: string, set: (k: number, value: string) => string): string {
    const calls = this.#scalars(type, "value").map((value, k) => `${set(k, value)};`);
    return `fn ${head}value: ${type}) { ${calls.join(" ")} }`;
  }

  #members(type: string): [name: string, type: string][] {
    return Object.entries(this.spec.structs[type] ?? {});
  }

  #locate(type: string, [name, ...rest]: string[]): { offset: number; length: number } {
    if (name === undefined) return { offset: 0, length: this.width(type) };
    let before = 0;
    for (const [member, own] of this.#members(type)) {
      if (member === name) {
        const { offset, length } = this.#locate(own, rest);
        return { offset: before + offset, length };
      }
      before += this.width(own);
    }
    throw new Error(`The struct ${type} has no member ${name}.`);
  }

  /** An expression that builds a value from the scalars stored from `start` on. */
  #assemble(type: string, start: number, get: Getter): string {
    if (type === "f32" || type === "i32") return get(start, type === "i32");
    const { dim, structs } = this.spec;
    // WGSL builds a matrix by columns.
    const stored = (k: number): number => type === "Mat" ? k % dim * dim + Math.floor(k / dim) : k;
    const parts = type in structs
      ? this.#members(type)
        .map(([name, own]) => this.#assemble(own, start + this.#locate(type, [name]).offset, get))
      : Array.from({ length: this.width(type) }, (_, k) => get(start + stored(k)));
    return `${type}(${parts.join(", ")})`;
  }

  /** Expressions for a value's scalars, in the order in which they are stored. */
  #scalars(type: string, value: string): string[] {
    const { dim, structs } = this.spec;
    if (type in structs) {
      return this.#members(type).flatMap(([name, own]) => this.#scalars(own, `${value}.${name}`));
    }
    return Array.from({ length: this.width(type) }, (_, k) => {
      if (type === "Mat") return `${value}[${k % dim}][${Math.floor(k / dim)}]`;
      return type === "Vec" ? `${value}[${k}]` : value;
    });
  }
}
