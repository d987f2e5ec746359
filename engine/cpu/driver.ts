/**
 * The step loop of one thread. Workers are made from the text of `DRIVER`'s functions, which needs
 * no permission and survives bundling, so those functions may use nothing but each other.
 */

import type { CompiledPass } from "./compile.ts";
import type { Plan } from "./plan.ts";

/** A workspace, and the passes that have been compiled for it. */
export interface Rig {
  memory: WebAssembly.Memory;
  plan: Plan;
  passes: CompiledPass[];
  merge: WebAssembly.Module;
  /** The addresses of the workspace and of the tape. */
  base: number;
  tape: number;
}

/** Runs calls as one of a rig's threads. Nothing is allocated from one call to the next. */
export type Driver = (calls: Int32Array) => void;

/**
 * Returns a function that waits for all the threads. The last to arrive first runs `alone`.
 *
 * A thread spins before it sleeps, since waking costs more than most waits. When spinning fails,
 * the cores are probably shared with another program, so the thread spins less the next time.
 * Short spins fail by themselves, so every so often it tries a full one again.
 */
function barrier(words: Int32Array, threads: number): (alone: () => void) => void {
  const ARRIVED = 0, SLEEPING = 1, ROUND = 16, FEWEST_SPINS = 200, MOST_SPINS = 50_000;
  const FAILURES_PER_TRY = 24;
  let spins = MOST_SPINS, failures = 0;
  return (alone) => {
    if (threads === 1) return alone();
    const round = Atomics.load(words, ROUND);
    if (Atomics.add(words, ARRIVED, 1) === threads - 1) {
      Atomics.store(words, ARRIVED, 0);
      alone();
      Atomics.add(words, ROUND, 1);
      if (Atomics.load(words, SLEEPING) > 0) Atomics.notify(words, ROUND);
      return;
    }
    const tries = failures === FAILURES_PER_TRY;
    if (tries) failures = 0;
    let left = tries ? MOST_SPINS : spins;
    while (left > 0 && Atomics.load(words, ROUND) === round) left--;
    if (left > 0) {
      spins = Math.min(tries ? MOST_SPINS : spins + (spins >> 1), MOST_SPINS);
      return;
    }
    spins = Math.max(spins >> 1, FEWEST_SPINS);
    failures++;
    Atomics.add(words, SLEEPING, 1);
    while (Atomics.load(words, ROUND) === round) Atomics.wait(words, ROUND, round);
    Atomics.sub(words, SLEEPING, 1);
  };
}

/** One thread's account of the blocks that it has scattered to. */
interface Blocks {
  /** Turns the patches that a scatter noted into occupied blocks. */
  occupy(): void;
  /**
   * Lists the blocks that this thread updates, and returns how many: its own, and its turn of those
   * that several occupy. What the others scattered there is added in, in their order.
   */
  claim(): number;
  /** Forgets the blocks; with `wipe`, also what was scattered to them. */
  release(wipe: boolean): void;
}

function blocksOf(
  { plan, memory, base }: Rig,
  thread: number,
  merge: (...args: number[]) => void,
): Blocks {
  const { own, realBytes, dim } = plan, owners = plan.workspace.own.map((offset) => base + offset);
  const bytes = new Uint8Array(memory.buffer), words = new Int32Array(memory.buffer);
  const mine = owners[thread];
  const patches = (mine + own.patches) / 4,
    list = (mine + own.blocks) / 4,
    work = (mine + own.work) / 4;
  // A 2D grid is treated as one layer of a 3D one.
  const [ny, nz] = plan.padded.slice(-2), by = ny / 4, bz = nz / 4;
  let length = 0;

  /** Empties a block of the grids at `from`, after adding it to those at `to` if they differ. */
  const move = (x: number, y: number, z: number, from: number, to: number): void => {
    const at = 4 * realBytes * ((x * ny + y) * nz + z);
    merge(0, 1, from + at, to + at);
  };

  return {
    occupy() {
      for (let i = 1; i <= words[patches]; i++) {
        const key = words[patches + i], row = key / (2 * bz) | 0;
        const x = row / (2 * by) | 0, y = row - x * 2 * by, z = key - row * 2 * bz;
        bytes[mine + own.seen + key] = 0;
        // A stencil that starts in the upper half of a block reaches into the next.
        for (let a = x >> 1; a <= (x + 1) >> 1; a++) {
          for (let b = y >> 1; b <= (y + 1) >> 1; b++) {
            for (let c = z >> 1; c <= (z + 1) >> 1; c++) {
              const block = (a * by + b) * bz + c;
              if (bytes[mine + own.occupied + block]) continue;
              bytes[mine + own.occupied + block] = 1;
              words[list + length++] = block;
            }
          }
        }
      }
      words[patches] = 0;
    },
    claim() {
      let claimed = 0;
      for (let i = 0; i < length; i++) {
        const block = words[list + i], row = block / bz | 0;
        let sharing = 0, rank = 0;
        for (let other = 0; other < owners.length; other++) {
          if (other === thread) rank = sharing;
          sharing += bytes[owners[other] + own.occupied + block];
        }
        if (block % sharing !== rank) continue;
        const x = 4 * (row / by | 0), y = 4 * (row % by), z = 4 * (block % bz);
        for (let other = 0; other < owners.length && sharing > 1; other++) {
          const shares = other !== thread && bytes[owners[other] + own.occupied + block];
          if (shares) move(x, y, z, owners[other], mine);
        }
        const entry = work + 4 * claimed++;
        words[entry] = x;
        words[entry + dim - 2] = y;
        words[entry + dim - 1] = z;
      }
      return claimed;
    },
    release(wipe) {
      while (length > 0) {
        const block = words[list + --length], row = block / bz | 0;
        bytes[mine + own.occupied + block] = 0;
        if (wipe) move(4 * (row / by | 0), 4 * (row % by), 4 * (block % bz), mine, mine);
      }
    },
  };
}

