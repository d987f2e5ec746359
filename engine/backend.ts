/**
 * What a back end must do. It runs the passes it is handed and knows nothing of what they mean.
 *
 * A pass is a call of a pointwise WGSL function, which may use these primitives beside the three
 * of physics/stencil.wgsl. Offsets into records and the tape are compile-time constants. A pass
 * never reads what it writes, except to read a value before replacing it.
 *
 *   load(k), store(k, value)                       a particle's k-th scalar, over all records
 *   load_now(k), load_next(k), store_next(k, value)   the same, in the call's two tape slots
 *   peek_now(place, k), peek(place, k), poke(place, k, value)   another's, in a pass over items
 *   table(i)                                       the table's i-th scalar, after `fixedLength`
 *   table_fixed(i), table_index(i)                 one before it, as f32 and as i32
 *   table_add(i, value)                            sums over a group's particles, or over nodes
 *   table_set(i, value)                            in a pass over items
 *   take(grid), put(grid, node), node_position()   in a pass over nodes
 *   remember(node), recall()                       a node kept in the slot `now`; see `Readout`
 *   step_index(), group_index(), item_index()
 *   fail_if(condition, code)                       stops the run after this pass
 *
 * A pass over nodes visits the blocks that were scattered to since the last such pass. All the
 * scatters of one pass must use the same stencil.
 */

import type { Precision, Reals } from "../common/precision.ts";

export interface Pass {
  /** A WGSL call with constant arguments. It is also the pass's name. */
  call: string;
  /** Every particle, the nodes of occupied blocks, or so many numbered items. */
  over: "particles" | "nodes" | number;
  /** How many times one element calls `table_add`. */
  sums?: number;
  /** Whether it calls `recall`. */
  recalls?: boolean;
}

export interface Kernels {
  /** WGSL by file name, which errors cite. */
  files: Record<string, string>;
  passes: Pass[];
}

export interface Program extends Kernels {
  precision: Precision;
  /** The grid's nodes along each axis. */
  nodes: readonly number[];
  /** The particles in each group. They are numbered group by group. */
  groups: readonly number[];
  /** The scalars per particle in each record. What is used together shares a record. */
  records: readonly number[];
  /** The scalars per particle in a slot of the tape. */
  tapeWidth: number;
  /** The scalars in the table. */
  tableLength: number;
  /** How many of them, from the start, no pass writes. No region straddles that border. */
  fixedLength: number;
}

/** Scalars in a row: of the table, or of every particle, in which case values are [particle][k]. */
export interface Slice {
  /** A number names a slot of the tape. */
  space: "table" | "records" | number;
  offset: number;
  length: number;
}

/** The first `fail_if` that held: the lowest code, then the lowest group, of the earliest pass. */
export interface Fault {
  step: number;
  code: number;
  group: number;
}

export interface Readout {
  values: Reals[];
  fault?: Fault;
  /**
   * Whether every `remember` of this sweep was kept. A back end may lack the room. If it was, then
   * `recall` works in a pass over nodes that follows a scatter from the same particles' positions.
   */
  remembered: boolean;
}

/** The integers that describe one call: its pass's index, its step, and its two tape slots. */
export const CALL_LENGTH = 4;

/** Every particle's state at a number of steps. Several workspaces may read one tape at once. */
export interface Tape extends Disposable {
  readonly slots: number;
}

/** The records, table and grids of one sweep. Await each method before calling the next. */
export interface Workspace {
  /** Writes zeros if no values are given. */
  write(region: Slice, values?: ArrayLike<number>): void;
  /** Runs calls in order. They may still be under way on the device when this resolves. */
  run(calls: Int32Array): Promise<void>;
  /** Waits for all calls, and fetches the regions in one read-back. */
  read(regions: readonly Slice[]): Promise<Readout>;
}

/** What a machine's parts take, in bytes. */
export interface Footprint {
  /** One scalar. */
  real: number;
  /** One slot of a tape. */
  slot: number;
  /** One workspace, and the share of that which is grids. */
  workspace: number;
  grids: number;
  /** If not, each tape comes with workspaces of its own. */
  tapesShareWorkspaces: boolean;
  /** What the device can address for one tape, on which so many sweeps may run at once. */
  most(sweeps: number): number;
}

/** A program that is ready to run on some device. */
export interface Backend extends Disposable {
  /** For people: what the program runs on. */
  readonly description: string;
  /** How many sweeps can usefully run at once. */
  readonly concurrency: number;
  readonly footprint: Footprint;
  /** [particle]: the place that `peek` and `poke` know it by. */
  readonly placeOf: Int32Array;
  /** `sweeps` is how many may read it at once; by default, one. */
  createTape(slots: number, sweeps?: number): Promise<Tape>;
  /** Lends a workspace, once one is free. Its grids are empty; the rest holds anything. */
  sweep<T>(tape: Tape, work: (workspace: Workspace) => Promise<T>): Promise<T>;
}
