/** The sizes and offsets of a program's data on WebGPU. */

import { product, sum } from "../../scene/vectors.ts";
import type { Program } from "../backend.ts";
import { Chunks } from "../chunks.ts";

/** Invocations in a workgroup: the particles of a chunk, or the nodes of a block. */
export const WORKGROUP = 64;
/** Neighbours in one workgroup would retry each other's atomics, so this many are mixed. */
const SPREAD = 512;

export class Geometry {
  readonly chunks: Chunks;
  /** Per axis, always three: the nodes of a block, the blocks, and the nodes that they cover. */
  readonly block: number[];
  readonly blocks: number[];
  readonly nodes: number[];
  /** Where each kind of bookkeeping starts in the buffer `words`, after the table. */
  readonly words: Record<"CHUNKS" | "FAULT" | "LISTED" | "OCCUPIED" | "LIST" | "END", number>;

  constructor(readonly program: Program) {
    this.chunks = new Chunks(program.groups, WORKGROUP, SPREAD);
    this.block = program.nodes.length === 2 ? [8, 8, 1] : [4, 4, 4];
    this.blocks = this.block.map((side, axis) => Math.ceil((program.nodes[axis] ?? 1) / side));
    this.nodes = this.blocks.map((blocks, axis) => blocks * this.block[axis]);
    const CHUNKS = program.tableLength, FAULT = CHUNKS + 2 * this.chunks.count;
    const LISTED = FAULT + 3, OCCUPIED = LISTED + 2, LIST = OCCUPIED + product(this.blocks);
    this.words = { CHUNKS, FAULT, LISTED, OCCUPIED, LIST, END: LIST + product(this.blocks) };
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

  get recordBytes(): number {
    return 4 * (this.fixedStart + this.program.fixedLength);
  }

  get slotBytes(): number {
    return 4 * this.places * this.program.tapeWidth;
  }

  /** The workgroups of a pass over nodes, which share out however many blocks are occupied. */
  get nodeWorkgroups(): number {
    return Math.min(product(this.blocks), Math.ceil(this.chunks.count / 2));
  }

  /** For each chunk, its group and how many of its particles are not copies. */
  chunkWords(): Uint32Array<ArrayBuffer> {
    return Uint32Array.from(this.program.groups.flatMap((count, group) =>
      Array.from(
        { length: Math.ceil(count / WORKGROUP) },
        (_, chunk) => [group, Math.min(WORKGROUP, count - chunk * WORKGROUP)],
      ).flat()
    ));
  }
}
