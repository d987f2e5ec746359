/**
 * Plans a multifrontal factorisation. Each supernode has a front: a dense matrix over its own
 * unknowns and the later ones that they are coupled to. Its own columns become a panel of the
 * factor, and the rest is an update that its parent takes in.
 */

import type { Supernode } from "./dissection.ts";
import type { Pattern } from "./pattern.ts";
import { wholeTiles } from "./tiles.ts";

/** Sizes count unknowns, padded to whole tiles. Offsets count reals. */
export interface Front extends Supernode {
  /** The later nodes that it is coupled to, in the order of their elimination. */
  boundary: Int32Array;
  /** The unknowns of its own nodes. */
  pivots: number;
  /** The unknowns of its boundary. */
  rest: number;
  /** Where its panel is, which has `pivots` + `rest` rows and `pivots` columns. */
  panel: number;
  /** Where its update is, which has `rest` rows and columns. */
  update: number;
}

export interface FrontPlan {
  fronts: Front[];
  /** [node]: its place in the order of elimination. */
  rankOf: Int32Array;
  /** Where there is room for one row of tiles of any front. */
  scratch: number;
  /** The reals that it all takes. */
  length: number;
}

export function planFronts(
  { starts, neighbours }: Pattern,
  supernodes: readonly Supernode[],
  dim: number,
): FrontPlan {
  const rankOf = new Int32Array(starts.length - 1);
  let ranked = 0;
  for (const { nodes } of supernodes) for (const node of nodes) rankOf[node] = ranked++;

  const fronts: Front[] = [];
  let eliminated = 0;
  let length = 0;
  for (const { nodes, children } of supernodes) {
    eliminated += nodes.length;
    const coupled = new Set<number>();
    const couple = (node: number): void => void (rankOf[node] >= eliminated && coupled.add(node));
    for (const node of nodes) neighbours.subarray(starts[node], starts[node + 1]).forEach(couple);
    for (const child of children) fronts[child].boundary.forEach(couple);
    const boundary = Int32Array.from(coupled).sort((a, b) => rankOf[a] - rankOf[b]);
    const pivots = wholeTiles(dim * nodes.length);
    const rest = wholeTiles(dim * boundary.length);
    fronts.push({ nodes, children, boundary, pivots, rest, panel: length, update: 0 });
    length += (pivots + rest) * pivots;
  }

  // The updates lie on a stack. Each is above that of its parent and those of its earlier siblings.
  const stack = (front: Front, top: number): void => {
    front.update = top;
    top += front.rest ** 2;
    length = Math.max(length, top);
    for (const child of front.children) {
      stack(fronts[child], top);
      top += fronts[child].rest ** 2;
    }
  };
  stack(fronts.at(-1)!, length);
  const widest = fronts.reduce((most, { pivots }) => Math.max(most, pivots), 0);
  return { fronts, rankOf, scratch: length, length: length + wholeTiles(1) * widest };
}
