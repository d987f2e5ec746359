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
import { type Driver, driverOf, FAULT_WORD, type Rig } from "./driver.ts";
import { locateScalar, PAGE_BYTES, type Plan } from "./plan.ts";
import { CAN_SHARE, forget, runOnWorkers } from "./pool.ts";

/** Up to this many particles × calls, the work takes less time than waking a worker for it. */
const INLINE_WORK = 50_000;

/** What the workspaces of a machine share. */
export interface Shared {
  program: Program;
  chunks: Chunks;
  plan: Plan;
  compiler: Compiler;
}

export class CpuWorkspace implements Workspace, Disposable {
  /** Replaced whenever a pass is added, since drivers are made from it and kept. */
  #rig: Rig;
  #inline?: Driver;
  #reals: Reals;
  #control: Int32Array;

  /** `base` and `tape` are addresses in `memory`. */
  constructor(
    private readonly shared: Shared,
    memory: WebAssembly.Memory,
    base: number,
    tape: number,
  ) {
    const { plan } = shared, { buffer } = memory;
    const merge = shared.compiler.merge(buffer.byteLength / PAGE_BYTES);
    this.#rig = { memory, plan, passes: [], merge, base, tape };
    this.#reals = plan.realBytes === 4 ? new Float32Array(buffer) : new Float64Array(buffer);
    this.#control = new Int32Array(buffer, base + plan.workspace.control, 64);
  }

  /** Readies the workspace for a sweep. */
  begin(): void {
    this.#control.fill(0);
  }

  write(region: Region, values?: ArrayLike<number>): void {
    const reals = this.#reals, { start, stride } = this.#locate(region), { length } = region;
    const { particleAt, count, size } = this.shared.chunks;
    if (region.space === "table") {
      return values ? reals.set(values, start) : void reals.fill(0, start, start + length);
    }
    if (values) return interleave(reals, start, stride, size, length, particleAt, values);
    if (stride === length * size) return void reals.fill(0, start, start + count * stride);
    for (let at = start; at < start + count * stride; at += stride) {
      reals.fill(0, at, at + length * size);
    }
  }

  async run(calls: Int32Array): Promise<void> {
    const { plan, compiler, chunks } = this.shared;
    for (let i = 0; i < calls.length; i += CALL_LENGTH) {
      if (this.#rig.passes[calls[i]]) continue;
      const passes = this.#rig.passes.slice();
      passes[calls[i]] = compiler.compile(calls[i], this.#reals.byteLength / PAGE_BYTES);
      forget(this.#rig);
      [this.#rig, this.#inline] = [{ ...this.#rig, passes }, undefined];
    }
    const small = calls.length / CALL_LENGTH * chunks.placeOf.length <= INLINE_WORK;
    if (plan.segments.length > 1 || (!small && CAN_SHARE)) await runOnWorkers(this.#rig, calls);
    else (this.#inline ??= driverOf(this.#rig, 0))(calls);
  }

  read(regions: readonly Region[]): Promise<Readout> {
    const [failed, step, code, group, forgot] = this.#control.subarray(FAULT_WORD);
    const values = regions.map((region) => this.#copyOut(region));
    const fault = failed ? { step, code, group } : undefined;
    return Promise.resolve({ values, fault, remembered: !forgot });
  }

  #copyOut(region: Region): Reals {
    const reals = this.#reals, { start, stride } = this.#locate(region), { length } = region;
    if (region.space === "table") return reals.slice(start, start + length);
    const { placeOf, size } = this.shared.chunks, shift = size >> 1;
    const values = new (size === 4 ? Float32Array : Float64Array)(placeOf.length * length);
    for (let p = 0; p < placeOf.length; p++) {
      const at = start + (placeOf[p] >> shift) * stride + (placeOf[p] & size - 1);
      for (let k = 0; k < length; k++) values[p * length + k] = reals[at + k * size];
    }
    return values;
  }

  /** The index of a region's first real, and the reals from one chunk to the next. */
  #locate({ space, offset }: Region): { start: number; stride: number } {
    const { program, plan, chunks } = this.shared, { base, tape } = this.#rig;
    let address = base + plan.workspace.table + offset * plan.realBytes, width = 0;
    if (space === "records") {
      const record = locateScalar(program, plan, offset);
      [address, width] = [base + record.offset, record.width];
    } else if (space !== "table") {
      [address, width] = [tape + space * plan.slotBytes + 16 * offset, program.tapeWidth];
    }
    // Whole-number arithmetic keeps the loops that use these quick.
    return { start: address / plan.realBytes | 0, stride: width * chunks.size };
  }

  [Symbol.dispose](): void {
    forget(this.#rig);
  }
}

/** Copies [particle][k] into chunks of `size` lanes, `stride` apart, as [k][lane]. */
function interleave(
  reals: Reals,
  start: number,
  stride: number,
  size: number,
  length: number,
  particleAt: Int32Array,
  values: ArrayLike<number>,
): void {
  for (let place = 0, at = start; place < particleAt.length; place += 2) {
    const first = particleAt[place] * length, second = particleAt[place + 1] * length;
    for (let k = 0, to = at + (place & size - 1); k < length; k++, to += size) {
      reals[to] = values[first + k];
      reals[to + 1] = values[second + k];
    }
    if (((place + 2) & size - 1) === 0) at += stride;
  }
}
