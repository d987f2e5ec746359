/** From the cells of a volume mesh to the surface around them. Curved cells are taken as straight. */

import { count } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import { cross, dot, minus, pointAt } from "../../common/vectors.ts";
import { firstEqual } from "../../geometry/tuples.ts";
import { checkTriangles, EXPORT_AGAIN, type Refuse } from "./source.ts";

/** Each solid's corners, and its faces. VTK and Gmsh both put the corners first, in this order. */
const SOLIDS = {
  tetrahedron: { corners: 4, faces: [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]] },
  pyramid: { corners: 5, faces: [[0, 1, 2, 3], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]] },
  wedge: { corners: 6, faces: [[0, 1, 2], [3, 4, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]] },
  hexahedron: {
    corners: 8,
    faces: [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
  },
};

export type CellShape = keyof typeof SOLIDS | "polygon";

export interface Cell {
  shape: CellShape;
  /** Its points, of which a solid's corners come first. */
  points: ArrayLike<number>;
}

export function checkCells(cells: number, refuse: Refuse): void {
  if (cells <= LIMITS.volumeCells) return;
  const limit = count(LIMITS.volumeCells);
  refuse(
    `it has ${count(cells)} cells, and the limit is ${limit}. Export only its surface, as STL`,
  );
}

/** For each list of points, the first that has the same ones. None has more than `width`. */
function firstAlike(
  total: number,
  width: number,
  listAt: (k: number) => ArrayLike<number>,
): Int32Array {
  const keys = new Int32Array(total * width).fill(-1);
  for (let k = 0; k < total; k++) {
    const list = listAt(k);
    for (let i = 0; i < list.length; i++) {
      let to = k * width + i;
      for (; to > k * width && keys[to - 1] > list[i]; to--) keys[to] = keys[to - 1];
      keys[to] = list[i];
    }
  }
  return firstEqual(keys, width);
}

function cornersOf({ shape, points }: Cell): number[] {
  return pointAt(points, 0, shape === "polygon" ? points.length : SOLIDS[shape].corners);
}

/** The faces that only one solid has, each anticlockwise as seen from outside. */
function outerFaces(points: Float64Array, all: readonly Cell[], refuse: Refuse): number[][] {
  // Gmsh lists a cell again for each group that it is in.
  const sameCell = firstAlike(all.length, 8, (k) => cornersOf(all[k]));
  const solids = all.filter((_, k) => sameCell[k] === k);
  const facesOf = (cell: number): number[][] =>
    SOLIDS[solids[cell].shape as keyof typeof SOLIDS].faces;
  const owners: number[] = [];
  const firsts = solids.map((_, cell) =>
    owners.push(...facesOf(cell).map(() => cell)) - facesOf(cell).length
  );
  const faceAt = (k: number): number[] =>
    facesOf(owners[k])[k - firsts[owners[k]]].map((corner) => solids[owners[k]].points[corner]);
  const same = firstAlike(owners.length, 4, faceAt);
  const uses = new Int32Array(same.length);
  for (const first of same) uses[first]++;
  const outer: number[][] = [];
  uses.forEach((used, k) => {
    const face = used > 0 && used !== 2 ? faceAt(k) : [];
    // A cell may be collapsed, as a hexahedron that stands for a wedge is.
    if (new Set(face).size < 3) return;
    if (used > 2) refuse(`${used} of its cells share one face, so it is damaged. ${EXPORT_AGAIN}`);
    const [a, b, c, d = a] = face.map((point) => pointAt(points, point, 3));
    const normal = cross(minus(c, a), minus(d, b));
    const inward = cornersOf(solids[owners[k]])
      .reduce((total, corner) => total + dot(normal, minus(pointAt(points, corner, 3), a)), 0);
    outer.push(inward > 0 ? face.toReversed() : face);
  });
  return outer;
}

/** Nine coordinates for each triangle around some solids. If there are none, those of the polygons. */
export function surfaceOf(
  points: Float64Array,
  cells: readonly Cell[],
  refuse: Refuse,
): Float64Array {
  const known = points.length / 3;
  for (const cell of cells) {
    const stray = cornersOf(cell).findIndex((point) =>
      !(Number.isInteger(point) && point >= 0 && point < known)
    );
    if (stray >= 0) {
      refuse(`a cell lacks a corner, or names a point that the file lacks. ${EXPORT_AGAIN}`);
    }
  }
  const solids = cells.filter(({ shape }) => shape !== "polygon");
  const faces = solids.length > 0 ? outerFaces(points, solids, refuse) : cells.map(cornersOf);
  const triangles = faces.reduce((total, { length }) => total + Math.max(length - 2, 0), 0);
  checkTriangles(triangles, refuse);
  const corners = new Float64Array(9 * triangles);
  let at = 0;
  for (const face of faces) {
    for (let k = 2; k < face.length; k++) {
      for (const point of [face[0], face[k - 1], face[k]]) {
        for (let axis = 0; axis < 3; axis++) corners[at++] = points[3 * point + axis];
      }
    }
  }
  return corners;
}
