/**
 * The order of a mesh's nodes. They come body by body, and within a body row by row along one axis
 * of the lattice. Elements that follow each other then have corners that follow each other, which
 * the CPU reads with far less work.
 */

import { connectedGroups } from "../geometry/edges.ts";

/** The rows along one axis, as links between nodes. A missing link is −1. */
interface NodeRows {
  /** Going along a row, an element's corner k leads to its corner k + `step`. */
  step: number;
  next: Int32Array;
  previous: Int32Array;
  links: number;
}

export interface NodeOrder {
  /** [new number]: the node's old number. */
  order: Int32Array;
  /** [body]: its number of nodes. */
  bodies: number[];
  /** See `NodeRows.step`. */
  rowStep: number;
}

function rowsAlong(step: number, corners: Int32Array, nodes: number): NodeRows {
  const next = new Int32Array(nodes).fill(-1);
  const previous = next.slice();
  let links = 0;
  for (let k = 0; k < corners.length; k++) {
    if (k & step) continue;
    const from = corners[k];
    const to = corners[k + step];
    // At the end of a slit a row forks, and goes on along one branch alone.
    if (next[from] >= 0 || previous[to] >= 0) continue;
    next[from] = to;
    previous[to] = from;
    links++;
  }
  return { step, next, previous, links };
}

/** Takes the axis with the longest rows. `corners` is [element][corner]. */
export function nodeOrderOf(corners: Int32Array, dim: number, nodes: number): NodeOrder {
  const { step, next, previous } = Array
    .from({ length: dim }, (_, axis) => rowsAlong(2 ** axis, corners, nodes))
    .reduce((best, rows) => rows.links >= best.links ? rows : best);
  const bodyOf = connectedGroups(corners, 2 ** dim, nodes);
  const lists: number[][] = [];
  const seen = new Uint8Array(nodes);
  corners.forEach((reached, k) => {
    if (seen[reached]) return;
    let node = reached;
    // In a mesh that was given as a list of elements, a row may close on itself.
    while (previous[node] >= 0 && previous[node] !== reached) node = previous[node];
    for (; node >= 0 && !seen[node]; node = next[node]) {
      (lists[bodyOf[k >> dim]] ??= []).push(node);
      seen[node] = 1;
    }
  });
  const bodies = lists.map((list) => list.length);
  return { order: Int32Array.from(lists.flat()), bodies, rowStep: step };
}
