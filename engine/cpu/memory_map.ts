/** Where a program's data lies in WebAssembly memory. All sizes and offsets are in bytes. */

import type { Program } from "../backend.ts";
import type { Chunks } from "../chunks.ts";
import { type Allocate, type GridMap, gridMapOf } from "./grid/grid_map.ts";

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
  /** The place after the group's last particle. */
  limit: number;
}

/** This is plain data, because workers are sent it. */
export interface MemoryMap {
  /** The size of one real number. */
  realBytes: number;
  /** A slot of the tape, like a record, holds chunk after chunk, with a SIMD vector for each scalar. */
  slotBytes: number;
  /** [thread]: its share of the particles. */
  segments: Segment[][];
  /** The room for one segment's sums. */
  sumsBytes: number;
  /** Offsets in a workspace. */
  workspace: {
    /** The barrier and the fault. */
    control: number;
    table: number;
    records: number[];
    /** [thread]: the memory that it has to itself. */
    own: number[];
  };
  workspaceBytes: number;
  /** The offset of the sums in the memory of one thread. */
  sums: number;
  grid?: GridMap;
}

/** Hands out offsets. Cache lines are never shared, and arrays do not line up on cache sets. */
function allocator(): Allocate {
  let next = 0;
  return (bytes) => {
    const start = next;
    next += (Math.ceil(bytes / 64) + 5) * 64;
    return start;
  };
}

/** Gives each thread an equal run of chunks. Particles that start near each other stay so. */
function share({ groups, starts, count, size }: Chunks, threads: number): Segment[][] {
  return Array.from({ length: threads }, (_, thread) =>
    groups.flatMap((particles, group) => {
      const first = Math.max(starts[group], Math.floor(count * thread / threads));
      const last = Math.min(starts[group + 1], Math.floor(count * (thread + 1) / threads));
      const segments: Segment[] = [];
      const limit = starts[group] * size + particles;
      for (let begin = first; begin < last; begin += SEGMENT_CHUNKS) {
        segments.push({ group, begin, end: Math.min(begin + SEGMENT_CHUNKS, last), limit });
      }
      return segments;
    }));
}

export function memoryMapOf(program: Program, chunks: Chunks, threads: number): MemoryMap {
  const realBytes = 16 / chunks.size;
  const segments = share(chunks, threads);
  const mostSums = Math.max(...program.passes.map((pass) => pass.sums ?? 0));
  const sumsBytes = (mostSums + FAILURE_CODES) * SUM_BYTES;
  const stateBytes = 16 * program.tapeWidth * chunks.count;

  const inThread = allocator();
  const inWorkspace = allocator();
  const sums = inThread(sumsBytes * Math.max(...segments.map((own) => own.length)));
  const control = inWorkspace(256);
  const records = program.records.map((width) => inWorkspace(16 * width * chunks.count));
  const table = inWorkspace(program.tableLength * realBytes);
  const grid = program.grid &&
    gridMapOf(program.grid, chunks, threads, stateBytes, inThread, inWorkspace);
  const threadBytes = inThread(0);
  const own = segments.map(() => inWorkspace(threadBytes));
  return {
    realBytes,
    slotBytes: stateBytes + threads * (grid?.kept.bytes ?? 0),
    segments,
    sumsBytes,
    workspace: { control, records, table, own },
    workspaceBytes: inWorkspace(0),
    sums,
    grid,
  };
}

/** The record that holds scalar `k` of a particle: its offset in a workspace, and its width. */
export function locateScalar(
  { records }: Program,
  { workspace }: MemoryMap,
  k: number,
): { offset: number; width: number } {
  let record = 0;
  while (k >= records[record]) k -= records[record++];
  return { offset: workspace.records[record] + 16 * k, width: records[record] };
}
