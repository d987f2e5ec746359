/** Tells the particles that hold material from those that shape optimisation has emptied. */

import { extent } from "../common/vectors.ts";
import type { Recording } from "../simulator/recording.ts";

/** The least occupancy at which a particle is drawn. */
export const VISIBLE = 0.25;

/**
 * [particle]: how full it is, up to 1. Emptying makes a particle both lighter and softer than the
 * fullest of its part, so a part that is light throughout, or only soft in places, is full.
 */
export function occupancies(recording: Recording): Float64Array {
  const { dim, parts, frames, mass, volumes, youngsModulus } = recording;
  const full = new Float64Array(frames[0].positions.length / dim).fill(1);
  if (!mass || !volumes || !youngsModulus) return full;
  const density = Float64Array.from(mass, (m, p) => m / volumes[p]);
  const designed = parts.flatMap(({ start, count }) => {
    const ranges = [density, youngsModulus].map((all) =>
      extent(all.slice(start, start + count), 1)
    );
    const varies = ranges.every(({ min, max }) => max[0] > min[0] * (1 + 1e-6));
    return varies ? [{ start, count, densest: ranges[0].max[0], stiffest: ranges[1].max[0] }] : [];
  });
  const fullest = designed.toSorted((a, b) => b.densest - a.densest)[0];
  for (const part of designed) {
    // A part that was wholly emptied has no full particle, so compare it with the fullest part.
    const { densest, stiffest } = part.densest < VISIBLE * fullest.densest ? fullest : part;
    for (let p = part.start; p < part.start + part.count; p++) {
      full[p] = Math.min(1, Math.max(density[p] / densest, youngsModulus[p] / stiffest));
    }
  }
  return full;
}

/** [part]: its particles that are at least `least` full; none for the parts named in `without`. */
export function solidParticles(
  recording: Recording,
  least: number,
  without: readonly string[] = [],
): number[][] {
  const full = occupancies(recording);
  return recording.parts.map(({ name, start, count }) =>
    without.includes(name)
      ? []
      : Array.from({ length: count }, (_, i) => start + i).filter((p) => full[p] >= least)
  );
}

/** [particle]: the index of its part. */
export function partIndices({ dim, parts, frames }: Recording): Int32Array {
  const indices = new Int32Array(frames[0].positions.length / dim);
  parts.forEach(({ start, count }, part) => indices.fill(part, start, start + count));
  return indices;
}
