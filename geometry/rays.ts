/**
 * Parallel rays, by which any shape is measured and filled. A shape only has to say where each ray
 * enters and leaves it, so meshes, cells and simple solids can be cut out of one another.
 */

import type { Vector } from "../scene/types.ts";

/** Where a ray crosses a surface. */
export interface Hit {
  /** The coordinate along the ray's axis. */
  at: number;
  /** The surface's unit normal, in either sense. */
  normal: Vector;
}

/**
 * Rays along the axis `w`, in columns that stand on a lattice of the axes `u` and `v`. In 2D, `v`
 * is 2, which nothing reads.
 */
export interface Beam {
  u: number;
  v: number;
  w: number;
  /** The corner of column (0, 0), along u and v. */
  corner: number[];
  /** The sides of a column, along u and v. */
  side: number[];
  /** The number of columns along u and along v. */
  columns: number[];
  /** Ray k of a column lies in its kth strip along u, and in strip `strips[k]` along v. */
  strips: number[];
}

/** The rays of one column: its indices, and where each ray stands. */
export interface RayColumn {
  i: number;
  j: number;
  u: Float64Array;
  v: Float64Array;
}

/** Gives each ray's entries and exits, which alternate; or nothing if all the rays miss. */
export type Tracer = (column: RayColumn) => Hit[][] | undefined;

/** A solid shape, described by its bounding box and by where rays cross it. */
export interface Region {
  min: number[];
  max: number[];
  /** An estimate, which counts overlaps twice. */
  volume: number;
  /** Prepares to trace a beam. Its columns must be traced in the order of `columnsOf`. */
  tracer(beam: Beam): Tracer;
  /** The same shape in coordinates along other orthonormal axes. Cells cannot be turned. */
  inFrame?(axes: readonly Vector[]): Region;
}

/** The axes u, v and w of rays along `w`. */
export function axesAlong(w: number, dim: number): Pick<Beam, "u" | "v" | "w"> {
  return dim === 2 ? { u: 1 - w, v: 2, w } : { u: (w + 1) % 3, v: (w + 2) % 3, w };
}

/**
 * The `strips` of a column of 8 to `most` rays, on a Fibonacci lattice. No two rays share a strip,
 * so that a thin wall is not missed.
 */
export function fibonacciStrips(most: number): number[] {
  let step = 5;
  let rays = 8;
  while (step + rays <= most) [step, rays] = [rays, step + rays];
  return Array.from({ length: rays }, (_, k) => k * step % rays);
}

/** Some thousands of rays along `w` that cover a box. In 3D, `coarseness` spreads them wider. */
export function surveyBeam(
  { min, max }: Pick<Region, "min" | "max">,
  w: number,
  coarseness = 1,
): Beam {
  const axes = axesAlong(w, min.length);
  const across = [axes.u, axes.v];
  const columns = min.length === 2 ? [64, 1] : [32 / coarseness, 32 / coarseness];
  return {
    ...axes,
    columns,
    corner: across.map((axis) => min[axis] ?? 0),
    side: across.map((axis, k) => axis < min.length ? (max[axis] - min[axis]) / columns[k] : 1),
    strips: fibonacciStrips(13),
  };
}

/**
 * Yields every column, in one reused object. Each is shifted by its own irrational fraction of a
 * strip, so that no ray meets an edge or a vertex, and errors along a straight wall cancel.
 */
export function* columnsOf({ corner, side, columns, strips }: Beam): Generator<RayColumn> {
  const rays = strips.length;
  const u = new Float64Array(rays);
  const v = new Float64Array(rays);
  const column = { i: 0, j: 0, u, v };
  for (let i = 0; i < columns[0]; i++) {
    for (let j = 0; j < columns[1]; j++) {
      const shiftU = (Math.LN2 + i * Math.SQRT2 + j * 0.6180339887498949) % 1;
      const shiftV = (Math.LOG10E + i * 0.6180339887498949 + j * Math.E) % 1;
      for (let k = 0; k < rays; k++) {
        u[k] = corner[0] + side[0] * (i + (k + shiftU) / rays);
        v[k] = corner[1] + side[1] * (j + (strips[k] + shiftV) / rays);
      }
      column.i = i;
      column.j = j;
      yield column;
    }
  }
}

/** The stretches of a ray that are in `kept` and not in `cut`. */
function difference(kept: Hit[], cut: Hit[]): Hit[] {
  if (kept.length === 0 || cut.length === 0) return kept;
  const left: Hit[] = [];
  for (let a = 0, b = 0; a < kept.length;) {
    const hit = b < cut.length && cut[b].at < kept[a].at ? cut[b++] : kept[a++];
    if ((a % 2 === 1 && b % 2 === 0) !== (left.length % 2 === 1)) left.push(hit);
  }
  return left;
}

/** What is left of a region when others are cut out. Its box and `volume` are not updated. */
export function without(region: Region, others: readonly Region[]): Region {
  const near = others.filter(({ min, max }) =>
    min.every((low, axis) => low < region.max[axis] && max[axis] > region.min[axis])
  );
  const canTurn = [region, ...near].every((each) => each.inFrame);
  const inFrame = (axes: readonly Vector[]): Region =>
    without(region.inFrame!(axes), near.map((other) => other.inFrame!(axes)));
  return {
    ...region,
    inFrame: canTurn ? inFrame : undefined,
    tracer(beam: Beam): Tracer {
      const own = region.tracer(beam);
      const cutters = near.map((other) => other.tracer(beam));
      return (column) => {
        const rays = own(column);
        if (!rays) return;
        for (const cutter of cutters) {
          cutter(column)?.forEach((cut, k) => rays[k] = difference(rays[k], cut));
        }
        return rays;
      };
    },
  };
}
