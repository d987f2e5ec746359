/** The primitives of engine/mesh/primitives.ts, on the CPU. */

import type { Functions } from "../../../compiler/builtins.ts";
import type { Node } from "../../../compiler/graph.ts";
import { constantOf, scalars, type Value, vec } from "../../../compiler/values.ts";
import type { MESH_PRIMITIVES } from "../../mesh/primitives.ts";
import type { PassGraph } from "../pass_graph.ts";
import { type Quad, Quads } from "../quads.ts";
import type { MeshMap } from "./mesh_map.ts";

/** What a pass adds at one corner, to the sum that lies at `start`. */
interface Share {
  start: number;
  corner: number;
  components: Node[];
}

/** With `inRows`, the pass is only for chunks that are rows: see rows.ts. */
export function meshPrimitives(
  pass: PassGraph,
  { corners, published, sums }: MeshMap,
  inRows: boolean,
): Record<keyof typeof MESH_PRIMITIVES, Functions[string]> {
  const { graph: g, arg, map, program, set } = pass;
  const { dim, corners: lists } = program.mesh!;
  const q = new Quads(g);
  const lanes = Array.from({ length: g.lanes }, (_, lane) => lane);
  const nodeBytes = 4 * map.realBytes;
  const rowStep = inRows ? lists[program.sets[set].name].rowStep! : 0;

  /** The offset of the vector of one lane's corner. */
  const cornerOffset = (corner: number, lane: number): Node => {
    const { each } = lists[program.sets[set].name];
    const chunk = pass.address(arg.base, arg.index, 4 * each * g.lanes);
    const offset = corners[set] + 4 * (corner * g.lanes + lane);
    return g.pure("int", `i32.load offset=${offset}`, chunk);
  };
  /** Where that vector is, in the memory that starts at `start`. */
  const placeOf = (start: Node, corner: number, lane: number): [Node, number] => {
    if (!inRows) return [g.add(start, cornerOffset(corner, lane)), 0];
    const along = lane + (corner & rowStep ? 1 : 0);
    return [g.add(start, cornerOffset(corner & ~rowStep, 0)), along * nodeBytes];
  };
  const ownNodes = (): Node => pass.address(arg.base, arg.index, g.lanes * nodeBytes);

  const gather = (start: number, corner: number): Value => {
    const quads = lanes.map((lane) => {
      const [address, offset] = placeOf(arg.base, corner, lane);
      return q.load(address, start + offset, true);
    });
    return vec(q.join(quads).slice(0, dim));
  };
  /** Adds shares to one sum. Those that are known to go to the same node are added up first. */
  const scatter = (shares: Share[]): void => {
    const places = new Map<string, { address: Node; offset: number; quad: Quad }>();
    for (const { start, corner, components } of shares) {
      q.split(components).forEach((quad, lane) => {
        const [address, along] = placeOf(arg.own, corner, lane);
        const key = `${address.id} ${along}`;
        const earlier = places.get(key)?.quad;
        places.set(key, {
          address,
          offset: start + along,
          quad: earlier ? q.add(earlier, quad) : quad,
        });
      });
    }
    for (const { address, offset, quad } of places.values()) {
      q.store(address, offset, q.add(q.load(address, offset), quad));
    }
  };
  // In a row, a corner's share waits for that of the corner at the other end of its edge.
  const waiting: Share[] = [];
  pass.atEnd.push(() => waiting.forEach((share) => scatter([share])));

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
      const k = constantOf(corner, "a corner");
      // Reading both ends of an edge together uses each load at once. An unused end is dropped.
      gather(start, k ^ rowStep);
      return gather(start, k);
    },
    add_to_corner: (which, corner, vector) => {
      const start = sums[constantOf(which, "a sum")];
      const k = constantOf(corner, "a corner");
      const components = scalars(vector).map((x) => inRows ? x : pass.live(x));
      const share = { start, corner: k, components };
      const other = waiting.findIndex((each) =>
        each.start === start && each.corner === (k ^ rowStep)
      );
      if (!inRows) scatter([share]);
      else if (other >= 0) scatter([...waiting.splice(other, 1), share]);
      else waiting.push(share);
    },
  };
}
