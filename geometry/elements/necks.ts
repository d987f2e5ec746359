/** Joins through faces the cells whose material is connected, but which the grid left apart. */

import type { Vector } from "../../scene/types.ts";
import { distanceOutside, type Facet } from "./borders.ts";
import { lastAtMost } from "./grid.ts";
import { faceEachOther, type Voxels } from "./voxels.ts";

/** Two cells of a row that are not joined, though a ray runs between them within the material. */
export interface Neck {
  from: number;
  axis: number;
  /** How many cells on the other one is. */
  steps: number;
}

/** The longest neck, in cells. A longer one is a rod or a wall. */
const MAX_STEPS = 3;
/** Cells are joined well enough if a way between them is at most this many steps too long. */
const MAX_DETOUR = 4;

/** Adds to `necks` those that a ray shows, which is in solid from `entry` to `end` along `axis`. */
export function necksAlong(
  voxels: Voxels,
  entry: Vector,
  axis: number,
  end: number,
  necks: Map<number, Neck>,
): void {
  const { grid } = voxels;
  const centres = grid.centres[axis];
  const stride = grid.strides[axis];
  const start = grid.cellAt(entry.with(axis, centres[0]));
  const holdsRay = (index: number): boolean =>
    distanceOutside(voxels.surfacesOf(start + index * stride), entry.with(axis, centres[index])) <
      0;
  let last = -Infinity;
  for (let index = lastAtMost(centres, entry[axis]) + 1; centres[index] <= end; index++) {
    if (!voxels.isSolid(start + index * stride)) continue;
    const from = start + last * stride;
    const key = from * grid.dim + axis;
    const steps = index - last;
    const apart = steps <= MAX_STEPS && !voxels.isJoined(from, 2 * axis + 1);
    if (apart && !necks.has(key) && holdsRay(last) && holdsRay(index)) {
      necks.set(key, { from, axis, steps });
    }
    last = index;
  }
}

/** Whether two cells are joined by a way of at most `steps` steps. */
function isWithinReach(voxels: Voxels, from: number, to: number, steps: number): boolean {
  const reached = new Map([[from, 0]]);
  for (const [cell, taken] of reached) {
    if (cell === to) return true;
    for (let face = 0; taken < steps && face < 2 * voxels.grid.dim; face++) {
      const next = voxels.grid.beyond(cell, face);
      if (voxels.isJoined(cell, face) && !reached.has(next)) reached.set(next, taken + 1);
    }
  }
  return false;
}

/** Joins the ends of a neck unless they are joined nearby. */
export function tieNeck(voxels: Voxels, { from, axis, steps }: Neck): void {
  const stride = voxels.grid.strides[axis];
  const to = from + steps * stride;
  if (isWithinReach(voxels, from, to, steps + MAX_DETOUR)) return;
  const way = Array.from({ length: steps + 1 }, (_, k) => from + k * stride);
  voxels.joinAlong(way, voxels.labels[from]);
}

/** The ways to a cell that shares only an edge or a corner, each as the faces to go through. */
function diagonalsOf(dim: number): number[][] {
  let ways: number[][] = [[]];
  for (let axis = 0; axis < dim; axis++) {
    ways = ways.flatMap((way) => [way, [...way, 2 * axis], [...way, 2 * axis + 1]]);
  }
  return ways.filter((way) => way.length > 1).sort((a, b) => a.length - b.length);
}

/**
 * If a cell meets the one beyond some faces only at an edge or a corner, and no gap parts their
 * material, fills the cell between them that is nearest to it. Returns that cell.
 */
function bridge(voxels: Voxels, cell: number, faces: number[]): number | undefined {
  const { grid } = voxels;
  const other = faces.reduce((at, face) => grid.beyond(at, face), cell);
  if (!voxels.isSolid(other)) return;
  const sides = faces.flatMap((face) => [{ end: cell, face }, { end: other, face: face ^ 1 }]);
  if (sides.some(({ end, face }) => voxels.isJoined(end, face))) return;
  const surfacesAt = (end: number): Facet[] =>
    sides.flatMap((side) => side.end === end && voxels.surfaceAt(end, side.face) || []);
  const near = surfacesAt(cell);
  const far = surfacesAt(other);
  if (near.some((a) => far.some((b) => faceEachOther(a, b, grid.spacing)))) return;

  const facets = [...near, ...far];
  const [best] = sides.map((side) => ({ ...side, between: grid.beyond(side.end, side.face) }))
    .filter(({ between }) => !voxels.isSolid(between))
    .map((side) => ({ ...side, outside: distanceOutside(facets, grid.centreOf(side.between)) }))
    .sort((a, b) => a.outside - b.outside);
  if (!best) return;
  voxels.add(best.between, voxels.labels[best.end], facets);
  for (const { end, face } of sides) {
    if (grid.beyond(end, face) === best.between) voxels.setSlit(end, face, false);
  }
  return best.between;
}

/** Fills the steps of slanted walls and rods, whose cells would meet only at edges or corners. */
export function joinDiagonals(voxels: Voxels): void {
  const diagonals = diagonalsOf(voxels.grid.dim);
  const faces = Array.from({ length: 2 * voxels.grid.dim }, (_, face) => face);
  const queue: number[] = [];
  for (let cell = 0; cell < voxels.labels.length; cell++) {
    if (voxels.isSolid(cell)) queue.push(cell);
  }
  for (const cell of queue) {
    let open = 0;
    for (const face of faces) if (!voxels.isJoined(cell, face)) open |= 1 << face;
    if (open === 0) continue;
    for (const way of diagonals) {
      if (!way.every((face) => open >> face & 1)) continue;
      const added = bridge(voxels, cell, way);
      if (added !== undefined) queue.push(added);
    }
  }
}
