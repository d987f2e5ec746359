/**
 * Makes sure that a connected solid has a connected mesh. Where two separate sets of cells come
 * close, it floods their material on a much finer grid, and joins them if the floods meet.
 */

import { minus } from "../../common/vectors.ts";
import { distanceOutside, type Label } from "./borders.ts";
import { CellGrid, senseOf } from "./grid.ts";
import type { Group } from "./groups.ts";
import { type CellRow, traceRows, type Voxels } from "./voxels.ts";

/** Sets of cells are close if they come within this many cells. */
const REACH = 2;
/** About the most fine cells in the zone that is searched, and the most across one cell. */
const MAX_FINE_CELLS = 500_000;
const MAX_FINENESS = 11;

/** The sets of cells that are joined through faces, the largest first. */
function islandsOf(voxels: Voxels): number[][] {
  const { grid, labels } = voxels;
  const seen = new Uint8Array(labels.length);
  const islands: number[][] = [];
  for (let first = 0; first < labels.length; first++) {
    if (!voxels.isSolid(first) || seen[first]) continue;
    const island = [first];
    seen[first] = 1;
    for (const cell of island) {
      for (let face = 0; face < 2 * grid.dim; face++) {
        const next = grid.beyond(cell, face);
        if (seen[next] || !voxels.isJoined(cell, face)) continue;
        seen[next] = 1;
        island.push(next);
      }
    }
    islands.push(island);
  }
  return islands.sort((a, b) => b.length - a.length);
}

/** Every sum of one step along each axis. */
function offsetsOf(strides: number[], steps: number[]): number[] {
  return strides.reduce((all, stride) => all.flatMap((x) => steps.map((n) => x + n * stride)), [0]);
}

/** A grid with each cell divided into an odd number along each axis, which keeps its centre. */
function refined({ planes, centres, spacing }: CellGrid, fineness: number): CellGrid {
  const divide = (at: (cell: number, share: number, axis: number) => number): number[][] =>
    centres.map((along, axis) =>
      along.flatMap((_, cell) =>
        Array.from({ length: fineness }, (_, k) => at(cell, k / fineness, axis))
      )
    );
  const finePlanes = divide((cell, share, axis) =>
    planes[axis][cell] + share * (planes[axis][cell + 1] - planes[axis][cell])
  );
  const fineCentres = divide((cell, share, axis) => {
    const offset = 2 * share + 1 / fineness - 1;
    const centre = centres[axis][cell];
    return centre + Math.abs(offset) * (planes[axis][cell + +(offset > 0)] - centre);
  });
  return new CellGrid(finePlanes, fineCentres, spacing);
}

