/**
 * Names for a program's numbers. A back end knows only offsets. A layout takes a solver's structs,
 * and gives the host the slice that holds each of them, and the WGSL functions to load and store it.
 */

import { sum } from "../common/vectors.ts";
import type { SetSpec, Slice } from "./backend.ts";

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

/** One kind of thing that passes run over, and the names and types of what each has. */
export interface SetLayout {
  name: string;
  groups: readonly number[];
  /** What a slot of the tape holds for each member. */
  state?: [name: string, type: string];
  /** What each member has beside that. No two sets may use the same name. */
  records: Record<string, string>;
}

export interface LayoutSpec {
  dim: number;
  structs: Structs;
  /** Types that are arrays, by name. */
  arrays?: Record<string, [item: string, length: number]>;
  sets: SetLayout[];
  tables: Record<string, TableSpec>;
}

/** Writes the expression that fetches scalar k, as an integer if `whole`. */
type Getter = (k: number, whole?: boolean) => string;

export class Layout {
  readonly sets: SetSpec[];
  readonly tableLength: number = 0;
  /** The scalars at the start of the table that no pass writes. */
  readonly fixedLength: number = 0;
  #records: Record<string, { set: number; start: number; type: string }> = {};
  #tableStarts: Record<string, number> = {};
  #widths: Record<string, number>;

  constructor(private readonly spec: LayoutSpec) {
    this.#widths = { f32: 1, i32: 1, Vec: spec.dim, Mat: spec.dim ** 2 };
    this.sets = spec.sets.map(({ name, groups, state, records }, set) => {
      const widths: number[] = [];
      for (const [record, type] of Object.entries(records)) {
        this.#records[record] = { set, start: sum(widths), type };
        widths.push(this.width(type));
      }
      return { name, groups, records: widths, tapeWidth: state ? this.width(state[1]) : 0 };
    });
    for (const [name, { type, length, fixed }] of Object.entries(spec.tables)) {
      this.#tableStarts[name] = this.tableLength;
      this.tableLength += length * this.width(type);
      if (fixed) this.fixedLength = this.tableLength;
    }
  }

  /** The scalars in one value of a type. */
  width(type: string): number {
    return this.#widths[type] ??= sum(this.#members(type).map(([, own]) => this.width(own)));
  }

  /** The state of this name in a slot of the tape, or the member of it that `path` leads to. */
  state(slot: number, name: string, ...path: string[]): Slice {
    const set = this.spec.sets.findIndex(({ state }) => state?.[0] === name);
    return { space: slot, set, ...this.#locate(this.spec.sets[set].state![1], path) };
  }

  /** A record, or the member of it that `path` leads to. */
  record(name: string, ...path: string[]): Slice {
    const { set, start, type } = this.#records[name];
    const { offset, length } = this.#locate(type, path);
    return { space: "records", set, offset: start + offset, length };
  }

  /** Some entries of an array in the table; by default, all. */
  table(name: string, first: number = 0, entries?: number): Slice {
    const { type, length } = this.spec.tables[name];
    const width = this.width(type);
    const offset = this.#tableStarts[name] + first * width;
    return { space: "table", offset, length: (entries ?? length) * width };
  }

  /** An array of structs in the table, with its scalars. A member that is too short ends in zeros. */
  pack(
    name: string,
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

  /** The declarations of the structs and arrays. */
  typesWgsl(): string {
    const { structs, arrays = {} } = this.spec;
    return [
      ...Object.entries(arrays).map(([type, [item, length]]) =>
        `alias ${type} = array<${item}, ${length}>;`
      ),
      // WGSL has no empty structs, so one gets a member that is never stored.
      ...Object.keys(structs).map((type) => {
        const members = this.#members(type).map((pair) => pair.join(": "));
        return `struct ${type} { ${members.join(", ") || "unused: f32"} }`;
      }),
    ].join("\n");
  }

  /** Functions such as `load_now_state`, `store_bar_x`, `read_part` and `add_observed`. */
  accessorsWgsl(): string {
    const { sets, tables } = this.spec;
    return [
      ...sets.flatMap(({ state }) => state ? this.#stateFunctions(...state) : []),
      ...Object.keys(this.#records).flatMap((name) => this.#recordFunctions(name)),
      ...Object.keys(tables).flatMap((name) => this.#tableFunctions(name)),
    ].join("\n");
  }

  #stateFunctions(name: string, type: string): string[] {
    return [
      this.#getter(`load_now_${name}()`, type, (k) => `load_now(${k})`),
      this.#getter(`load_next_${name}()`, type, (k) => `load_next(${k})`),
      this.#getter(`peek_now_${name}(at: i32)`, type, (k) => `peek_now(at, ${k})`),
      this.#setter(`store_next_${name}(`, type, (k, value) => `store_next(${k}, ${value})`),
    ];
  }

  #recordFunctions(name: string): string[] {
    const { set, start, type } = this.#records[name];
    const stores = this.#members(type).flatMap(([member, own]) => {
      const { offset } = this.record(name, member);
      const store = (k: number, value: string): string => `store(${offset + k}, ${value})`;
      const add = (k: number, value: string): string => store(k, `load(${offset + k}) + ${value}`);
      return [
        this.#setter(`store_${name}_${member}(`, own, store),
        this.#setter(`add_${name}_${member}(`, own, add),
      ];
    });
    const byPlace = [
      this.#getter(`peek_${name}(at: i32)`, type, (k) => `peek(at, ${start + k})`),
      this.#setter(`poke_${name}(at: i32, `, type, (k, x) => `poke(at, ${start + k}, ${x})`),
    ];
    return [
      this.#getter(`load_${name}()`, type, (k) => `load(${start + k})`),
      ...set === 0 ? byPlace : [],
      ...stores,
    ];
  }

  #tableFunctions(name: string): string[] {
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
    const [item, length = 0] = this.spec.arrays?.[type] ?? [];
    if (item) return Array.from({ length }, (_, k) => [String(k), item]);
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
    const { dim, structs, arrays = {} } = this.spec;
    // WGSL builds a matrix by columns.
    const stored = (k: number): number => type === "Mat" ? k % dim * dim + Math.floor(k / dim) : k;
    const parts = type in structs || type in arrays
      ? this.#members(type)
        .map(([name, own]) => this.#assemble(own, start + this.#locate(type, [name]).offset, get))
      : Array.from({ length: this.width(type) }, (_, k) => get(start + stored(k)));
    return `${type}(${parts.join(", ")})`;
  }

  /** Expressions for a value's scalars, in the order in which they are stored. */
  #scalars(type: string, value: string): string[] {
    const { dim, structs, arrays = {} } = this.spec;
    if (type in arrays) {
      return this.#members(type).flatMap(([k, own]) => this.#scalars(own, `${value}[${k}]`));
    }
    if (type in structs) {
      return this.#members(type).flatMap(([name, own]) => this.#scalars(own, `${value}.${name}`));
    }
    return Array.from({ length: this.width(type) }, (_, k) => {
      if (type === "Mat") return `${value}[${k % dim}][${Math.floor(k / dim)}]`;
      return type === "Vec" ? `${value}[${k}]` : value;
    });
  }
}
