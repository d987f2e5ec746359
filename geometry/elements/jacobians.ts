/** Measures elements, and the way in which a measure changes as one node moves. */

import type { Elements } from "./welding.ts";

/** A small square matrix, stored as three columns of three whatever the dimension. */
export type Columns = Float64Array;

/** Makes a matrix of zeros. In 2D its last entry is 1, so that the formulas of 3D serve. */
export function clear(matrix: Columns, dim: number): void {
  for (let i = 0; i < 9; i++) matrix[i] = 0;
  if (dim === 2) matrix[8] = 1;
}

/** Fills `cofactors` with the determinant's derivative by each entry, and returns the determinant. */
export function determinant(m: Columns, cofactors: Columns): number {
  for (let i = 0; i < 9; i += 3) {
    const a = (i + 3) % 9;
    const b = (i + 6) % 9;
    cofactors[i] = m[a + 1] * m[b + 2] - m[a + 2] * m[b + 1];
    cofactors[i + 1] = m[a + 2] * m[b] - m[a] * m[b + 2];
    cofactors[i + 2] = m[a] * m[b + 1] - m[a + 1] * m[b];
  }
  return m[0] * cofactors[0] + m[1] * cofactors[1] + m[2] * cofactors[2];
}

/** Stands for an element's centre, where a corner's number could be. */
export const CENTRE = -1;

/** Measures the Jacobians of a block's elements, in spacings. */
export class Gauge {
  private readonly edges = new Float64Array(9);
  private readonly cofactors = new Float64Array(9);
  private place = CENTRE;

  constructor(private readonly block: Elements) {}

  /** An element's Jacobian at a corner or at its centre, where it is the volume. A cube's is 1. */
  measure(element: number, place: number): number {
    const { dim, spacing, corners, nodes } = this.block;
    const { edges } = this;
    const first = element << dim;
    this.place = place;
    clear(edges, dim);
    for (let axis = 0; axis < dim; axis++) {
      const bit = 1 << axis;
      const from = place === CENTRE ? 0 : place & ~bit;
      const to = place === CENTRE ? 1 << dim : from + 1;
      const scale = (place === CENTRE ? 2 / (1 << dim) : 1) / spacing;
      for (let corner = from; corner < to; corner++) {
        if (corner & bit) continue;
        const low = dim * corners[first + corner];
        const high = dim * corners[first + corner + bit];
        for (let k = 0; k < dim; k++) {
          edges[3 * axis + k] += scale * (nodes[high + k] - nodes[low + k]);
        }
      }
    }
    return determinant(edges, this.cofactors);
  }

  /** The last measure's gradient by the position of a corner. It is linear in that position. */
  gradient(corner: number, into: Float64Array): void {
    const { dim } = this.block;
    into[0] = into[1] = into[2] = 0;
    for (let axis = 0; axis < dim; axis++) {
      const bit = 1 << axis;
      const share = this.place === CENTRE
        ? 2 / (1 << dim)
        : +((corner | bit) === (this.place | bit));
      const weight = corner & bit ? share : -share;
      for (let k = 0; k < dim; k++) into[k] += weight * this.cofactors[3 * axis + k];
    }
  }
}
