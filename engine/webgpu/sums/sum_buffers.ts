/**
 * The sizes and offsets of the sums that passes make with `table_add`, on WebGPU.
 *
 * Float atomics would add in whatever order the workgroups ran. So a pass leaves a partial sum for
 * each chunk of a set, or for each block of the grid. Then totals.wgsl adds those up piece by piece,
 * and the pieces group by group. The order depends on the scene alone.
 */

import { product } from "../../../common/vectors.ts";
import type { Program } from "../../backend.ts";
import type { Chunks } from "../../chunks.ts";
import type { GridBuffers } from "../grid/grid_buffers.ts";
import { WORKGROUP } from "../workgroup.ts";

/** A word has a bit for each of this many blocks. */
const BLOCKS_PER_WORD = 32;

/** What a pass over one set, or over the grid, leaves for each sum that it makes. */
export interface Summands {
  groups: number;
  pieces: number;
  partials: number;
  /** About how many words are read to add up the pieces. */
  reads: number;
  /** Where two lists start in the buffer `records`: each group's first piece, and each piece's first chunk. */
  firstPieces: number;
  firstChunks: number;
}

export class SumBuffers {
  /** By the name of the set, or under `"grid"`. */
  readonly summands: Record<string, Summands> = {};
  /** The lists of `Summands`, one after another. Each ends in one more entry, for the end. */
  readonly lists: number[] = [];
  /** The words that have a bit for each block of the grid. */
  readonly blockWords: number = 0;
  /** Where each array starts in the buffer `words`. All passes use the same ones, in turn. */
  readonly words: Record<string, number> = {};
  readonly wordsEnd: number;

  /** `firstWord` is the first free word of `words`, and `firstRecord` that of `records`. */
  constructor(
    { sets, passes }: Program,
    { chunks, grid }: { chunks: Chunks[]; grid?: GridBuffers },
    firstWord: number,
    private readonly firstRecord: number,
  ) {
    for (const [set, { name }] of sets.entries()) this.summands[name] = this.#ofSet(chunks[set]);
    if (grid) {
      this.blockWords = Math.ceil(product(grid.blocks) / BLOCKS_PER_WORD);
      this.summands.grid = this.#ofGrid(grid);
    }
    const most = (each: "groups" | "pieces" | "partials"): number =>
      Math.max(0, ...passes.map(({ over, sums }) => sums ? sums * this.summands[over][each] : 0));
    const lengths = {
      // [group][sum]: its index in the table.
      TARGETS: most("groups"),
      // [piece][sum]
      PIECE_SUMS: most("pieces"),
      // [chunk or block][sum]
      PARTIALS: most("partials"),
      // A bit for each block that has left partial sums.
      SUMMED_BLOCKS: this.blockWords,
    };
    this.wordsEnd = firstWord;
    for (const [name, length] of Object.entries(lengths)) {
      this.words[name] = this.wordsEnd;
      this.wordsEnd += length;
    }
  }

  /** A piece is a run of one group's chunks, about as long as there are pieces in the set. */
  #ofSet({ starts, count }: Chunks): Summands {
    const length = Math.ceil(Math.sqrt(count));
    const firstPieces = [0];
    const firstChunks: number[] = [];
    for (const [group, end] of starts.slice(1).entries()) {
      for (let chunk = starts[group]; chunk < end; chunk += length) firstChunks.push(chunk);
      firstPieces.push(firstChunks.length);
    }
    return {
      groups: starts.length - 1,
      pieces: firstChunks.length,
      partials: count,
      reads: count,
      firstPieces: this.#list(firstPieces),
      firstChunks: this.#list([...firstChunks, count]),
    };
  }

  /** The grid is one group, whose pieces take the words of its blocks in turn. */
  #ofGrid({ blocks, workgroups }: GridBuffers): Summands {
    const pieces = Math.min(this.blockWords, WORKGROUP);
    return {
      groups: 1,
      pieces,
      partials: product(blocks),
      reads: this.blockWords + workgroups,
      firstPieces: this.#list([0, pieces]),
      firstChunks: this.#list([]),
    };
  }

  /** Appends a list, and says where it starts. */
  #list(entries: number[]): number {
    return this.firstRecord + this.lists.push(...entries) - entries.length;
  }
}