/** Floods the material in a zone of cells from each of its solid cells, joining those that meet. */
function flood(voxels: Voxels, group: Group, zone: Set<number>, islandAt: Int32Array): void {
  const { grid } = voxels;
  const affordable = Math.min((MAX_FINE_CELLS / zone.size) ** (1 / grid.dim), MAX_FINENESS);
  const half = Math.max(Math.floor((affordable - 1) / 2), 1);
  const fineness = 2 * half + 1;
  const fine = refined(grid, fineness);
  const coarseOf = (spot: number): number =>
    grid.strides.reduce(
      (cell, by, k) => cell + by * Math.floor(fine.indexOf(spot, k) / fineness),
      0,
    );
  const rows = grid.size.map((_, axis): Map<number, CellRow> => {
    const starts = new Set(Array.from(zone, (cell) => grid.rowStart(cell, axis)));
    return traceRows(group, fine, axis, (start) => starts.has(coarseOf(start)));
  });

  /** The part at a fine cell, if the material is unbroken to the one `steps` on along an axis. */
  function solidAlong(spot: number, axis: number, steps: number): Label | undefined {
    const borders = rows[axis].get(fine.rowStart(spot, axis))?.borders ?? [];
    const from = fine.centres[axis][fine.indexOf(spot, axis)];
    const to = fine.centres[axis][fine.indexOf(spot, axis) + steps];
    const label = borders.findLast(({ at }) => at < from)?.after ?? 0;
    const broken = borders.some(({ at, before, after }) =>
      (at - from) * (at - to) <= 0 && (before <= 0 || after <= 0)
    );
    if (label > 0 && !broken) return label;
  }

  const around = offsetsOf(fine.strides, Array.from({ length: fineness }, (_, k) => k - half));
  /** A fine cell in the material that a solid cell stands for. */
  function seedOf(cell: number): number | undefined {
    const centre = fine.cellAt(grid.centreOf(cell));
    const facets = voxels.added.get(cell);
    if (!facets) return centre;
    if (facets.length === 0) return;
    const distance = (spot: number): number =>
      Math.hypot(...minus(fine.centreOf(spot), facets[0].point));
    return around.map((offset) => centre + offset)
      .filter((spot) => solidAlong(spot, 0, 0) && distanceOutside(facets, fine.centreOf(spot)) < 0)
      .sort((a, b) => distance(a) - distance(b))[0];
  }

  /** For each flooded fine cell, its island and the fine cell from which the flood came. */
  const flooded = new Map<number, { island: number; from?: number }>();
  for (const cell of zone) {
    const seed = voxels.isSolid(cell) ? seedOf(cell) : undefined;
    if (seed !== undefined) flooded.set(seed, { island: islandAt[cell] });
  }
  const wayBack = (spot: number): number[] => {
    const way = [spot];
    for (const { from } of way.values().map((at) => flooded.get(at)!)) {
      if (from !== undefined) way.push(from);
    }
    return way;
  };
  const mergedInto = new Map<number, number>();
  const rootOf = (island: number): number =>
    mergedInto.has(island) ? rootOf(mergedInto.get(island)!) : island;
  for (const [spot, { island }] of flooded) {
    for (let face = 0; face < 2 * grid.dim; face++) {
      const next = fine.beyond(spot, face);
      const met = flooded.get(next);
      if (met ? rootOf(met.island) === rootOf(island) : !zone.has(coarseOf(next))) continue;
      const label = solidAlong(spot, face >> 1, senseOf(face));
      if (!label) continue;
      if (!met) {
        flooded.set(next, { island, from: spot });
        continue;
      }
      mergedInto.set(rootOf(met.island), rootOf(island));
      voxels.joinAlong([...wayBack(spot).reverse(), ...wayBack(next)].map(coarseOf), label);
    }
  }
}

/** Removes specks that are only added cells, unless their part would have nothing left. */
function removeSpecks(voxels: Voxels): void {
  const kept = new Set<Label>();
  for (const island of islandsOf(voxels)) {
    const isSpare = (cell: number): boolean =>
      voxels.added.has(cell) && kept.has(voxels.labels[cell]);
    const isSpeck = island.length <= 2 && island.every(isSpare);
    for (const cell of island) {
      if (isSpeck) voxels.remove(cell);
      else kept.add(voxels.labels[cell]);
    }
  }
}

/** Joins the sets of cells whose material is connected. */
export function reunite(voxels: Voxels, group: Group): void {
  const islands = islandsOf(voxels);
  if (islands.length < 2) return;
  const islandAt = new Int32Array(voxels.labels.length);
  islands.forEach((cells, island) => cells.forEach((cell) => islandAt[cell] = 1 + island));
  const steps = Array.from({ length: 2 * REACH + 1 }, (_, k) => k - REACH);
  const nearby = offsetsOf(voxels.grid.strides, steps);
  const zone = new Set<number>();
  for (const cell of islands.slice(1).flat()) {
    const isOther = (offset: number): boolean =>
      islandAt[cell + offset] > 0 && islandAt[cell + offset] !== islandAt[cell];
    if (nearby.some(isOther)) nearby.forEach((offset) => zone.add(cell + offset));
  }
  if (zone.size > 0) flood(voxels, group, zone, islandAt);
  removeSpecks(voxels);
}
