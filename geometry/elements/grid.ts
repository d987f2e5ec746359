/**
 * The rectilinear grid on which a group of parts is sampled. Its planes are shifted onto the flat
 * faces, so that most elements of a box, a drawing or a CAD part need no distortion.
 */

import { largest, minus, product } from "../../common/vectors.ts";
import { coarsenessFor, patchesOf } from "./frames.ts";
import type { Group, Piece } from "./groups.ts";

/** The least distance between two planes, in spacings. */
const MIN_GAP = 0.6;
/** The least thickness of a flat plate's elements, in spacings. */
const MIN_PLATE = 0.35;
/** The empty cells on each side, which let any cell in use look at its neighbours. */
export const PADDING = 3;

/** The index of the last of some sorted values that is at most `x`, or −1. */
export function lastAtMost(values: readonly number[], x: number): number {
  let low = -1;
  let high = values.length;
  while (high - low > 1) {
    const middle = low + high >> 1;
    if (values[middle] <= x) low = middle;
    else high = middle;
  }
  return low;
}

/** Numbered cells between planes that are square to the axes. */
export class CellGrid {
  readonly dim: number;
  /** [axis]: the number of cells along it. */
  readonly size: number[];
  /** [axis]: what a step along it adds to a cell's number. The longest axis varies most slowly. */
  readonly strides: number[];

  /** `planes` and `centres` are [axis][index]. A cell is sampled at its centre. */
  constructor(readonly planes: number[][], readonly centres: number[][], readonly spacing: number) {
    this.dim = planes.length;
    const size = this.size = centres.map((along) => along.length);
    const order = size.map((_, axis) => axis).sort((a, b) => size[a] - size[b]);
    this.strides = size.map((_, axis) =>
      product(order.slice(0, order.indexOf(axis)).map((faster) => size[faster]))
    );
  }

  indexOf(cell: number, axis: number): number {
    return Math.floor(cell / this.strides[axis]) % this.size[axis];
  }

  /** The first cell of the row along an axis that a cell is in. */
  rowStart(cell: number, axis: number): number {
    return cell - this.indexOf(cell, axis) * this.strides[axis];
  }

  centreOf(cell: number): number[] {
    return this.centres.map((along, axis) => along[this.indexOf(cell, axis)]);
  }

  cellAt(point: readonly number[]): number {
    return point.reduce((cell, x, k) => cell + this.strides[k] * lastAtMost(this.planes[k], x), 0);
  }

  /** The cell beyond a face. Face 2k is on the low side of axis k, and 2k + 1 on the high side. */
  beyond(cell: number, face: number): number {
    return cell + senseOf(face) * this.strides[face >> 1];
  }
}

/** 1 for a face on the high side of its axis, and −1 for one on the low side. */
export function senseOf(face: number): number {
  return 2 * (face & 1) - 1;
}

/** Where some pieces have flat faces that are square to an axis, the largest first. */
function flatFaces(pieces: Piece[], axis: number, spacing: number): number[] {
  const patches = pieces
    .flatMap(({ region }) => patchesOf(region, axis, coarsenessFor(region, spacing)))
    .filter(({ normal }) => Math.abs(normal[axis]) > 1 - 1e-6)
    .sort((a, b) => a.at - b.at);
  const faces: { at: number; area: number }[] = [];
  for (let first = 0, end = 0; first < patches.length; first = end) {
    let area = 0;
    while (patches[end]?.at - patches[first].at < 2e-3 * spacing) area += patches[end++].area;
    faces.push({ at: patches[first + end >> 1].at, area });
  }
  return faces.filter(({ area }) => area > 0.5 * spacing ** (pieces[0].region.min.length - 1))
    .sort((a, b) => Math.fround(b.area) - Math.fround(a.area))
    .map(({ at }) => at);
}

/** Planes at as many of the `wanted` places as have room, and evenly spread between them. */
function planesThrough(wanted: number[], spacing: number): number[] {
  const fixed: number[] = [];
  for (const at of wanted) {
    const before = lastAtMost(fixed, at);
    const crowds = (other: number): boolean => Math.abs(at - other) < MIN_GAP * spacing;
    if (!crowds(fixed[before]) && !crowds(fixed[before + 1])) fixed.splice(before + 1, 0, at);
  }
  const planes = [fixed[0]];
  for (let k = 1; k < fixed.length; k++) {
    const length = fixed[k] - fixed[k - 1];
    const fewer = Math.floor(length / spacing);
    const cells = length / spacing > Math.sqrt(fewer * (fewer + 1)) ? fewer + 1 : fewer;
    for (let c = 1; c < cells; c++) planes.push(fixed[k - 1] + length * c / cells);
    planes.push(fixed[k]);
  }
  return planes;
}

/**
 * Fits a grid to a group. `clamps` are [axis][plane]: where pinned regions end. `stated` are
 * [axis][plane] too: coordinates that the scene gives, which rays find only to within rounding.
 */
export function gridFor(
  group: Group,
  spacing: number,
  clamps: number[][],
  stated: number[][],
): CellGrid {
  const solids = group.pieces.filter((piece) => !piece.cavity);
  const cavities = group.pieces.filter((piece) => piece.cavity);
  const thinnestPlate = MIN_PLATE * Math.min(spacing, largest(minus(group.max, group.min)));
  const planes: number[][] = [];
  const centres = group.min.map((min, axis) => {
    const max = group.max[axis];
    const room = MIN_GAP * spacing;
    const exact = (at: number): number =>
      stated[axis].find((x) => Math.abs(x - at) < 1e-9 * spacing) ?? at;
    const isPlate = max - min < room;
    const isInside = (at: number): boolean => at >= min + room && at <= max - room;
    const wanted = (): number[] => [
      ...clamps[axis].filter(isInside),
      ...flatFaces(solids, axis, spacing),
      min,
      max,
      ...flatFaces(cavities, axis, spacing).filter(isInside),
    ];
    const own = isPlate
      ? [exact(min), Math.max(exact(max), min + thinnestPlate)]
      : planesThrough(wanted().map(exact), spacing);
    for (let k = 0; k < PADDING; k++) {
      own.unshift(own[0] - spacing);
      own.push(own.at(-1)! + spacing);
    }
    planes.push(own);
    const middles = own.slice(1).map((high, k) => (own[k] + high) / 2);
    if (isPlate) middles[PADDING] = (min + max) / 2;
    // A centre is a little off, so that it lies on no face or edge of a regular shape.
    const nudge = 1e-7 * Math.sqrt(2 + 1.7 * axis) * spacing;
    return middles.map((middle) => middle + nudge);
  });
  return new CellGrid(planes, centres, spacing);
}
