/** Fills a region with particles, each of which has the volume that it really stands for. */

import type { Vector } from "../scene/types.ts";
import { axesAlong, type Beam, columnsOf, fibonacciStrips, type Region } from "./rays.ts";

/** Cubes of side `spacing`, one of which has a corner at `anchor`. */
export interface Lattice {
  anchor: Vector;
  spacing: number;
}

/** The cells that hold material, in the order of their keys. */
interface Pieces {
  count: number;
  /** `STRIDE` numbers for each cell, at the offsets below. */
  data: Float64Array;
}
/** The cell's place in the lattice, from `keyOf`. */
const KEY = 0;
/** The fraction of the cell that holds material. */
const FILLED = 1;
/** The centroid of that material, in cells along u, v and w. */
const CENTROID = 2;
const STRIDE = 5;

/** Measures the material in each cell: exactly along the rays, and by counting them across. */
function piecesOf(region: Region, beam: Beam, start: number, cells: number): Pieces {
  const trace = region.tracer(beam);
  const { strips, side: [spacing] } = beam;
  const rays = strips.length;
  const sums = new Float64Array(4 * cells);
  let data = new Float64Array(1024 * STRIDE);
  let count = 0;
  for (const column of columnsOf(beam)) {
    let low = cells;
    let high = 0;
    trace(column)?.forEach((hits, k) => {
      const u = (k + 0.5) / rays;
      const v = (strips[k] + 0.5) / rays;
      for (let h = 0; h < hits.length; h += 2) {
        const from = Math.max((hits[h].at - start) / spacing, 0);
        const to = Math.min((hits[h + 1].at - start) / spacing, cells);
        if (!(to - from > 1e-9)) continue;
        low = Math.min(low, Math.floor(from));
        high = Math.max(high, to);
        for (let c = Math.floor(from); c < to; c++) {
          const a = Math.max(from, c);
          const b = Math.min(to, c + 1);
          sums[4 * c] += b - a;
          sums[4 * c + 1] += (b - a) * u;
          sums[4 * c + 2] += (b - a) * v;
          sums[4 * c + 3] += (b - a) * (a + b) / 2;
        }
      }
    });
    for (let c = low; c < high; c++) {
      const length = sums[4 * c];
      if (length === 0) continue;
      if (count * STRIDE === data.length) {
        data = new Float64Array(data.buffer.transfer(16 * data.length));
      }
      const at = STRIDE * count++;
      data[at + KEY] = keyOf(column.i, column.j, c, beam, cells);
      data[at + FILLED] = length / rays;
      data[at + CENTROID] = column.i + sums[4 * c + 1] / length;
      data[at + CENTROID + 1] = column.j + sums[4 * c + 2] / length;
      data[at + CENTROID + 2] = sums[4 * c + 3] / length;
    }
    sums.fill(0, 4 * low, 4 * Math.ceil(high));
  }
  return { count, data };
}

/** Numbers a cell. A gap after each row and column keeps neighbours from wrapping around. */
function keyOf(i: number, j: number, c: number, beam: Beam, cells: number): number {
  return (i * (beam.columns[1] + 1) + j) * (cells + 1) + c;
}

/** Joins each cell that is less than half full to the nearest neighbour that is not, if any. */
function joinSlivers({ count, data }: Pieces, beam: Beam, cells: number): void {
  const steps = [-1, 0, 1];
  const host = new Int32Array(count).fill(-1);
  const end = count * STRIDE;
  const offsets = steps.flatMap((i) => steps.map((j) => keyOf(i, j, 0, beam, cells)));
  const cursors = offsets.map(() => 0);
  for (let p = 0; p < end; p += STRIDE) {
    if (data[p + FILLED] >= 0.5) continue;
    let least = Infinity;
    offsets.forEach((offset, n) => {
      const key = data[p + KEY] + offset;
      while (cursors[n] < end && data[cursors[n] + KEY] < key - 1) cursors[n] += STRIDE;
      for (let q = cursors[n]; q < end && data[q + KEY] <= key + 1; q += STRIDE) {
        let apart = 0;
        for (let k = CENTROID; k < STRIDE; k++) apart += (data[p + k] - data[q + k]) ** 2;
        if (data[q + FILLED] < 0.5 || apart >= least || apart > 1.5) continue;
        least = apart;
        host[p / STRIDE] = q;
      }
    });
  }
  host.forEach((q, piece) => {
    if (q < 0) return;
    const p = piece * STRIDE;
    const weight = data[p + FILLED] / (data[q + FILLED] += data[p + FILLED]);
    for (let k = CENTROID; k < STRIDE; k++) data[q + k] += weight * (data[p + k] - data[q + k]);
    data[p + FILLED] = 0;
  });
}

/** The first cell of the lattice that a region reaches on each axis, and how many it spans. */
export function cellsAround(
  { min, max }: Region,
  { anchor, spacing }: Lattice,
): { corner: number[]; cells: number[] } {
  const corner = min.map((x, k) => anchor[k] + spacing * Math.floor((x - anchor[k]) / spacing));
  return { corner, cells: max.map((x, k) => Math.max(Math.ceil((x - corner[k]) / spacing), 1)) };
}

/**
 * One particle for each cell of the lattice, at the centroid of the material that it holds.
 * `expected` is a guess at how many there will be.
 */
export function fillRegion(
  region: Region,
  lattice: Lattice,
  expected: number,
): { position: Float64Array; volume: Float64Array } {
  const { spacing } = lattice;
  const { corner, cells } = cellsAround(region, lattice);
  const dim = cells.length;
  const { u, v, w } = axesAlong(cells.indexOf(Math.max(...cells)), dim);
  const columns = [cells[u], cells[v] ?? 1];
  const unit = spacing ** dim;
  // Enough rays must meet the material, without too much work in full cells or in empty columns.
  const all = columns[0] * columns[1];
  const enough = (dim === 2 ? 4000 : 30_000) / Math.min(all, expected);
  const rays = Math.min(enough, 8e6 / expected, 3e7 / all, 5000);
  const beam: Beam = {
    u,
    v,
    w,
    columns,
    corner: [corner[u], corner[v] ?? 0],
    side: [spacing, spacing],
    strips: fibonacciStrips(rays),
  };
  const pieces = piecesOf(region, beam, corner[w], cells[w]);
  const { data } = pieces;
  joinSlivers(pieces, beam, cells[w]);

  // Where two meshes share a wall, rounding leaves slivers that are not real material.
  const negligible = 1e-4 * Math.min(1, region.volume / unit / pieces.count);
  const axes = [u, v, w];
  const position = new Float64Array(pieces.count * dim);
  const volume = new Float64Array(pieces.count);
  let count = 0;
  for (let p = 0; p < pieces.count * STRIDE; p += STRIDE) {
    if (data[p + FILLED] <= negligible) continue;
    for (let k = 0; k < 3; k++) {
      const axis = axes[k];
      if (axis < dim) {
        position[count * dim + axis] = corner[axis] + spacing * data[p + CENTROID + k];
      }
    }
    volume[count++] = data[p + FILLED] * unit;
  }
  return { position: position.subarray(0, count * dim), volume: volume.subarray(0, count) };
}
