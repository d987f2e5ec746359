/** The sizes and offsets of a grid's data on WebGPU. */

import { product, sum } from "../../../common/vectors.ts";
import type { Chunks } from "../../chunks.ts";
import type { GridSpec } from "../../grid/primitives.ts";
import { WORKGROUP } from "../workgroup.ts";

/**
 * A tile holds what the particles of one block scatter. A solid has 256 or 512 particles in a block,
 * but scattered particles may have a block each. So there is a tile for every particle while they
 * fit in this many bytes, which is WebGPU's default limit on a binding.
 */
const TILES_BYTES = 2 ** 27;
/** Past that, there is one tile for this many particles. */
const PARTICLES_PER_TILE = 48;

export class GridBuffers {
  readonly dim: number;
  /** The nodes of a block. This and the next three have three axes, even in 2D. */
  readonly block: number[];
  /** The blocks of the grid. */
  readonly blocks: number[];
  /** The nodes that those blocks cover. */
  readonly nodes: number[];
  /** The nodes that the cells of one block reach. */
  readonly tile: number[];
  /** How many blocks may hold particles. */
  readonly tiles: number;
  /** Where each list starts in the buffer `words`. */
  readonly words: Record<string, number> = {};
  /** The word after the last of those lists. */
  readonly wordsEnd: number;
  /**
   * After its particles, a slot of the tape has room for so many `blocks`. The others say where their
   * list starts, where their nodes start, and where the slot ends.
   */
  readonly kept: { blocks: number; list: number; nodes: number; end: number };

  /** `firstWord` is the first free word of `words`, and `stateLength` the scalars of a slot in use. */
  constructor(
    readonly spec: GridSpec,
    private readonly chunks: Chunks,
    firstWord: number,
    stateLength: number,
  ) {
    const dim = this.dim = spec.nodes.length;
    this.block = dim === 2 ? [8, 8, 1] : [4, 4, 4];
    this.blocks = this.block.map((side, axis) => Math.ceil((spec.nodes[axis] ?? 1) / side));
    this.nodes = this.blocks.map((blocks, axis) => blocks * this.block[axis]);
    this.tile = this.block.map((side) => side > 1 ? side + 2 : 1);
    const particles = sum(chunks.groups);
    const blocks = product(this.blocks);
    const most = Math.max(TILES_BYTES / this.#tileBytes, particles / PARTICLES_PER_TILE);
    this.tiles = Math.min(blocks, particles, Math.floor(most));

    const lengths = {
      // For each grid, the latest turn in which it was scattered to.
      SCATTERED: spec.scatterGrids,
      // The blocks that hold particles, and the blocks that their stencils reach.
      CELL_BLOCKS: 2 + 2 * blocks,
      NODE_BLOCKS: 2 + 2 * blocks,
      // Each block's tile.
      TILE_OF: blocks,
      // Each particle's successor in its cell, and each cell's first particle.
      LINKS: chunks.count * WORKGROUP + 1,
      HEADS: blocks * WORKGROUP,
    };
    this.wordsEnd = firstWord;
    for (const [name, length] of Object.entries(lengths)) {
      this.words[name] = this.wordsEnd;
      this.wordsEnd += length;
    }

    // A node for each particle is several times what a solid occupies.
    const kept = Math.ceil(particles / WORKGROUP) + 3 ** dim;
    const nodes = stateLength + Math.ceil(kept / WORKGROUP) * WORKGROUP;
    const end = nodes + kept * (dim + 1) * WORKGROUP;
    this.kept = { blocks: kept, list: stateLength, nodes, end };
  }

  get #tileBytes(): number {
    return this.spec.scatterGrids * 16 * product(this.tile);
  }

  /** The buffers that it adds to a workspace, in the order of their bindings. */
  get buffers(): { holding: "particles" | "grid"; bytes: number }[] {
    const { scatterGrids, gatherGrids } = this.spec;
    const deposits = scatterGrids * (this.dim + 1) * this.chunks.count * WORKGROUP;
    return [
      { holding: "particles", bytes: 16 * deposits },
      { holding: "grid", bytes: this.tiles * this.#tileBytes },
      ...gatherGrids.map(() => ({ holding: "grid" as const, bytes: 16 * product(this.nodes) })),
    ];
  }

  /** About one for each block of a solid. They share out however many blocks there are. */
  get workgroups(): number {
    return Math.min(product(this.blocks), Math.ceil(this.chunks.count / 2 ** this.dim) + 1);
  }
}