/** Where a workspace's fault is, in words from its `control`: failed, step, code, group;
 * then whether any nodes went unremembered. */
export const FAULT_WORD = 32;

export function driverOf(rig: Rig, thread: number): Driver {
  const { memory, plan, passes, base, tape } = rig, { buffer } = memory;
  const { realBytes, segments, sumsBytes } = plan, lanes = 16 / realBytes;
  const reals = realBytes === 4 ? new Float32Array(buffer) : new Float64Array(buffer);
  const words = new Int32Array(buffer);
  const control = new Int32Array(buffer, base + plan.workspace.control, 64),
    fault = control.subarray(32);
  const own = base + plan.workspace.own[thread], sums = own + plan.own.sums;
  const table = (base + plan.workspace.table) / realBytes;
  const imports = { pliant: { memory }, Math } as unknown as WebAssembly.Imports;
  const instantiate = (module: WebAssembly.Module): (...args: number[]) => void =>
    new WebAssembly.Instance(module, imports).exports.run as () => void;
  const runs = passes.map(({ module }) => instantiate(module));
  const meet = barrier(control, segments.length);
  const blocks = blocksOf(rig, thread, instantiate(rig.merge));
  let pass: CompiledPass, step: number;

  /** Adds every thread's sums to the table, always in the same order. */
  const total = (): void => {
    for (let other = 0; other < segments.length && pass.sums > 0; other++) {
      const count = pass.over === "particles" ? segments[other].length : 1;
      for (let s = 0; s < count; s++) {
        const start = base + plan.workspace.own[other] + plan.own.sums + s * sumsBytes;
        for (let at = start; at < start + 32 * pass.sums; at += 32) {
          let sum = 0;
          for (let lane = 0; lane < lanes; lane++) sum += reals[(at + 16) / realBytes + lane];
          const index = words[at / 4];
          if (index >= 0) reals[table + index] += sum;
          else if (sum > 0 && (!fault[0] || -1 - index < fault[2])) {
            fault.set([1, step, -1 - index, segments[other][s].group]);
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
      const now = tape + calls[i + 2] * plan.slotBytes, next = tape + calls[i + 3] * plan.slotBytes;
      if (pass.over === "particles") {
        for (let s = 0; s < segments[thread].length; s++) {
          const { begin, end, group, limit } = segments[thread][s];
          run(begin, end, step, base, own, sums + s * sumsBytes, group, limit, now, next);
        }
        blocks.occupy();
      } else if (pass.over === "nodes") {
        const vectors = blocks.claim() * 4 ** plan.dim / lanes;
        const room = now + plan.kept.start + thread * plan.kept.bytes;
        const fits = vectors <= plan.kept.vectors ? 1 : 0;
        if (!fits) fault[4] = 1;
        if (vectors > 0) run(0, vectors, step, base, own, sums, 0, fits, room, 0);
        else words.fill(0, sums / 4, (sums + sumsBytes) / 4);
      } else if (thread === 0 && pass.over > 0) {
        run(0, pass.over, step, base, own, sums, 0, 0, now, next);
      }
      meet(total);
      failed = fault[0];
      if (failed || pass.over === "nodes") blocks.release(failed > 0);
    }
  };
}

/**
 * The source of a worker. It is sent a rig once, with a key. It answers each batch of calls when it
 * is done, and drops the driver of a key that comes alone.
 */
export const DRIVER: string = `${barrier}\n${blocksOf}\n${driverOf}
const drivers = new Map();
onmessage = ({ data: { key, rig, thread, calls } }) => {
  if (!calls) return drivers.delete(key);
  if (rig) drivers.set(key, ${driverOf.name}(rig, thread));
  drivers.get(key)(calls);
  postMessage(0);
};`;
