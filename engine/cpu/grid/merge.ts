/** The function that moves a block of nodes from one thread's grids to another's. */

import { product } from "../../../common/vectors.ts";
import { emit } from "../../../compiler/wasm/emit.ts";
import { WasmGraph } from "../../../compiler/wasm/graph.ts";
import { BLOCK_SIDE, type GridMap } from "./grid_map.ts";

/**
 * It takes 0, 1, and two addresses: each a thread's `own`, plus the block's offset in a grid. It adds
 * the block at the first to the one at the second, and then empties the first.
 */
export function mergeText({ dim, padded, own }: GridMap, realBytes: number): string {
  const g = new WasmGraph(realBytes === 4 ? "f32" : "f64");
  const nodeBytes = 4 * realBytes;
  const [from, to] = [2, 3].map((i) => g.pure("int", `local.get ${i}`));
  let rows = own.scattered;
  for (let axis = 0; axis < dim - 1; axis++) {
    const stride = nodeBytes * product(padded.slice(axis + 1));
    rows = rows.flatMap((row) => Array.from({ length: BLOCK_SIDE }, (_, i) => row + i * stride));
  }
  for (const row of rows) {
    for (let at = row; at < row + BLOCK_SIDE * nodeBytes; at += 16) {
      const [a, b] = [to, from].map((address) =>
        g.fresh("real", `v128.load offset=${at}`, address)
      );
      g.effect(`v128.store offset=${at}`, to, g.add(a, b));
      g.effect(`v128.store offset=${at}`, from, g.real(0));
    }
  }
  return emit(g, 4);
}
