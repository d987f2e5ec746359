/** Finds the points that lie near a point. */

import { extent } from "../common/vectors.ts";

/** Makes a function that lists the other points within `radius` of one. `points` is [point][axis]. */
export function neighbourFinder(
  points: Float64Array,
  dim: number,
  radius: number,
): (point: number) => number[] {
  const { min, max } = extent(points, dim);
  const strides = [1];
  for (let k = 1; k < dim; k++) {
    strides[k] = strides[k - 1] * (Math.floor((max[k - 1] - min[k - 1]) / radius) + 3);
  }
  const cellOf = (p: number): number => {
    let cell = 0;
    for (let k = 0; k < dim; k++) {
      cell += strides[k] * Math.floor((points[p * dim + k] - min[k]) / radius);
    }
    return cell;
  };
  // Each cell's points form a chain, from the cell's last point back to its first.
  const last = new Map<number, number>();
  const previous = new Int32Array(points.length / dim);
  for (let p = 0; p < previous.length; p++) {
    const cell = cellOf(p);
    previous[p] = last.get(cell) ?? -1;
    last.set(cell, p);
  }
  const around = strides.reduce(
    (offsets, stride) => offsets.flatMap((offset) => [offset - stride, offset, offset + stride]),
    [0],
  );
  return (p) => {
    const found: number[] = [];
    const cell = cellOf(p);
    for (const offset of around) {
      for (let q = last.get(cell + offset) ?? -1; q >= 0; q = previous[q]) {
        if (q !== p && distanceBetween(points, dim, p, q) <= radius) found.push(q);
      }
    }
    return found;
  };
}

export function distanceBetween(points: Float64Array, dim: number, p: number, q: number): number {
  let squared = 0;
  for (let k = 0; k < dim; k++) squared += (points[p * dim + k] - points[q * dim + k]) ** 2;
  return Math.sqrt(squared);
}

/** [point]: the number of its piece. Points are in one piece if a chain of neighbours joins them. */
export function piecesOf(count: number, neighboursOf: (point: number) => number[]): Int32Array {
  const piece = new Int32Array(count).fill(-1);
  let pieces = 0;
  for (let first = 0; first < count; first++) {
    if (piece[first] >= 0) continue;
    piece[first] = pieces;
    const waiting = [first];
    while (waiting.length > 0) {
      for (const q of neighboursOf(waiting.pop()!)) {
        if (piece[q] >= 0) continue;
        piece[q] = pieces;
        waiting.push(q);
      }
    }
    pieces++;
  }
  return piece;
}
