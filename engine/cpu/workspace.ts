/** One sweep's part of WebAssembly memory, and the copying of values in and out. */

import {
  CALL_LENGTH,
  type Program,
  type Readout,
  type Reals,
  type Region,
  type Workspace,
} from "../backend.ts";
import type { Chunks } from "../chunks.ts";
import type { Compiler } from "./compile.ts";
import { drive, FAULT_WORD } from "./driver.ts";
import { locateScalar, type Plan } from "./plan.ts";
import { CAN_SHARE, runOnWorkers } from "./pool.ts";

/** Up to this many particles × calls, the work takes less time than waking a worker for it. */
const INLINE_WORK = 50_000;

/** What the workspaces of a machine share. */
export interface Shared {
  program: Program;
  chunks: Chunks;
  plan: Plan;
  compiler: Compiler;
  memory: WebAssembly.Memory;
}

export class CpuWorkspace implements Workspace {
  #tape = 0;

  constructor(private readonly shared: Shared, private readonly base: number) {}

  /** Readies the workspace for a sweep over the tape at an address. */
  begin(tape: number): void {
    this.#tape = tape;
    this.#control().fill(0);
  }

  write(region: Region, values?: ArrayLike<number>): void {
    const { reals, start, stride } = this.#locate(region), { length } = region;
    if (region.space === "table") {
      return values ? reals.set(values, start) : void reals.fill(0, start, start + length);
    }
    const { particleAt, count, size } = this.shared.chunks;
    for (let chunk = 0, at = start; chunk < count; chunk++, at += stride) {
      for (let lane = 0; lane < size; lane++) {
        const from = particleAt[chunk * size + lane] * length;
        for (let k = 0; k < length; k++) {
          reals[at + k * size + lane] = values ? values[from + k] : 0;
        }
      }
    }
  }

  async run(calls: Int32Array): Promise<void> {
    const { memory, plan, compiler, chunks } = this.shared;
    for (let i = 0; i < calls.length; i += CALL_LENGTH) compiler.ensure(calls[i]);
    const job = { memory, plan, passes: compiler.passes, calls, base: this.base, tape: this.#tape };
    const small = calls.length / CALL_LENGTH * chunks.placeOf.length <= INLINE_WORK;
    if (plan.segments.length === 1 && (small || !CAN_SHARE)) drive(job, 0);
    else await runOnWorkers(job);
  }

  read(regions: readonly Region[]): Promise<Readout> {
    const [failed, step, code, group, forgot] = this.#control().subarray(FAULT_WORD);
    const values = regions.map((region) => this.#copyOut(region));
    const fault = failed ? { step, code, group } : undefined;
    return Promise.resolve({ values, fault, remembered: !forgot });
  }

  #copyOut(region: Region): Reals {
    const { reals, start, stride } = this.#locate(region), { length } = region;
    if (region.space === "table") return reals.slice(start, start + length);
    const { placeOf, size } = this.shared.chunks, shift = Math.log2(size);
    const values = new (size === 4 ? Float32Array : Float64Array)(placeOf.length * length);
    for (let p = 0; p < placeOf.length; p++) {
      const at = start + (placeOf[p] >> shift) * stride + (placeOf[p] & size - 1);
      for (let k = 0; k < length; k++) values[p * length + k] = reals[at + k * size];
    }
    return values;
  }

  #control(): Int32Array {
    const { memory, plan } = this.shared;
    return new Int32Array(memory.buffer, this.base + plan.workspace.control, 64);
  }

  /** The index of a region's first real, and the reals from one chunk to the next. */
  #locate(
    { space, offset }: Region,
  ): { reals: Reals; start: number; stride: number } {
    const { program, plan, chunks, memory: { buffer } } = this.shared;
    const reals = plan.realBytes === 4 ? new Float32Array(buffer) : new Float64Array(buffer);
    let address = this.base + plan.workspace.table + offset * plan.realBytes, width = 0;
    if (space === "records") {
      const record = locateScalar(program, plan, offset);
      [address, width] = [this.base + record.offset, record.width];
    } else if (space !== "table") {
      [address, width] = [this.#tape + space * plan.slotBytes + 16 * offset, program.tapeWidth];
    }
    return { reals, start: address / plan.realBytes, stride: width * chunks.size };
  }
}
