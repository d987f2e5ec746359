/** Turns solid cells into elements, which share a node only if they are joined around it. */

import { type Facet, partOf } from "./borders.ts";
import type { Voxels } from "./voxels.ts";

/** The elements of one group, in the group's frame. */
export interface Elements {
  dim: number;
  spacing: number;
  /** [element]: its cell. Elements come part by part. */
  cells: Int32Array;
  /** [element][corner] */
  corners: Int32Array;
  /** [node][axis] */
  nodes: Float64Array;
}

/** The faces of a block that lie on the surface of a part. */
export interface BlockBoundary {
  /** For each node on the outside or on a cavity, the facets that it should lie on. */
  surfaces: Map<number, Facet[]>;
  /** The same for nodes where two parts meet, or where a pinned region ends. */
  interfaces: Map<number, Facet[]>;
  /** For each cavity, by its place among the parts, its wall as in `ElementMesh`. */
  walls: Map<number, number[]>;
}

/** [face]: its corners, in the order of a cavity's wall. */
export function faceCorners(dim: number): number[][] {
  const all = Array.from({ length: 2 ** dim }, (_, corner) => corner);
  const mirrored = dim === 2 ? [1, 0] : [0, 2, 1, 3];
  return Array.from({ length: 2 * dim }, (_, face) => {
    const axis = face >> 1;
    const own = all.filter((corner) => (corner >> axis & 1) === (face & 1));
    return (axis + face) % 2 === 1 ? mirrored.map((k) => own[k]) : own;
  });
}

/** The solid cells, part by part. */
function solidCells({ labels }: Voxels): Int32Array {
  const byLabel: number[][] = [];
  for (let cell = 0; cell < labels.length; cell++) {
    if (labels[cell] > 0) (byLabel[labels[cell]] ??= []).push(cell);
  }
  return new Int32Array(byLabel.flat());
}

/** Makes an element of each solid cell, with its nodes on the grid. */
export function weld(voxels: Voxels): Elements {
  const { grid } = voxels;
  const { dim, spacing } = grid;
  const cells = solidCells(voxels);
  const elementIn = new Int32Array(voxels.labels.length);
  cells.forEach((cell, element) => elementIn[cell] = element);

  // Corners that are one node form a tree, whose root is the first of them.
  const parents = new Int32Array(cells.length << dim).map((_, corner) => corner);
  const rootOf = (corner: number): number => {
    while (parents[corner] !== corner) corner = parents[corner] = parents[parents[corner]];
    return corner;
  };
  const faces = faceCorners(dim);
  cells.forEach((cell, element) => {
    for (let axis = 0; axis < dim; axis++) {
      if (!voxels.isJoined(cell, 2 * axis + 1)) continue;
      const next = elementIn[cell + grid.strides[axis]];
      for (const corner of faces[2 * axis]) {
        const a = rootOf((element << dim) + corner + (1 << axis));
        const b = rootOf((next << dim) + corner);
        parents[Math.max(a, b)] = Math.min(a, b);
      }
    }
  });

  const corners = new Int32Array(parents.length);
  const nodes: number[] = [];
  for (let corner = 0; corner < corners.length; corner++) {
    const root = rootOf(corner);
    corners[corner] = root < corner ? corners[root] : nodes.length / dim;
    for (let axis = 0; root === corner && axis < dim; axis++) {
      const index = grid.indexOf(cells[corner >> dim], axis) + (corner >> axis & 1);
      nodes.push(grid.planes[axis][index]);
    }
  }
  return { dim, spacing, cells, corners, nodes: new Float64Array(nodes) };
}

/** Notes that each of some nodes should lie on a facet. */
export function attach(facets: Map<number, Facet[]>, nodes: number[], facet?: Facet): void {
  if (!facet) return;
  for (const node of nodes) if (!facets.get(node)?.push(facet)) facets.set(node, [facet]);
}

/** Finds the faces that lie on the outside, on a cavity or between two parts. */
export function boundaryOf(voxels: Voxels, { dim, cells, corners }: Elements): BlockBoundary {
  const { grid, labels } = voxels;
  const boundary: BlockBoundary = { surfaces: new Map(), interfaces: new Map(), walls: new Map() };
  const faces = faceCorners(dim);
  cells.forEach((cell, element) => {
    for (let face = 0; face < 2 * dim; face++) {
      const neighbour = labels[grid.beyond(cell, face)];
      const joined = voxels.isJoined(cell, face);
      if (joined && (neighbour === labels[cell] || face % 2 === 0)) continue;
      const nodes = faces[face].map((corner) => corners[(element << dim) + corner]);
      if (joined) {
        attach(boundary.interfaces, nodes, voxels.interfaceAt(cell, face >> 1));
        continue;
      }
      const facet = voxels.surfaceAt(cell, face);
      attach(boundary.surfaces, nodes, facet);
      // A cavity may hold no centre. Beside a thin wall, though, an empty cell is the outside.
      const byThinWall = voxels.added.has(cell) || voxels.added.has(grid.beyond(cell, face));
      const trusted = neighbour > 0 || neighbour === 0 && !byThinWall;
      const beyond = trusted ? facet?.beyond ?? 0 : neighbour;
      if (beyond >= 0) continue;
      if (!boundary.walls.get(partOf(beyond))?.push(...nodes)) {
        boundary.walls.set(partOf(beyond), nodes);
      }
    }
  });
  return boundary;
}
