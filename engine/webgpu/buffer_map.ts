/** The sizes and offsets of a program's data on WebGPU. */

import { sum } from "../../common/vectors.ts";
import type { Pass, Program } from "../backend.ts";
import { Chunks } from "../chunks.ts";
import { GridBuffers } from "./grid/grid_buffers.ts";
import { MeshBuffers } from "./mesh/mesh_buffers.ts";
import { SumBuffers } from "./sums/sum_buffers.ts";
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

/** Where one set lies. Its scalars are stored one after another, each for all its places. */
export interface SetBuffers {
  chunks: Chunks;
  /** The members, with the copies that fill up chunks. */
  places: number;
  /** Where it starts in the buffer `records`, in a slot of the tape, and among all sets' chunks. */
  records: number;
  states: number;
  firstChunk: number;
}

export class BufferMap {
  readonly sets: SetBuffers[] = [];
  readonly grid?: GridBuffers;
  readonly mesh?: MeshBuffers;
  readonly sums: SumBuffers;
  /** Where the fixed part of the table starts in the buffer `records`. */
  readonly fixedStart: number = 0;
  #stateLength = 0;
  #chunkCount = 0;

  constructor(readonly program: Program) {
    for (const { groups, records, tapeWidth } of program.sets) {
      const chunks = new Chunks(groups, WORKGROUP);
      const places = chunks.count * WORKGROUP;
      const starts = { records: this.fixedStart, states: this.#stateLength };
      this.sets.push({ chunks, places, ...starts, firstChunk: this.#chunkCount });
      this.fixedStart += places * sum(records);
      this.#stateLength += places * tapeWidth;
      this.#chunkCount += chunks.count;
    }
    const chunks = this.sets.map((set) => set.chunks);
    this.grid = program.grid &&
      new GridBuffers(program.grid, chunks[0], this.#statusEnd, this.#stateLength);
    this.mesh = program.mesh && new MeshBuffers(program, chunks);
    const firstWord = this.grid?.wordsEnd ?? this.#statusEnd;
    this.sums = new SumBuffers(program, { chunks, grid: this.grid }, firstWord, this.#chunksEnd);
  }

  get #statusEnd(): number {
    return this.program.tableLength + STATUS_LENGTH;
  }

  get #chunksEnd(): number {
    return this.chunksStart + 2 * this.#chunkCount;
  }

  /** The length of the buffer `words`. */
  get wordCount(): number {
    return this.sums.wordsEnd;
  }

  /** The buffers that the grid or the mesh adds to a workspace, in the order of their bindings. */
  get addedBuffers(): { holding: string; bytes: number }[] {
    return (this.grid ?? this.mesh)?.buffers ?? [];
  }

  /** Where `chunkWords` start, after the fixed part of the table. */
  get chunksStart(): number {
    return this.fixedStart + this.program.fixedLength;
  }

  get recordBytes(): number {
    return 4 * (this.#chunksEnd + this.sums.lists.length);
  }

  get slotBytes(): number {
    return 4 * (this.grid?.kept.end ?? this.#stateLength);
  }

  /** The index of the set that a pass runs over, or −1. */
  setOf({ over }: Pass): number {
    return this.program.sets.findIndex(({ name }) => name === over);
  }

  /**
   * For each chunk of each set, its group and how many of its members are not copies. After them
   * come the lists by which the chunks' sums are added up.
   */
  chunkWords(): Float32Array<ArrayBuffer> {
    const wordsOf = (count: number, group: number): number[] =>
      Array.from(
        { length: Math.ceil(count / WORKGROUP) },
        (_, chunk) => [group, Math.min(WORKGROUP, count - chunk * WORKGROUP)],
      ).flat();
    const chunks = this.program.sets.flatMap(({ groups }) => groups.flatMap(wordsOf));
    return Float32Array.from(chunks.concat(this.sums.lists));
  }
}
