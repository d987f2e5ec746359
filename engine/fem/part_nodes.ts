/**
 * The set `partNodes` has the nodes of each solid part, from which its centre of mass is observed. A
 * node where parts meet is a member once for each.
 */

import { joined, sum } from "../../common/vectors.ts";
import { cornersOfPart } from "../../model/mesh.ts";
import type { MeshedModel } from "../../model/model.ts";
import type { Layout } from "../layout.ts";
import type { Writes } from "../shared_tables.ts";

/** By a mesh's corners, which a morph leaves as they are. */
const known = new WeakMap<Int32Array, { nodes: Int32Array }[]>();

/** [part]: its nodes, in order. */
export function partNodesOf({ dim, mesh, parts }: MeshedModel): { nodes: Int32Array }[] {
  if (!known.has(mesh.corners)) {
    const lastPart = new Int32Array(mesh.pinned.length).fill(-1);
    const lists = parts.map((part, index) => {
      const nodes: number[] = [];
      for (const node of cornersOfPart(mesh, part, dim)) {
        if (lastPart[node] !== index) nodes.push(node);
        lastPart[node] = index;
      }
      return { nodes: Int32Array.from(nodes).sort() };
    });
    known.set(mesh.corners, lists);
  }
  return known.get(mesh.corners)!;
}

/** Calls `visit` with each element, and with the member that is each of its corners. */
function forEachCorner(model: MeshedModel, visit: (element: number, member: number) => void): void {
  const { dim, mesh, parts } = model;
  const memberOf = new Int32Array(mesh.pinned.length);
  let members = 0;
  partNodesOf(model).forEach(({ nodes }, part) => {
    for (const node of nodes) memberOf[node] = members++;
    const { start, count } = parts[part];
    for (let k = start << dim; k < start + count << dim; k++) {
      visit(k >> dim, memberOf[mesh.corners[k]]);
    }
  });
}

/** `positions` is [node][axis] at rest, and `anchors` is [part][axis]. Both are in cells. */
export function partNodeRecords(
  model: MeshedModel,
  layout: Layout,
  mass: Float64Array,
  positions: Float64Array,
  anchors: number[][],
): Writes {
  const { dim } = model;
  const lists = partNodesOf(model);
  const shares = new Float64Array(sum(lists.map(({ nodes }) => nodes.length)));
  forEachCorner(model, (element, member) => shares[member] += mass[element]);
  let end = 0;
  const offsets = lists.map(({ nodes }, part) => {
    const own = shares.subarray(end, end += nodes.length);
    const total = sum(own);
    const offset = new Float64Array(nodes.length * dim);
    for (let k = 0; k < nodes.length; k++) {
      own[k] /= total;
      for (let axis = 0; axis < dim; axis++) {
        offset[k * dim + axis] = positions[nodes[k] * dim + axis] - anchors[part][axis];
      }
    }
    return offset;
  });
  return [
    [layout.record("centroid", "share"), shares],
    [layout.record("centroid", "offset"), joined(offsets)],
  ];
}

/** [element]: the gradient of its mass, from those of the masses that the members stand for. */
export function elementMassGradient(model: MeshedModel, bar: ArrayLike<number>): Float64Array {
  const massBar = new Float64Array(model.volume.length);
  const share = 1 / 2 ** model.dim;
  forEachCorner(model, (element, member) => massBar[element] += share * bar[member]);
  return massBar;
}
