/** The primitives of a pass over nodes. Its lanes are neighbours along the last axis. */

import { product } from "../../../common/vectors.ts";
import type { Functions } from "../../../compiler/builtins.ts";
import type { Node } from "../../../compiler/graph.ts";
import { constantOf, scalars, struct, type Value, vec } from "../../../compiler/values.ts";
import type { PassGraph } from "../pass_graph.ts";
import { BLOCK_SIDE, type GridMap } from "./grid_map.ts";
import { Quads } from "../quads.ts";

export function nodePrimitives(
  pass: PassGraph,
  { dim, padded, own, gathered }: GridMap,
): Functions {
  const { graph: g, arg, map, program } = pass;
  const q = new Quads(g);
  const nodeBytes = 4 * map.realBytes;
  const lanes = Array.from({ length: g.lanes }, (_, lane) => lane);

  /** Per axis, the first lane's node. An entry of the work list is a block's lowest node. */
  const coordinates = (): Node[] => {
    const counted = g.mul(arg.index, g.int(g.lanes));
    const bits = Math.log2(BLOCK_SIDE);
    const entry = pass.address(arg.own, g.apply("shiftRight", counted, g.int(bits * dim)), 16);
    return padded.map((_, axis) => {
      const shifted = g.apply("shiftRight", counted, g.int(bits * (dim - 1 - axis)));
      const lowest = g.pure("int", `i32.load offset=${own.work + 4 * axis}`, entry);
      return g.add(lowest, g.apply("and", shifted, g.int(BLOCK_SIDE - 1)));
    });
  };
  const address = (start: Node): Node =>
    coordinates().reduce(
      (at, node, axis) => pass.address(at, node, nodeBytes * product(padded.slice(axis + 1))),
      start,
    );
  /** The same positions list the same blocks in the same order, so `index` finds a node again. */
  const kept = (): Node => pass.address(arg.now, g.mul(arg.index, arg.limit), 16 * (dim + 1));
  const nodeOf = (parts: Node[]): Value => struct({ u: vec(parts.slice(0, dim)), t: parts[dim] });

  return {
    node_position: () =>
      vec(
        coordinates().map((node, axis) => {
          const first = g.pure("real", `${program.precision}.convert_i32_s ${g.shape}.splat`, node);
          if (axis < dim - 1) return first;
          return g.add(first, g.pure("real", `v128.const ${g.shape} ${lanes.join(" ")}`));
        }),
      ),
    remember: (node) =>
      scalars(node).forEach((x, k) => g.effect(`v128.store offset=${16 * k}`, kept(), x)),
    recall: () =>
      nodeOf([...padded, 0].map((_, k) => g.fresh("real", `v128.load offset=${16 * k}`, kept()))),
    take: (grid) => {
      const at = address(arg.own);
      const start = own.scattered[constantOf(grid, "a grid")];
      const components = q.join(lanes.map((lane) => q.load(at, start + lane * nodeBytes)));
      for (const lane of lanes) q.store(at, start + lane * nodeBytes, q.split([])[lane]);
      return nodeOf(components);
    },
    put: (grid, node) => {
      const at = address(arg.base);
      const start = gathered[constantOf(grid, "a grid")];
      q.split(scalars(node)).forEach((quad, lane) => q.store(at, start + lane * nodeBytes, quad));
    },
  };
}
