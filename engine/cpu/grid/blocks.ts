/**
 * Tracks which blocks of the grid each thread has scattered to, so that a pass over nodes visits only
 * those. Workers are made from the text of `blocksOf`, so it may use no value outside itself.
 */

import type { WorkerData } from "../worker_data.ts";
import type { GridMap } from "./grid_map.ts";

/** One thread's account of the blocks that it has scattered to. */
interface Blocks {
  /** Turns the patches that a scatter noted into occupied blocks. */
  occupy(): void;
  /**
   * Lists the blocks that this thread updates, and returns how many. Those are the blocks that it
   * alone occupies, and its share of the rest, to which it adds what other threads scattered there.
   */
  claim(): number;
  /** Forgets the blocks; with `wipe`, also what was scattered to them. */
  release(wipe: boolean): void;
}

export function blocksOf(
  { map, memory, base }: WorkerData,
  { own, dim, padded }: GridMap,
  thread: number,
  merge: (...args: number[]) => void,
): Blocks {
  const { realBytes } = map;
  const owners = map.workspace.own.map((offset) => base + offset);
  const bytes = new Uint8Array(memory.buffer);
  const words = new Int32Array(memory.buffer);
  const mine = owners[thread];
  const patches = (mine + own.patches) / 4;
  const list = (mine + own.blocks) / 4;
  const work = (mine + own.work) / 4;
  // A 2D grid is treated as one layer of a 3D one.
  const [ny, nz] = padded.slice(-2);
  const by = ny / 4;
  const bz = nz / 4;
  let length = 0;

  /** Empties a block of the grids at `from`, after adding it to those at `to` if they differ. */
  const move = (x: number, y: number, z: number, from: number, to: number): void => {
    const at = 4 * realBytes * ((x * ny + y) * nz + z);
    merge(0, 1, from + at, to + at);
  };

  return {
    occupy() {
      for (let i = 1; i <= words[patches]; i++) {
        const key = words[patches + i];
        const row = key / (2 * bz) | 0;
        const x = row / (2 * by) | 0;
        const y = row - x * 2 * by;
        const z = key - row * 2 * bz;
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
        const block = words[list + i];
        const row = block / bz | 0;
        let sharing = 0;
        let rank = 0;
        for (let other = 0; other < owners.length; other++) {
          if (other === thread) rank = sharing;
          sharing += bytes[owners[other] + own.occupied + block];
        }
        if (block % sharing !== rank) continue;
        const x = 4 * (row / by | 0);
        const y = 4 * (row % by);
        const z = 4 * (block % bz);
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
        const block = words[list + --length];
        const row = block / bz | 0;
        bytes[mine + own.occupied + block] = 0;
        if (wipe) move(4 * (row / by | 0), 4 * (row % by), 4 * (block % bz), mine, mine);
      }
    },
  };
}
