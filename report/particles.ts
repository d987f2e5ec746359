/** Work on clouds of particles: measuring them, thinning them and packing them for the page. */

import type { Bounds } from "../geometry/bounds.ts";
import { boundsOf, sides } from "./bounds.ts";

/** The median distance to the nearest neighbour, over a sample; 0 if all particles coincide. */
export function typicalSpacing(positions: ArrayLike<number>, dim: number): number {
  const distances: number[] = [];
  const stride = dim * Math.ceil(positions.length / dim / 63);
  for (let from = 0; from < positions.length; from += stride) {
    let nearest = Infinity;
    for (let to = 0; to < positions.length; to += dim) {
      let squared = 0;
      for (let a = 0; a < dim; a++) squared += (positions[to + a] - positions[from + a]) ** 2;
      if (squared > 0 && squared < nearest) nearest = squared;
    }
    if (nearest < Infinity) distances.push(Math.sqrt(nearest));
  }
  return distances.sort((a, b) => a - b)[distances.length >> 1] ?? 0;
}

/** Says for each particle in 3D whether `solid` ones surround it on all 26 sides, and hide it. */
export function interiorParticles(
  positions: Float64Array,
  solid: readonly number[],
  spacing: number,
): boolean[] {
  const bounds = boundsOf(3, [positions]);
  const [nx, ny] = sides(bounds).map((side) => Math.round(side / spacing) + 2);
  const key = (x: number, y: number, z: number): number => x + nx * (y + ny * z);
  const cells = Array.from({ length: positions.length / 3 }, (_, particle) => {
    const [x, y, z] = bounds.min.map((low, a) => (positions[3 * particle + a] - low) / spacing);
    return key(Math.round(x), Math.round(y), Math.round(z));
  });
  const filled = new Set(solid.map((particle) => cells[particle]));
  const steps = [-1, 0, 1];
  const around = steps.flatMap((x) => steps.flatMap((y) => steps.map((z) => key(x, y, z))));
  return cells.map((cell) => around.every((step) => filled.has(cell + step)));
}

/** One of `particles` from each cube or square of side `cell` that holds any. */
export function thinned(
  positions: Float64Array,
  dim: number,
  particles: readonly number[],
  cell: number,
): number[] {
  const kept = new Map<string, number>();
  const first = dim * particles[0];
  for (const particle of particles) {
    // The small shift keeps the rows of a lattice off the cells' borders.
    const key = positions.subarray(dim * particle, dim * particle + dim)
      .map((x, axis) => Math.floor((x - positions[first + axis]) / cell + 0.01)).join();
    if (!kept.has(key)) kept.set(key, particle);
  }
  return [...kept.values()];
}

/** Positions in 16 bits each: a coordinate is `origin[axis]` + its code × `step`. */
export interface Packed {
  origin: number[];
  step: number;
  /** [frame][axis][particle], little-endian, in base64. */
  codes: string;
}

/** Packs the chosen `particles` of each frame. `bounds` holds them all. */
export function pack(
  frames: readonly Float64Array[],
  particles: readonly number[],
  bounds: Bounds,
): Packed {
  const origin = bounds.min;
  const dim = origin.length;
  const step = Math.max(...sides(bounds)) / 0xffff;
  const codes = new Uint16Array(frames.length * dim * particles.length);
  let next = 0;
  for (const positions of frames) {
    for (let axis = 0; axis < dim; axis++) {
      for (const particle of particles) {
        codes[next++] = Math.round((positions[dim * particle + axis] - origin[axis]) / step);
      }
    }
  }
  return { origin, step, codes: new Uint8Array(codes.buffer).toBase64() };
}
