/** Where a program's data lies in WebAssembly memory. All sizes and offsets are in bytes. */

import type { Program } from "../backend.ts";
import { allocator } from "./allocate.ts";
import { type GridMap, gridMapOf } from "./grid/grid_map.ts";
import { type MeshMap, meshMapOf } from "./mesh/mesh_map.ts";
import { RowChunks } from "./mesh/rows.ts";

export const PAGE_BYTES = 65_536;
/** Sums are made in the run's precision over this many chunks at most, and in float64 beyond. */
const SEGMENT_CHUNKS = 256;
/** A sum leaves its index in the table (or −1 − code, for a failure), and 16 bytes on, its lanes. */
export const SUM_BYTES = 32;
/** A pass reports this many failure codes at most, beside its sums. */
const FAILURE_CODES = 4;

/** Consecutive chunks of one group, which one thread works on. */
export interface Segment {
  group: number;
  begin: number;
  end: number;
  /** The place after the group's last member. */
  limit: number;
  /** Whether each of its chunks is a row: see mesh/rows.ts. */
  inRows: boolean;
}

/** Where one set lies. */
export interface SetMap {
  /** [thread]: its share of the members. */
  segments: Segment[][];
  /** The offset of each record in a workspace. */
  records: number[];
  /** The offset of its states in a slot of the tape. */
  states: number;
}

/** This is plain data, because workers are sent it. */
export interface MemoryMap {
  /** The size of one real number. */
  realBytes: number;
  /** A slot of the tape, like a record, holds chunk after chunk, with a SIMD vector for each scalar. */
  slotBytes: number;
  threads: number;
  sets: SetMap[];
  /** The room for one segment's sums. */
  sumsBytes: number;
  /** Offsets in a workspace. */
  workspace: {
    /** The barrier and the fault. */
    control: number;
    table: number;
    /** [thread]: the memory that it has to itself. */
    own: number[];
  };
  workspaceBytes: number;
  /** The offset of the sums in the memory of one thread. */
  sums: number;
  grid?: GridMap;
  mesh?: MeshMap;
}

/** Gives each thread an equal run of chunks. Members that start near each other stay so. */
function share({ groups, starts, count, size, isRow }: RowChunks, threads: number): Segment[][] {
  return Array.from({ length: threads }, (_, thread) =>
    groups.flatMap((members, group) => {
      const first = Math.max(starts[group], Math.floor(count * thread / threads));
      const last = Math.min(starts[group + 1], Math.floor(count * (thread + 1) / threads));
      const segments: Segment[] = [];
      const limit = starts[group] * size + members;
      for (let begin = first, end = first; begin < last; begin = end) {
        while (end < Math.min(begin + SEGMENT_CHUNKS, last) && isRow[end] === isRow[begin]) end++;
        segments.push({ group, begin, end, limit, inRows: isRow[begin] === 1 });
      }
      return segments;
    }));
}

/** [set]: its members in SIMD vectors. */
export function chunksOf({ sets, precision, mesh }: Program): RowChunks[] {
  const lanes = precision === "f32" ? 4 : 2;
  return sets.map(({ name, groups }) => new RowChunks(groups, lanes, mesh?.corners[name]));
}

export function memoryMapOf(program: Program, chunks: RowChunks[], threads: number): MemoryMap {
  const realBytes = 16 / chunks[0].size;
  const inThread = allocator();
  const inWorkspace = allocator();
  const control = inWorkspace(256);
  let stateBytes = 0;
  const sets = program.sets.map(({ records, tapeWidth }, k): SetMap => {
    const states = stateBytes;
    stateBytes += 16 * tapeWidth * chunks[k].count;
    return {
      segments: share(chunks[k], threads),
      records: records.map((width) => inWorkspace(16 * width * chunks[k].count)),
      states,
    };
  });
  const table = inWorkspace(program.tableLength * realBytes);

  const mostSums = Math.max(...program.passes.map((pass) => pass.sums ?? 0));
  const sumsBytes = (mostSums + FAILURE_CODES) * SUM_BYTES;
  const mostSegments = Math.max(...sets.flatMap(({ segments }) => segments.map((s) => s.length)));
  const sums = inThread(sumsBytes * mostSegments);
  const grid = program.grid &&
    gridMapOf(program.grid, chunks[0], threads, stateBytes, inThread, inWorkspace);
  const mesh = program.mesh && meshMapOf(program, chunks, inThread, inWorkspace);
  const threadBytes = inThread(0);
  const own = Array.from({ length: threads }, () => inWorkspace(threadBytes));
  return {
    realBytes,
    slotBytes: stateBytes + threads * (grid?.kept.bytes ?? 0),
    threads,
    sets,
    sumsBytes,
    workspace: { control, table, own },
    workspaceBytes: inWorkspace(0),
    sums,
    grid,
    mesh,
  };
}

/** The record that holds scalar `k` of a set's members: its offset in a workspace, and its width. */
export function locateScalar(
  program: Program,
  map: MemoryMap,
  set: number,
  k: number,
): { offset: number; width: number } {
  const { records } = program.sets[set];
  let record = 0;
  while (k >= records[record]) k -= records[record++];
  return { offset: map.sets[set].records[record] + 16 * k, width: records[record] };
}
