/**
 * Finds the chunks whose members make a row. In a row, each corner's nodes lie side by side in
 * memory, and neighbours share them: four hexahedra reach 20 nodes from 4 addresses, where others
 * reach 32 from 32.
 */

import { Chunks } from "../../chunks.ts";
import type { CornerList } from "../../mesh/primitives.ts";

/** The members that are in no row are put off until so many have gone by, and are then still cached. */
const WINDOW = 1024;

/** A set's chunks on the CPU. */
export class RowChunks extends Chunks {
  /** [chunk]: 1 if its members make a row. */
  readonly isRow: Uint8Array;

  constructor(groups: readonly number[], size: number, list?: CornerList) {
    super(groups, size, list?.rowStep ? orderInRows(groups, size, list) : undefined);
    this.isRow = new Uint8Array(this.count);
    if (!list?.rowStep) return;
    for (let chunk = 0; chunk < this.count; chunk++) {
      this.isRow[chunk] = Number(makeRow(list, this.memberAt, chunk * size, size));
    }
  }
}

/** Whether `size` members from `first` make a row. Their nodes are of one body, so have no gaps. */
function makeRow(
  { nodes, each, rowStep }: CornerList,
  members: Int32Array,
  first: number,
  size: number,
): boolean {
  if (first + size > members.length) return false;
  for (let k = 0; k < each; k++) {
    const start = nodes[members[first] * each + (k & ~rowStep!)] + (k & rowStep! ? 1 : 0);
    for (let lane = 0; lane < size; lane++) {
      if (nodes[members[first + lane] * each + k] !== start + lane) return false;
    }
  }
  return true;
}

/** Sorts each group by its members' first nodes, and then gathers the rows into whole chunks. */
function orderInRows(groups: readonly number[], size: number, list: CornerList): Int32Array {
  const { nodes, each } = list;
  const order = new Int32Array(nodes.length / each);
  let placed = 0;
  for (const count of groups) {
    const first = placed;
    const sorted = new Int32Array(count).map((_, k) => first + k)
      .sort((a, b) => nodes[a * each] - nodes[b * each]);
    const waiting: number[] = [];
    const placeWaiting = (members: number): void =>
      waiting.splice(0, members).forEach((member) => order[placed++] = member);
    for (let next = 0, due = WINDOW; next < count;) {
      if (makeRow(list, sorted, next, size)) {
        for (let lane = 0; lane < size; lane++) order[placed++] = sorted[next++];
      } else waiting.push(sorted[next++]);
      if (next < due) continue;
      placeWaiting(waiting.length - waiting.length % size);
      due += WINDOW;
    }
    placeWaiting(waiting.length);
  }
  return order;
}
