/** Where the grids lie in WebAssembly memory. All sizes and offsets are in bytes. */

import { product } from "../../../common/vectors.ts";
import type { Allocate } from "../allocate.ts";
import type { Chunks } from "../../chunks.ts";
import type { GridSpec } from "../../grid/primitives.ts";

/** The nodes along each side of a block. */
export const BLOCK_SIDE = 4;

export interface GridMap {
  dim: number;
  /** Per axis: the grid's nodes, and those padded to whole blocks. */
  nodes: readonly number[];
  padded: number[];
  /** Each thread's room for remembered nodes, in a slot of the tape: so many SIMD `vectors`. */
  kept: { start: number; bytes: number; vectors: number };
  /** Offsets in a workspace: the grids that are gathered from, which all threads share. */
  gathered: number[];
  /** Offsets in the memory of one thread. */
  own: {
    /** The grids that it scatters to. */
    scattered: number[];
    /**
     * A patch is 2^dim nodes. Each one that holds a stencil's lowest node is flagged in `seen`, and
     * listed once in `patches`, whose first word is the length of that list.
     */
    seen: number;
    patches: number;
    /** The blocks that those stencils reach, as a flag for each block and as a list. */
    occupied: number;
    blocks: number;
    /** The lowest node of each block that this thread updates. */
    work: number;
  };
}

/** `stateBytes` is where the particles end in a slot of the tape. */
export function gridMapOf(
  { nodes, scatterGrids, gatherGrids }: GridSpec,
  chunks: Chunks,
  threads: number,
  stateBytes: number,
  inThread: Allocate,
  inWorkspace: Allocate,
): GridMap {
  const dim = nodes.length;
  // An odd number of blocks keeps a stencil's rows off the same cache set.
  const padded = nodes.map((count) => (Math.ceil(count / BLOCK_SIDE) | 1) * BLOCK_SIDE);
  const gridBytes = product(padded) * 4 * (16 / chunks.size);
  const patches = product(padded) / 2 ** dim;
  const blocks = product(padded) / BLOCK_SIDE ** dim;
  // A node for each particle is several times what a solid occupies. Scattered particles need more.
  const vectors = Math.ceil(chunks.count / threads) + 8 * BLOCK_SIDE ** dim / chunks.size;
  return {
    dim,
    nodes,
    padded,
    kept: { start: stateBytes, bytes: 16 * (dim + 1) * vectors, vectors },
    gathered: gatherGrids.map(() => inWorkspace(gridBytes)),
    own: {
      patches: inThread(4 * (Math.min(patches, chunks.count * chunks.size) + 2)),
      seen: inThread(patches),
      occupied: inThread(blocks),
      blocks: inThread(4 * blocks),
      work: inThread(16 * blocks),
      scattered: Array.from({ length: scatterGrids }, () => inThread(gridBytes)),
    },
  };
}
