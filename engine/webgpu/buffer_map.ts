/** The sizes and offsets of a program's data on WebGPU. */

import { sum } from "../../common/vectors.ts";
import type { Program } from "../backend.ts";
import { Chunks } from "../chunks.ts";
import { GridBuffers } from "./grid/grid_buffers.ts";
import { WORKGROUP } from "./workgroup.ts";

/** The words that say how a sweep went, which follow the table in the buffer `words`. */
export const STATUS = {
  /** The first failure: its call, its step, and its code with its group. */
  FAULT: 0,
  /** Set if the grid's tiles ran out, or a cell held too many particles. */
  CROWDED: 3,
  /** Set if a slot of the tape lacked the room for its nodes. */
  FORGOT: 4,
} as const;
export const STATUS_LENGTH = 5;

export class BufferMap {
  readonly chunks: Chunks;
  readonly grid?: GridBuffers;

  constructor(readonly program: Program) {
    this.chunks = new Chunks(program.groups, WORKGROUP);
    this.grid = program.grid &&
      new GridBuffers(program.grid, this.chunks, this.#statusEnd, this.#stateLength);
  }

  get #statusEnd(): number {
    return this.program.tableLength + STATUS_LENGTH;
  }

  get #stateLength(): number {
    return this.places * this.program.tapeWidth;
  }

  /** The length of the buffer `words`. */
  get wordCount(): number {
    return this.grid?.wordsEnd ?? this.#statusEnd;
  }

  /** The particles, with the copies that fill up chunks. */
  get places(): number {
    return this.chunks.count * WORKGROUP;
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

  get slotBytes(): number {
    return 4 * (this.grid?.kept.end ?? this.#stateLength);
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
