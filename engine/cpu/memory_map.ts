/** Where a program's data lies in WebAssembly memory. All sizes and offsets are in bytes. */

import { product } from "../../common/vectors.ts";
import type { Program } from "../backend.ts";
import type { Chunks } from "../chunks.ts";

export const PAGE_BYTES = 65_536;
/** Sums are made in the run's precision over this many chunks at most, and in float64 beyond. */
const SEGMENT_CHUNKS = 256;
/** The nodes along each side of a block. */
export const BLOCK_SIDE = 4;
/** A sum's result: a table index (or −1 − code, for a failure), then at 16 bytes its lanes. */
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

/** Plain data, which workers are sent. */
export interface MemoryMap {
  dim: number;
  /** Of one real. */
  realBytes: number;
  /** Per axis: the grid's nodes, padded to whole blocks. */
  padded: number[];
  /** A slot of the tape, and a record, holds chunk after chunk, each one SIMD vector per scalar. */
  slotBytes: number;
  /** After that, a slot has `bytes` of room for each thread's nodes: so many `vectors` of them. */
  kept: { start: number; bytes: number; vectors: number };
  /** [thread] */
  segments: Segment[][];
  /** The room for one segment's sums. */
  sumsBytes: number;
  /** Offsets in a workspace. `control` holds the barrier and the fault; `own` is each thread's. */
  workspace: {
    control: number;
    table: number;
    records: number[];
    settled: number[];
    own: number[];
  };
  workspaceBytes: number;
  /**
   * Offsets in what one thread owns. It scatters to its own grids, and notes each `patch` of 2^dim
   * nodes that holds a stencil's lowest corner: once in `seen`, and in the list `patches`, whose
   * first word is its length. From those come its `occupied` blocks, and the `work` that it does.
   */
  own: {
    scattered: number[];
    seen: number;
    patches: number;
    occupied: number;
    blocks: number;
    work: number;
    sums: number;
  };
}

/** Hands out offsets. Cache lines are never shared, and arrays do not line up on cache sets. */
function allocator(): (bytes: number) => number {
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
  const dim = program.nodes.length;
  const realBytes = 16 / chunks.size;
  // An odd number of blocks keeps a stencil's rows off the same cache set.
  const padded = program.nodes.map((nodes) => (Math.ceil(nodes / BLOCK_SIDE) | 1) * BLOCK_SIDE);
  const nodes = product(padded);
  const gridBytes = nodes * 4 * realBytes;
  const patches = nodes / 2 ** dim;
  const blocks = nodes / BLOCK_SIDE ** dim;
  const sums = Math.max(...program.passes.map((pass) => pass.sums ?? 0)) + FAILURE_CODES;

  const segments = share(chunks, threads);
  // A node for each particle is several times what a solid occupies. Scattered dust needs more.
  const vectors = Math.ceil(chunks.count / threads) + 8 * BLOCK_SIDE ** dim / chunks.size;
  const kept = {
    start: 16 * program.tapeWidth * chunks.count,
    bytes: 16 * (dim + 1) * vectors,
    vectors,
  };

  const inOwn = allocator();
  const inWorkspace = allocator();
  const own = {
    sums: inOwn(sums * SUM_BYTES * Math.max(...segments.map((own) => own.length))),
    patches: inOwn(4 * (Math.min(patches, chunks.count * chunks.size) + 2)),
    seen: inOwn(patches),
    occupied: inOwn(blocks),
    blocks: inOwn(4 * blocks),
    work: inOwn(16 * blocks),
    scattered: [inOwn(gridBytes), inOwn(gridBytes)],
  };
  const workspace = {
    control: inWorkspace(256),
    records: program.records.map((width) => inWorkspace(16 * width * chunks.count)),
    table: inWorkspace(program.tableLength * realBytes),
    settled: [inWorkspace(gridBytes), inWorkspace(gridBytes)],
    own: Array(threads).fill(inOwn(0)).map((bytes) => inWorkspace(bytes)),
  };
  return {
    dim,
    realBytes,
    padded,
    slotBytes: kept.start + threads * kept.bytes,
    kept,
    segments,
    sumsBytes: sums * SUM_BYTES,
    workspace,
    workspaceBytes: inWorkspace(0),
    own,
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
