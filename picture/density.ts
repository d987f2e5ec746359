/** Smooths particles into a density on a grid, which is about 1 in a body and ½ at its surface. */

import { product } from "../common/vectors.ts";
import type { Bounds } from "../geometry/bounds.ts";
import { boundsOf, padded, sides } from "./bounds.ts";
import type { Recording } from "../simulator/recording.ts";

/** Some of a recording's particles. */
export interface Cloud {
  dim: number;
  /** [particle][axis], for all of the recording's particles. */
  positions: Float64Array;
  /** The indices of the chosen particles, part by part. */
  particles: readonly number[];
  /** [particle]: the side of the cube or square that it stands for. */
  widths: Float64Array;
}

/** Evenly spaced nodes, the first axis fastest. In 2D there is one layer. */
export interface DensityLattice {
  origin: number[];
  cell: number;
  nodes: number[];
}

export interface Density extends DensityLattice {
  /** [node]: the density. */
  values: Float32Array;
  /** [node]: the particle that contributes most to the density. */
  nearest: Int32Array;
}

export function cloudOf(recording: Recording, particles: readonly number[]): Cloud {
  const { dim, spacing, volumes, frames: [{ positions }] } = recording;
  const widths = volumes?.map((volume) => volume ** (1 / dim)) ??
    new Float64Array(positions.length / dim).fill(spacing);
  return { dim, positions, particles, widths };
}

/** A lattice that holds a cloud, with a border of nodes that it does not reach. */
export function latticeAround(
  { dim, positions, particles, widths }: Cloud,
  cell: number,
): DensityLattice {
  const box: Bounds = boundsOf(dim, []);
  for (const p of particles) {
    const reach = 1.5 * Math.max(widths[p], cell);
    for (let a = 0; a < dim; a++) {
      box.min[a] = Math.min(box.min[a], positions[dim * p + a] - reach);
      box.max[a] = Math.max(box.max[a], positions[dim * p + a] + reach);
    }
  }
  // The extra half keeps nodes off the flat faces of a body, where the value is the level itself.
  const around = padded(box, 1.5 * cell);
  return { origin: around.min, cell, nodes: sides(around).map((s) => Math.ceil(s / cell) + 1) };
}

/** Spreads each particle's volume by a quadratic B-spline of its own width, or of a cell's. */
export function densityOf(cloud: Cloud, lattice: DensityLattice): Density {
  const { dim, positions, particles, widths } = cloud;
  const { origin, cell, nodes } = lattice;
  const size = product(nodes);
  const values = new Float32Array(size);
  const nearest = new Int32Array(size);
  const most = new Float32Array(size);
  const from = new Int32Array(3);
  const to = new Int32Array(3);
  const weights = [0, 1, 2].map((a) => new Float64Array(nodes[a] ?? 1).fill(1));
  const [wx, wy, wz] = weights;
  const [nx, ny] = nodes;
  for (const p of particles) {
    const width = Math.max(widths[p] / cell, 1);
    const share = widths[p] / cell / width;
    for (let a = 0; a < dim; a++) {
      const x = (positions[dim * p + a] - origin[a]) / cell;
      from[a] = Math.max(0, Math.ceil(x - 1.5 * width));
      to[a] = Math.min(nodes[a] - 1, Math.floor(x + 1.5 * width));
      for (let i = from[a]; i <= to[a]; i++) {
        const r = Math.abs(i - x) / width;
        weights[a][i] = share * (r < 0.5 ? 0.75 - r * r : 0.5 * (1.5 - r) * (1.5 - r));
      }
    }
    for (let k = from[2]; k <= to[2]; k++) {
      for (let j = from[1]; j <= to[1]; j++) {
        const row = nx * (j + ny * k);
        const weight = wy[j] * wz[k];
        for (let i = from[0]; i <= to[0]; i++) {
          const node = row + i;
          const more = weight * wx[i];
          values[node] += more;
          if (more <= most[node]) continue;
          most[node] = more;
          nearest[node] = p;
        }
      }
    }
  }
  return { ...lattice, values, nearest };
}
