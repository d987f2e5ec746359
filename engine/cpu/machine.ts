/** The CPU back end: the program's WGSL, lowered to WebAssembly SIMD. */

import { megabytes, PliantError } from "../../scene/errors.ts";
import { product, sum } from "../../scene/vectors.ts";
import type { Footprint, Machine, Program, Tape, Workspace } from "../backend.ts";
import { Chunks } from "../chunks.ts";
import { Lender } from "../lender.ts";
import { Compiler } from "./compile.ts";
import { PAGE_BYTES, type Plan, planOf } from "./plan.ts";
import { CAN_SHARE, CORES, joinPool } from "./pool.ts";
import { CpuWorkspace, type Shared } from "./workspace.ts";

/** WebAssembly's 4 GiB, less the page that would make a byte count overflow 32 bits. */
const MOST_BYTES = 65_535 * PAGE_BYTES;
/** The memory that workspaces may take when the number of threads and of sweeps is chosen. */
const WORKSPACES_BYTES = 2 ** 30;
/** With fewer particles for each thread, by dimension, a step is mostly waiting at barriers. */
const PARTICLES_PER_THREAD: Record<number, number> = { 2: 2500, 3: 1000 };

type CpuTape = Tape & { address: number };

function chooseThreads(program: Program, chunks: Chunks): number {
  const useful = Math.floor(sum(program.groups) / PARTICLES_PER_THREAD[program.nodes.length]);
  let threads = CAN_SHARE ? Math.max(1, Math.min(CORES, useful)) : 1;
  while (threads > 1 && planOf(program, chunks, threads).workspaceBytes > WORKSPACES_BYTES) {
    threads--;
  }
  return threads;
}

/**
 * The system commits a page of a grid only once a particle has been near it, so a grid counts for
 * this many nodes a particle at most: room for a body to travel hundreds of its lengths.
 */
const NODES_PER_PARTICLE = 48;

function footprintOf(plan: Plan, { placeOf }: Chunks): Footprint {
  const nodeBytes = 4 * plan.realBytes * 2 * (plan.segments.length + 1);
  const nodes = product(plan.padded);
  const grids = nodeBytes * Math.min(nodes, NODES_PER_PARTICLE * placeOf.length);
  return {
    real: plan.realBytes,
    slot: plan.slotBytes,
    workspace: plan.workspaceBytes - nodeBytes * nodes + grids,
    grids,
    most: (workspaces) => MOST_BYTES - PAGE_BYTES - workspaces * plan.workspaceBytes,
  };
}

export class CpuMachine implements Machine {
  readonly description: string;
  readonly concurrency: number;
  readonly footprint: Footprint;
  readonly placeOf: Int32Array;
  #shared: Shared;
  #workspaces: Lender<CpuWorkspace>;
  #used = 0;
  #membership: Disposable;

  constructor(program: Program, threads?: number) {
    const chunks = new Chunks(program.groups, program.precision === "f32" ? 4 : 2);
    threads ??= chooseThreads(program, chunks);
    if (threads > 1 && !CAN_SHARE) {
      throw new PliantError("Threads need shared memory, which this page lacks. Use threads: 1.");
    }
    const plan = planOf(program, chunks, threads);
    const memory = new WebAssembly.Memory({ initial: 1, maximum: 65_536, shared: true });
    this.#shared = { program, chunks, plan, memory, compiler: new Compiler(program, plan) };
    const float = `float${program.precision.slice(1)}`;
    this.description = `CPU (WebAssembly SIMD, ${threads} thread${
      threads > 1 ? "s" : ""
    } a run), ${float}`;
    const fitting = Math.floor(Math.min(CORES / threads, WORKSPACES_BYTES / plan.workspaceBytes));
    this.concurrency = CAN_SHARE ? Math.max(1, fitting) : 1;
    this.footprint = footprintOf(plan, chunks);
    this.placeOf = chunks.placeOf;
    this.#workspaces = new Lender(
      this.concurrency,
      () => new CpuWorkspace(this.#shared, this.#allocate("grid", plan.workspaceBytes)),
    );
    this.#membership = joinPool();
  }

  /** Memory is only ever added. The system commits a page when it is first touched. */
  #allocate(holding: string, bytes: number): number {
    const { memory } = this.#shared,
      address = this.#used,
      end = address + Math.ceil(bytes / 64) * 64;
    if (end > MOST_BYTES) {
      throw new PliantError(
        `With its ${holding}, this simulation needs ${megabytes(end)}, and the CPU back end can ` +
          `address ${megabytes(MOST_BYTES)}. Use fewer steps, particles, nodes or threads.`,
      );
    }
    memory.grow(Math.max(0, Math.ceil((end - memory.buffer.byteLength) / PAGE_BYTES)));
    this.#used = end;
    return address;
  }

  // deno-lint-ignore require-await -- a refusal must reject, not throw
  async createTape(slots: number): Promise<CpuTape> {
    const address = this.#allocate("history", slots * this.#shared.plan.slotBytes);
    return { slots, address, [Symbol.dispose]: () => {} };
  }

  sweep<T>(tape: Tape, work: (workspace: Workspace) => Promise<T>): Promise<T> {
    return this.#workspaces.lend((workspace) => {
      workspace.begin((tape as CpuTape).address);
      return work(workspace);
    });
  }

  [Symbol.dispose](): void {
    this.#membership[Symbol.dispose]();
  }
}
