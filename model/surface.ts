/** The faces of a mesh that no two elements share, and their nodes. */

import { FACES } from "./element_faces.ts";
import type { ModelMesh } from "./mesh.ts";
import { liesOnMirror } from "./supports.ts";

export interface MeshSurface {
  /** [face][corner]: its nodes, in the order of `FACES`, so that they face into the element. */
  corners: Int32Array;
  /** [face] */
  elements: Int32Array;
  /** The nodes of those faces, each once. */
  nodes: Int32Array;
  /** For each of those nodes, one of its faces. */
  homes: Int32Array;
  /** [node of the mesh]: the element of that face. */
  elementAt: Int32Array;
}

/**
 * [element][side]: the element beyond that face, or −1 if it stands alone. There are so many `nodes`.
 */
export function neighboursOf(corners: Int32Array, nodes: number, dim: number): Int32Array {
  const sides = FACES[dim];
  const count = (corners.length >> dim) * sides.length;
  // A face is known by its lowest node and the one opposite that. Each node has a list of the faces
  // that it is the lowest of, and that have not found their twins.
  const heads = new Int32Array(nodes).fill(-1);
  const [nexts, opposites] = [new Int32Array(count), new Int32Array(count)];
  const neighbours = new Int32Array(count).fill(-1);
  for (let face = 0; face < count; face++) {
    const first = Math.floor(face / sides.length) << dim;
    const side = sides[face % sides.length];
    let low = 0;
    for (let k = 1; k < side.length; k++) {
      if (corners[first + side[k]] < corners[first + side[low]]) low = k;
    }
    const lowest = corners[first + side[low]];
    opposites[face] = corners[first + side[side.length - 1 - low]];
    let twin = heads[lowest];
    while (twin >= 0 && opposites[twin] !== opposites[face]) twin = nexts[twin];
    if (twin < 0) [nexts[face], heads[lowest]] = [heads[lowest], face];
    else {
      neighbours[face] = Math.floor(twin / sides.length);
      neighbours[twin] = Math.floor(face / sides.length);
    }
  }
  return neighbours;
}

/** A face on a mirror is not part of the surface, since its image covers it. */
export function surfaceOf(mesh: ModelMesh, dim: number): MeshSurface {
  const corners: number[] = [];
  const elements: number[] = [];
  const homes = new Map<number, number>();
  const neighbours = neighboursOf(mesh.corners, mesh.pinned.length, dim);
  for (let face = neighbours.indexOf(-1); face >= 0; face = neighbours.indexOf(-1, face + 1)) {
    const element = Math.floor(face / (2 * dim));
    const own = FACES[dim][face % (2 * dim)].map((corner) =>
      mesh.corners[(element << dim) + corner]
    );
    if (liesOnMirror(mesh, own, dim)) continue;
    for (const node of own) homes.set(node, elements.length);
    corners.push(...own);
    elements.push(element);
  }
  const nodes = Int32Array.from(homes.keys()).sort();
  return {
    corners: Int32Array.from(corners),
    elements: Int32Array.from(elements),
    nodes,
    homes: nodes.map((node) => homes.get(node)!),
    elementAt: Int32Array.from(mesh.pinned, (_, node) => elements[homes.get(node) ?? 0]),
  };
}
