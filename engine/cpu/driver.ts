/**
 * The step loop of one thread. Workers are made from the text of `DRIVER`'s functions, which needs
 * no permission and survives bundling, so those functions may use nothing but each other.
 */

import { barrier } from "./barrier.ts";
import { blocksOf } from "./grid/blocks.ts";
import type { CompiledPass, WorkerData } from "./worker_data.ts";

/** Runs calls as one of a workspace's threads. Nothing is allocated from one call to the next. */
export type Driver = (calls: Int32Array) => void;

/**
 * Where a workspace's status starts, in words from its `control`. The words are: whether a pass
 * failed; the fault's step, code and group; and whether any node could not be remembered.
 */
export const FAULT_WORD = 32;
/** From here on, each set has a word: its chunks that are in use, or 0 if all are. */
export const USED_WORD = 40;

export function driverOf(data: WorkerData, thread: number): Driver {
  const { memory, map, passes, base, tape } = data;
  const { buffer } = memory;
  const { realBytes, threads, sets, sumsBytes, grid } = map;
  const lanes = 16 / realBytes;
  const reals = realBytes === 4 ? new Float32Array(buffer) : new Float64Array(buffer);
  const words = new Int32Array(buffer);
  const control = new Int32Array(buffer, base + map.workspace.control, 64);
  const fault = control.subarray(32);
  const own = base + map.workspace.own[thread];
  const sums = own + map.sums;
  const table = (base + map.workspace.table) / realBytes;
  const imports = { pliant: { memory }, Math } as unknown as WebAssembly.Imports;
  const instantiate = (module: WebAssembly.Module): (...args: number[]) => void =>
    new WebAssembly.Instance(module, imports).exports.run as () => void;
  const runs = passes.map(({ module }) => instantiate(module));
  const runsForRows = passes.map(({ forRows }, i) => forRows ? instantiate(forRows) : runs[i]);
  const meet = barrier(control, threads);
  const blocks = grid && blocksOf(data, grid, thread, instantiate(data.merge!));
  let pass: CompiledPass;
  let step: number;

  /** Adds every thread's sums to the table, always in the same order. */
  const total = (): void => {
    for (let other = 0; other < threads && pass.sums > 0; other++) {
      const segments = pass.set >= 0 ? sets[pass.set].segments[other] : undefined;
      const count = segments ? segments.length : 1;
      for (let s = 0; s < count; s++) {
        const start = base + map.workspace.own[other] + map.sums + s * sumsBytes;
        for (let at = start; at < start + 32 * pass.sums; at += 32) {
          let sum = 0;
          for (let lane = 0; lane < lanes; lane++) sum += reals[(at + 16) / realBytes + lane];
          const index = words[at / 4];
          if (index >= 0) reals[table + index] += sum;
          else if (sum > 0 && (!fault[0] || -1 - index < fault[2])) {
            fault.set([1, step, -1 - index, segments?.[s].group ?? 0]);
          }
        }
      }
    }
  };

  return (calls) => {
    for (let i = 0, failed = fault[0]; i < calls.length && !failed; i += 4) {
      const run = runs[calls[i]];
      pass = passes[calls[i]];
      step = calls[i + 1];
      const now = tape + calls[i + 2] * map.slotBytes;
      const next = tape + calls[i + 3] * map.slotBytes;
      if (pass.set >= 0) {
        const segments = sets[pass.set].segments[thread];
        const used = control[40 + pass.set] || 2 ** 30;
        for (let s = 0; s < segments.length; s++) {
          const { begin, end, group, limit, inRows } = segments[s];
          const runSegment = inRows ? runsForRows[calls[i]] : run;
          const at = sums + s * sumsBytes;
          if (begin >= used) words.fill(0, at / 4, (at + sumsBytes) / 4);
          else runSegment(begin, Math.min(end, used), step, base, own, at, group, limit, now, next);
        }
        blocks?.occupy();
      } else if (pass.over === "grid") {
        const vectors = blocks!.claim() * 4 ** grid!.dim / lanes;
        const { kept } = grid!;
        const room = now + kept.start + thread * kept.bytes;
        const fits = vectors <= kept.vectors ? 1 : 0;
        if (!fits) fault[4] = 1;
        if (vectors > 0) run(0, vectors, step, base, own, sums, 0, fits, room, 0);
        else words.fill(0, sums / 4, (sums + sumsBytes) / 4);
      } else if (thread === 0 && typeof pass.over === "number" && pass.over > 0) {
        run(0, pass.over, step, base, own, sums, 0, 0, now, next);
      }
      meet(total);
      failed = fault[0];
      if (failed || pass.over === "grid") blocks?.release(failed > 0);
    }
  };
}

/**
 * The source of a worker. It is sent each workspace's data once, with a key by which later messages
 * name it. It answers each batch of calls when it is done. A key with no calls drops that workspace.
 */
export const DRIVER: string = `${barrier}\n${blocksOf}\n${driverOf}
const drivers = new Map();
onmessage = (event) => {
  const { key, data, thread, calls } = event.data;
  if (!calls) return drivers.delete(key);
  if (data) drivers.set(key, ${driverOf.name}(data, thread));
  drivers.get(key)(calls);
  postMessage(0);
};`;
