/** The sizes and offsets of a program's data on WebGPU. */

import { product, sum } from "../../common/vectors.ts";
import type { Program } from "../backend.ts";
import { Chunks } from "../chunks.ts";

/** Invocations in a workgroup: the particles of a chunk, or the nodes of a block. */
export const WORKGROUP = 64;
/**
 * A solid has 256 or 512 particles in a block, and dust has one. There is a tile for every particle
 * as far as WebGPU's default binding goes, and past that for one in so many.
 */
const TILES_BYTES = 2 ** 27;
const PARTICLES_PER_TILE = 48;

/** The bookkeeping in the buffer `words`, after the table, and how many words each kind takes. */
function bookkeeping(chunks: number, blocks: number): Record<Bookkeeping, number> {
  return {
    FAULT: 3,
    CROWDED: 1,
    FORGOT: 1,
    SCATTERED: 2,
    CELL_BLOCKS: 2 + 2 * blocks,
    NODE_BLOCKS: 2 + 2 * blocks,
    TILE_OF: blocks,
    LINKS: chunks * WORKGROUP + 1,
    HEADS: blocks * WORKGROUP,
    END: 0,
  };
}

type Bookkeeping =
  /** The first failure: its call, step, and code and group. */
  | "FAULT"
  /** Set if the tiles ran out, or a cell held too many particles. */
  | "CROWDED"
  /** Set if a slot lacked the room for its nodes. */
  | "FORGOT"
  /** [grid]: the latest turn in which it was scattered to. */
  | "SCATTERED"
  /** The lists of the blocks that hold particles, and of those that their stencils reach. */
  | "CELL_BLOCKS"
  | "NODE_BLOCKS"
  /** [block]: its tile. */
  | "TILE_OF"
  /** Each particle's successor in its cell, and each cell's first particle. */
  | "LINKS"
  | "HEADS"
  | "END";

export class BufferMap {
  readonly chunks: Chunks;
  /** Per axis, always three: the nodes of a block, the blocks, and the nodes that they cover. */
  readonly block: number[];
  readonly blocks: number[];
  readonly nodes: number[];
  /** Per axis: the nodes that the cells of one block reach. */
  readonly tile: number[];
  /** How many blocks may hold particles. */
  readonly tiles: number;
  /** Where each kind of bookkeeping starts. */
  readonly words: Record<Bookkeeping, number>;

  constructor(readonly program: Program) {
    this.chunks = new Chunks(program.groups, WORKGROUP);
    this.block = program.nodes.length === 2 ? [8, 8, 1] : [4, 4, 4];
    this.blocks = this.block.map((side, axis) => Math.ceil((program.nodes[axis] ?? 1) / side));
    this.nodes = this.blocks.map((blocks, axis) => blocks * this.block[axis]);
    this.tile = this.block.map((side) => side > 1 ? side + 2 : 1);
    const particles = sum(program.groups);
    const blocks = product(this.blocks);
    const most = Math.max(TILES_BYTES / this.#tileBytes, particles / PARTICLES_PER_TILE);
    this.tiles = Math.min(blocks, particles, Math.floor(most));
    this.words = bookkeeping(this.chunks.count, blocks);
    let next = program.tableLength;
    for (const [name, length] of Object.entries(this.words)) {
      this.words[name as Bookkeeping] = next;
      next += length;
    }
  }

  get #tileBytes(): number {
    return 2 * 16 * product(this.tile);
  }

  get tilesBytes(): number {
    return this.tiles * this.#tileBytes;
  }

  get depositBytes(): number {
    return 2 * 16 * (this.program.nodes.length + 1) * this.places;
  }

  /** The particles, with the copies that fill up chunks. */
  get places(): number {
    return this.chunks.count * WORKGROUP;
  }

  get gridBytes(): number {
    return 16 * product(this.nodes);
  }

  /** Where the fixed part of the table starts in the buffer `records`. */
  get fixedStart(): number {
    return this.places * sum(this.program.records);
  }

  /** Where `chunkWords` start, after that. */
  get chunksStart(): number {
    return this.fixedStart + this.program.fixedLength;
  }

  get recordBytes(): number {
    return 4 * (this.chunksStart + 2 * this.chunks.count);
  }

  /**
   * The blocks that a slot has room for, and where their list, their nodes and the slot end. A node
   * for each particle is several times what a solid occupies.
   */
  get kept(): { blocks: number; list: number; nodes: number; end: number } {
    const dim = this.program.nodes.length;
    const list = this.places * this.program.tapeWidth;
    const blocks = Math.ceil(sum(this.program.groups) / WORKGROUP) + 3 ** dim;
    const nodes = list + Math.ceil(blocks / WORKGROUP) * WORKGROUP;
    return { blocks, list, nodes, end: nodes + blocks * (dim + 1) * WORKGROUP };
  }

  get slotBytes(): number {
    return 4 * this.kept.end;
  }

  /** About one for each block of a solid. They share out however many blocks there are. */
  get blockWorkgroups(): number {
    const perBlock = 2 ** this.program.nodes.length;
    return Math.min(product(this.blocks), Math.ceil(this.chunks.count / perBlock) + 1);
  }

  /** For each chunk, its group and how many of its particles are not copies. */
  chunkWords(): Float32Array<ArrayBuffer> {
    return Float32Array.from(this.program.groups.flatMap((count, group) =>
      Array.from(
        { length: Math.ceil(count / WORKGROUP) },
        (_, chunk) => [group, Math.min(WORKGROUP, count - chunk * WORKGROUP)],
      ).flat()
    ));
  }
}
