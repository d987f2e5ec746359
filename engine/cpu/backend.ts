/** The CPU back end: the program's WGSL, compiled to WebAssembly SIMD. */

import { megabytes, PliantError } from "../../common/errors.ts";
import { Pool } from "../../common/pool.ts";
import { product, sum } from "../../common/vectors.ts";
import type { Backend, Footprint, Program, Tape, Workspace } from "../backend.ts";
import type { Chunks } from "../chunks.ts";
import { OutOfMemory } from "../device_error.ts";
import { Compiler } from "./compile.ts";
import { chunksOf, type MemoryMap, memoryMapOf, PAGE_BYTES } from "./memory_map.ts";
import type { RowChunks } from "./mesh/rows.ts";
import { CAN_SHARE, CORES, joinPool } from "./workers.ts";
import { type CompiledProgram, CpuWorkspace } from "./workspace.ts";

/** WebAssembly's 4 GiB, less the page that would make a byte count overflow 32 bits. */
const MOST_BYTES = 65_535 * PAGE_BYTES;
/** Threads and concurrent sweeps are limited so that their workspaces touch this much at most. */
const WORKSPACES_BYTES = 2 ** 29;
/** Those workspaces may span this many addresses, touched or not. */
const WORKSPACES_ADDRESSES = 2 ** 31;
/**
 * The system commits a page of a grid only once a particle has been near it, so a grid counts for
 * this many nodes a particle at most: room for a body to travel a hundred times its length.
 */
const NODES_PER_PARTICLE = 32;

/** A tape has a WebAssembly memory to itself, which holds the workspaces that sweep it too. */
type CpuTape = Tape & { workspaces: Pool<CpuWorkspace> };

/** How many workspaces of this size there is room for. */
function roomFor(map: MemoryMap, chunks: Chunks[]): number {
  const touched = footprintOf(map, chunks).workspace;
  return Math.min(WORKSPACES_BYTES / touched, WORKSPACES_ADDRESSES / map.workspaceBytes);
}

function chooseThreads(program: Program, chunks: RowChunks[]): number {
  const useful = Math.floor(sum(program.sets[0].groups) / program.membersPerThread);
  let threads = CAN_SHARE ? Math.max(1, Math.min(CORES, useful)) : 1;
  while (threads > 1 && roomFor(memoryMapOf(program, chunks, threads), chunks) < 1) threads--;
  return threads;
}

function footprintOf(map: MemoryMap, [{ placeOf }]: Chunks[]): Footprint {
  const { grid, realBytes, threads } = map;
  const copies = grid ? grid.gathered.length + threads * grid.own.scattered.length : 0;
  const nodeBytes = 4 * realBytes * copies;
  const nodes = product(grid?.padded ?? []);
  const grids = nodeBytes * Math.min(nodes, NODES_PER_PARTICLE * placeOf.length);
  const workspace = map.workspaceBytes - nodeBytes * nodes + grids;
  return {
    real: map.realBytes,
    slot: map.slotBytes,
    workspace,
    grids,
    tapesShareWorkspaces: false,
    most: (sweeps) => MOST_BYTES - sweeps * map.workspaceBytes,
  };
}

/** The size is fixed: V8 then reads it once a pass, rather than again after every store. */
export function fixedMemory(bytes: number): WebAssembly.Memory {
  const needs = `This simulation needs ${megabytes(bytes)} in one piece`;
  const cure = "Use fewer particles, nodes or threads, or a smaller memoryBudget";
  if (bytes > MOST_BYTES) {
    throw new PliantError(
      `${needs}, and the CPU back end can address ${megabytes(MOST_BYTES)}. ${cure}.`,
    );
  }
  const pages = Math.ceil(bytes / PAGE_BYTES);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  } catch (cause) {
    throw new OutOfMemory(`${needs}, which the system refused.`, `${cure}.`, { cause });
  }
}

export class CpuBackend implements Backend {
  readonly name = "cpu";
  readonly description: string;
  readonly concurrency: number;
  readonly footprint: Footprint;
  readonly placeOf: Int32Array;
  #compiled: CompiledProgram;
  #membership: Disposable;

  constructor(program: Program, threads?: number) {
    const chunks = chunksOf(program);
    threads ??= chooseThreads(program, chunks);
    if (threads > 1 && !CAN_SHARE) {
      throw new PliantError("Threads need shared memory, which this page lacks. Use threads: 1.");
    }
    const map = memoryMapOf(program, chunks, threads);
    this.#compiled = { program, chunks, map, compiler: new Compiler(program, map) };
    const team = `${threads} thread${threads > 1 ? "s" : ""} a run`;
    this.description = `CPU (WebAssembly SIMD, ${team}), float${program.precision.slice(1)}`;
    const fitting = Math.floor(Math.min(CORES / threads, roomFor(map, chunks)));
    this.concurrency = CAN_SHARE ? Math.max(1, fitting) : 1;
    this.footprint = footprintOf(map, chunks);
    this.placeOf = chunks[0].placeOf;
    this.#membership = joinPool();
  }

  // deno-lint-ignore require-await -- a refusal must reject, not throw
  async createTape(slots: number, sweeps: number = 1): Promise<CpuTape> {
    const compiled = this.#compiled;
    const { workspaceBytes, slotBytes } = compiled.map;
    const start = sweeps * workspaceBytes;
    const memory = fixedMemory(start + slots * slotBytes);
    let made = 0;
    const workspaces = new Pool(
      sweeps,
      () => new CpuWorkspace(compiled, memory, workspaceBytes * made++, start),
    );
    const free = (): void => workspaces.made.forEach((workspace) => workspace[Symbol.dispose]());
    return { slots, workspaces, [Symbol.dispose]: free };
  }

  sweep<T>(tape: Tape, work: (workspace: Workspace) => Promise<T>): Promise<T> {
    return (tape as CpuTape).workspaces.use((workspace) => {
      workspace.begin();
      return work(workspace);
    });
  }

  [Symbol.dispose](): void {
    this.#membership[Symbol.dispose]();
  }
}
