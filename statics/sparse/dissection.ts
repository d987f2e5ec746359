/**
 * Nested dissection: an order in which to eliminate a mesh's nodes that keeps the factor sparse. A
 * plane cuts the mesh where it is narrow, each side is ordered likewise, and the cut comes last.
 */

import type { Pattern } from "./pattern.ts";

/** Nodes that are eliminated together, after those of their `children`. */
export interface Supernode {
  nodes: Int32Array;
  children: number[];
}

/** A piece with no more nodes than this is not cut. */
const SMALLEST_PIECE = 16;

/**
 * The nodes before `at` along `axis` are on one side. Those with a neighbour beyond it separate.
 */
interface Cut {
  axis: number;
  at: number;
  cost: number;
  /** [place along the axis]: the last place of any neighbour. */
  reach: Int32Array;
}

/** The supernodes, each after its children. `positions` is [node][axis]. */
export function dissected(
  { starts, neighbours }: Pattern,
  positions: Float64Array,
  dim: number,
): Supernode[] {
  const supernodes: Supernode[] = [];
  // Outside the piece that is being cut, a node's place is −1.
  const placeOf = new Int32Array(starts.length - 1).fill(-1);
  const sideOf = new Uint8Array(placeOf.length);

  /** The cut across an axis that has the fewest separating nodes for the size of its two sides. */
  function bestCut(sorted: Int32Array, axis: number): Cut {
    sorted.forEach((node, place) => placeOf[node] = place);
    const reach = sorted.map((node) => {
      let last = 0;
      for (let k = starts[node]; k < starts[node + 1]; k++) {
        last = Math.max(last, placeOf[neighbours[k]]);
      }
      return last;
    });
    const endingAt = new Int32Array(sorted.length);
    for (const last of reach) endingAt[last]++;
    const best = { axis, at: 0, cost: Infinity, reach };
    for (let at = 1, inner = 0; at < sorted.length; at++) {
      inner += endingAt[at - 1];
      const cost = (at - inner + 1) / (inner * (sorted.length - at));
      if (cost < best.cost) Object.assign(best, { at, cost });
    }
    for (const node of sorted) placeOf[node] = -1;
    return best;
  }

  /** Orders a piece, given its nodes sorted along each axis. Returns its last supernode. */
  function order(piece: Int32Array[]): number {
    const cuts = piece[0].length > SMALLEST_PIECE ? piece.map(bestCut) : [];
    const [cut] = cuts.filter(({ cost }) => cost < Infinity).sort((a, b) => a.cost - b.cost);
    if (!cut) return supernodes.push({ nodes: piece[0], children: [] }) - 1;
    piece[cut.axis].forEach((node, place) => {
      sideOf[node] = place >= cut.at ? 1 : cut.reach[place] < cut.at ? 0 : 2;
    });
    const [low, high, separator] = [0, 1, 2]
      .map((side) => piece.map((sorted) => sorted.filter((node) => sideOf[node] === side)));
    return supernodes.push({ nodes: separator[0], children: [low, high].map(order) }) - 1;
  }

  const sortedAlong = (_: unknown, axis: number): Int32Array =>
    placeOf.map((_, node) => node)
      .sort((a, b) => positions[a * dim + axis] - positions[b * dim + axis]);
  order(Array.from({ length: dim }, sortedAlong));
  return supernodes;
}
