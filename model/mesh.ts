/** Readies a mesh of elements for the solver: finds its bodies, and closes its cavities. */

import { wrongField } from "../common/checks.ts";
import { brief, count } from "../common/errors.ts";
import type { ElementMesh } from "../geometry/elements/mesh.ts";
import { connectedGroups } from "../geometry/mending.ts";
import { type CavityFace, closedSurface, enclosedVolume } from "./cavities.ts";
import { type ElementShapes, shapesOf } from "./element_shapes.ts";

/** A fault names its group in 16 bits on WebGPU, and each body is a group. */
const MOST_BODIES = 10_000;

export interface Cavity {
  /** Its walls, and the lids on its openings. */
  faces: CavityFace[];
  /** Its volume at rest. */
  volume: number;
}

/** The finite elements of a model, in the scene's units. Element p is the model's particle p. */
export interface ModelMesh {
  /** [node][axis], at rest. Nodes come body by body. */
  nodes: Float64Array;
  /** [element][corner]: see `ElementMesh`. */
  corners: Int32Array;
  /** [node]: 1 if it is held still. */
  pinned: Uint8Array;
  /** [body]: its number of nodes. A body is a piece that is joined to no other. */
  bodies: number[];
  shapes: ElementShapes;
  /** [part]: nothing for a solid part. */
  cavities: (Cavity | undefined)[];
}

/** Numbers the nodes body by body, in the order in which the elements reach them. */
function renumbering(corners: Int32Array, each: number, nodes: number): [Int32Array, number[]] {
  const bodyOf = connectedGroups(corners, each, nodes);
  const lists: number[][] = [];
  const seen = new Uint8Array(nodes);
  for (const [i, node] of corners.entries()) {
    if (!seen[node]) (lists[bodyOf[Math.floor(i / each)]] ??= []).push(node);
    seen[node] = 1;
  }
  return [Int32Array.from(lists.flat()), lists.map((list) => list.length)];
}

export function modelMeshOf(mesh: ElementMesh, dim: number): ModelMesh {
  const [order, bodies] = renumbering(mesh.corners, 2 ** dim, mesh.pinned.length);
  if (bodies.length > MOST_BODIES) {
    const problem =
      `the robot is in ${count(bodies.length)} separate pieces, and the limit with the ` +
      `solver "fem" is ${count(MOST_BODIES)}. Use the solver "mpm" for grains`;
    throw wrongField(["parts"], problem);
  }
  const numberOf = new Int32Array(mesh.pinned.length);
  const nodes = new Float64Array(order.length * dim);
  for (const [node, old] of order.entries()) {
    numberOf[old] = node;
    nodes.set(mesh.nodes.subarray(old * dim, (old + 1) * dim), node * dim);
  }
  const corners = mesh.corners.map((old) => numberOf[old]);
  const cavities = mesh.walls.map((walls) => {
    if (walls.length === 0) return undefined;
    const faces = closedSurface(walls.map((old) => numberOf[old]), nodes, dim);
    return { faces, volume: enclosedVolume(faces, nodes, dim) };
  });
  const pinned = Uint8Array.from(order, (old) => mesh.pinned[old]);
  return { nodes, corners, pinned, bodies, shapes: shapesOf(nodes, corners, dim), cavities };
}

/** Refuses a liquid whose walls enclose nothing, since its pressure follows from its volume. */
export function checkEnclosed(
  name: string,
  { volume }: Cavity,
  spacing: number,
  dim: number,
): void {
  if (volume > 1e-3 * spacing ** dim) return;
  throw wrongField(
    ["parts", name],
    `its walls enclose a volume of ${brief(volume)}, so a liquid cannot fill them. Surround it ` +
      'with solid parts, or use a "pneumatic" actuator',
  );
}
