/** The primitives of engine/mesh/primitives.ts, on the CPU. */

import type { Functions } from "../../../compiler/builtins.ts";
import type { Node } from "../../../compiler/graph.ts";
import { constantOf, scalars, type Value, vec } from "../../../compiler/values.ts";
import type { MESH_PRIMITIVES } from "../../mesh/primitives.ts";
import type { PassGraph } from "../pass_graph.ts";
import { Quads } from "../quads.ts";
import type { MeshMap } from "./mesh_map.ts";

export function meshPrimitives(
  pass: PassGraph,
  { corners, published, sums }: MeshMap,
): Record<keyof typeof MESH_PRIMITIVES, Functions[string]> {
  const { graph: g, arg, map, program, set } = pass;
  const { dim, corners: lists } = program.mesh!;
  const q = new Quads(g);
  const lanes = Array.from({ length: g.lanes }, (_, lane) => lane);
  const nodeBytes = 4 * map.realBytes;

  /** The offset of the vector of one lane's corner. */
  const cornerOffset = (corner: Value, lane: number): Node => {
    const { each } = lists[program.sets[set].name];
    const chunk = pass.address(arg.base, arg.index, 4 * each * g.lanes);
    const offset = corners[set] + 4 * (constantOf(corner, "a corner") * g.lanes + lane);
    return g.pure("int", `i32.load offset=${offset}`, chunk);
  };
  const ownNodes = (): Node => pass.address(arg.base, arg.index, g.lanes * nodeBytes);

  return {
    publish: (which, vector) => {
      const start = published[constantOf(which, "a vector")];
      const quads = q.split(scalars(vector));
      for (const lane of lanes) q.store(ownNodes(), start + lane * nodeBytes, quads[lane]);
    },
    take_sum: (which) => {
      const totals = lanes.map((lane) => {
        const shares = map.workspace.own.map((own) => {
          const offset = own + sums[constantOf(which, "a sum")] + lane * nodeBytes;
          const share = q.load(ownNodes(), offset);
          q.store(ownNodes(), offset, q.split([])[lane]);
          return share;
        });
        return shares.reduce((a, b) => q.add(a, b));
      });
      return vec(q.join(totals).slice(0, dim));
    },
    read_corner: (which, corner) => {
      const start = published[constantOf(which, "a vector")];
      const quads = lanes.map((lane) =>
        q.load(g.add(arg.base, cornerOffset(corner, lane)), start, true)
      );
      return vec(q.join(quads).slice(0, dim));
    },
    add_to_corner: (which, corner, vector) => {
      const start = sums[constantOf(which, "a sum")];
      const quads = q.split(scalars(vector).map((component) => pass.live(component)));
      for (const lane of lanes) {
        const address = g.add(arg.own, cornerOffset(corner, lane));
        q.store(address, start, q.add(q.load(address, start), quads[lane]));
      }
    },
  };
}
