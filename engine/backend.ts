/**
 * The contract between a solver and the back ends. A solver hands over a program: some WGSL, the
 * passes to make from it, and the sizes of its data. A back end runs those passes, and knows nothing
 * of what they mean.
 *
 * A pass calls one WGSL function for every member of a set (such as particles or elements), every
 * occupied node of a grid, or each of some numbered items. That function reaches memory only through
 * primitives, which the back end supplies in families: every program has those of primitives.ts, and
 * one that declares a grid or a mesh has those of grid/primitives.ts or mesh/primitives.ts too. A
 * pass never reads what it writes, except a value that it then replaces.
 *
 * The data lives in three places. The tape has a slot for each state that is kept. The records hold
 * what else each member has. The table holds everything that is not per member.
 */

import type { Precision, Reals } from "../common/precision.ts";
import type { WgslFiles } from "../compiler/sources.ts";
import type { GridSpec } from "./grid/primitives.ts";
import type { MeshSpec } from "./mesh/primitives.ts";

export interface Pass {
  /** A WGSL call with constant arguments. It is also the pass's name. */
  call: string;
  /** The name of a set; `"grid"` for the nodes of its occupied blocks; or a number of items. */
  over: string | number;
  /** How many times one member or node calls `table_add`. */
  sums?: number;
  /** Whether it calls `recall`. */
  recalls?: boolean;
  /** Whether a run spends much of its time in it, so that more compiling would pay. */
  isHot?: boolean;
}

/** Things of one kind, such as particles, that passes run over. */
export interface SetSpec {
  name: string;
  /** The members in each group. They are numbered group by group, and a group may be empty. */
  groups: readonly number[];
  /** The scalars per member in each record. What is used together shares a record. */
  records: readonly number[];
  /** The scalars per member in a slot of the tape. */
  tapeWidth: number;
}

export interface Program {
  precision: Precision;
  /** Makes the WGSL. A back end asks for it when it first runs a pass. */
  files(): Promise<WgslFiles>;
  passes: readonly Pass[];
  /** Left out by a program that has no grid. */
  grid?: GridSpec;
  /** Left out by a program that has no mesh. */
  mesh?: MeshSpec;
  /** The first set is the one that scatters to the grid, or that is the mesh's nodes. */
  sets: readonly SetSpec[];
  /** The fewest members of the first set that keep a CPU thread busy. */
  membersPerThread: number;
  /** The members of the first set from which a GPU is likely quicker. */
  membersForGpu: number;
  /** The scalars in the table. */
  tableLength: number;
  /** How many of them, from the start, no pass writes. No slice straddles that border. */
  fixedLength: number;
}

/** Some consecutive scalars of the table, or of every member of a set, as [member][k]. */
export interface Slice {
  /** A number names a slot of the tape. */
  space: "table" | "records" | number;
  /** The set's index. Default: the first. */
  set?: number;
  offset: number;
  length: number;
}

/** The first `fail_if` that held: the lowest code, then the lowest group, of the earliest pass. */
export interface Fault {
  step: number;
  code: number;
  group: number;
}

export interface ReadBack {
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

/** Every member's state at a number of steps. Several workspaces may read one tape at once. */
export interface Tape extends Disposable {
  readonly slots: number;
}

/** The records, table and grids of one sweep. Await each method before calling the next. */
export interface Workspace {
  /** Writes zeros if no values are given. */
  write(slice: Slice, values?: ArrayLike<number>): void;
  /**
   * Replaces the corners of a set of a mesh. A later sweep may find either the old ones or the new.
   * No sum may hold anything that the set has added. Until the sweep ends, passes may skip all but
   * the first `used` members.
   */
  link(set: string, nodes: Int32Array, used: number): void;
  /** Runs calls in order. They may still be under way on the device when this resolves. */
  run(calls: Int32Array): Promise<void>;
  /**
   * Copies the slices as the calls so far leave them, without waiting, and gives the bytes of all
   * such copies that have not been read. A back end on which waiting costs nothing leaves this out.
   */
  hold?(slices: readonly Slice[]): Promise<number>;
  /** Waits for all calls, and fetches what is held and then the slices, in one read-back. */
  read(slices: readonly Slice[]): Promise<ReadBack>;
}

/** The memory that a back end needs for a program, in bytes. */
export interface Footprint {
  /** One scalar. */
  real: number;
  /** One slot of a tape. */
  slot: number;
  /** One workspace. */
  workspace: number;
  /** The part of a workspace that is grids. */
  grids: number;
  /** False where each tape comes with workspaces of its own. */
  tapesShareWorkspaces: boolean;
  /** What the device can address for one tape, on which so many sweeps may run at once. */
  most(sweeps: number): number;
}

/** A program that is ready to run on some device. */
export interface Backend extends Disposable {
  readonly name: "cpu" | "webgpu";
  /** For people: what the program runs on. */
  readonly description: string;
  /** How many sweeps can usefully run at once. */
  readonly concurrency: number;
  readonly footprint: Footprint;
  /** [member of the first set]: the place that `peek` and `poke` know it by. */
  readonly placeOf: Int32Array;
  /** `sweeps` is how many may read it at once; by default, one. */
  createTape(slots: number, sweeps?: number): Promise<Tape>;
  /** Runs `work` on a workspace, once one is free. Its grids and sums are empty; the rest holds anything. */
  sweep<T>(tape: Tape, work: (workspace: Workspace) => Promise<T>): Promise<T>;
}
