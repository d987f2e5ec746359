/**
 * The shape of one-point elements at rest. With ξ = ±1 at the corners, a field's values there are a
 * sum of modes: a constant, one that is linear in each ξ, and products of them, the hourglass modes.
 */

/** The number of each hourglass mode. Its bits say which ξ it multiplies. */
export const HOURGLASS_MODES: Record<number, number[]> = { 2: [3], 3: [3, 5, 6, 7] };

/** The value of a mode at a corner: 1 or −1. */
export function modeSign(mode: number, corner: number): number {
  const low = mode & ~corner;
  return (low ^ low >> 1 ^ low >> 2) & 1 ? -1 : 1;
}

/** Each array is flat, with an entry for each element. Matrices go by rows. */
export interface ElementShapes {
  volume: Float64Array;
  centroid: Float64Array;
  /** The inverse of the matrix Σ X ξᵀ over the corners. So F = (Σ x ξᵀ) × this. */
  inverse: Float64Array;
  /** [element][hourglass mode][axis]: `inverse` times that mode of X. It is zero for a box. */
  warp: Float64Array;
}

/** A distortion below this is rounding. */
const NEGLIGIBLE = 1e-11;

/** Writes the adjugate of a matrix, and returns its determinant. */
function adjugateInto(adjugate: Float64Array, m: Float64Array, dim: number): number {
  if (dim === 2) adjugate.set([m[3], -m[1], -m[2], m[0]]);
  for (let k = 0; dim === 3 && k < 9; k++) {
    const row1 = 3 * ((k + 1) % 3);
    const row2 = 3 * ((k + 2) % 3);
    const column1 = (Math.floor(k / 3) + 1) % 3;
    const column2 = (column1 + 1) % 3;
    adjugate[k] = m[row1 + column1] * m[row2 + column2] - m[row1 + column2] * m[row2 + column1];
  }
  let determinant = 0;
  for (let j = 0; j < dim; j++) determinant += m[j] * adjugate[j * dim];
  return determinant;
}

/** Turns [corner][axis] values into [mode][axis] sums, in place: the Walsh–Hadamard transform. */
function toModes(values: Float64Array, dim: number): void {
  for (let stride = dim; stride < values.length; stride *= 2) {
    for (let first = 0; first < values.length; first += 2 * stride) {
      for (let i = first; i < first + stride; i++) {
        const low = values[i];
        values[i] += values[i + stride];
        values[i + stride] -= low;
      }
    }
  }
}

/** `nodes` is [node][axis], and `corners` is [element][corner]. */
export function shapesOf(nodes: Float64Array, corners: Int32Array, dim: number): ElementShapes {
  const each = 2 ** dim;
  const count = corners.length / each;
  const hourglass = HOURGLASS_MODES[dim];
  const volume = new Float64Array(count);
  const centroid = new Float64Array(count * dim);
  const inverse = new Float64Array(count * dim * dim);
  const warp = new Float64Array(count * hourglass.length * dim);
  const volumePerDeterminant = (2 / each) ** dim;
  const modes = new Float64Array(each * dim);
  const linear = new Float64Array(dim * dim);
  const adjugate = new Float64Array(dim * dim);
  for (let e = 0; e < count; e++) {
    for (let k = 0; k < each; k++) {
      const node = corners[e * each + k];
      for (let axis = 0; axis < dim; axis++) modes[k * dim + axis] = nodes[node * dim + axis];
    }
    toModes(modes, dim);
    for (let axis = 0; axis < dim; axis++) {
      centroid[e * dim + axis] = modes[axis] / each;
      for (let j = 0; j < dim; j++) linear[axis * dim + j] = modes[(dim << j) + axis];
    }
    const determinant = adjugateInto(adjugate, linear, dim);
    volume[e] = determinant * volumePerDeterminant;
    for (let k = 0; k < dim * dim; k++) inverse[e * dim * dim + k] = adjugate[k] / determinant;
    for (let m = 0; m < hourglass.length; m++) {
      for (let j = 0; j < dim; j++) {
        let amount = 0;
        for (let axis = 0; axis < dim; axis++) {
          amount += adjugate[j * dim + axis] * modes[hourglass[m] * dim + axis];
        }
        amount /= determinant;
        // Pages that are never written take no memory, and most elements are boxes.
        if (Math.abs(amount) > NEGLIGIBLE) warp[(e * hourglass.length + m) * dim + j] = amount;
      }
    }
  }
  return { volume, centroid, inverse, warp };
}

/** Whether any element is not a parallelepiped, and whether any has an edge that is off the axes. */
export function distortionsOf(
  { inverse, warp }: ElementShapes,
  dim: number,
  spacing: number,
): { hasWarps: boolean; hasSlants: boolean } {
  const isOffDiagonal = (k: number): boolean => k % (dim * dim) % (dim + 1) > 0;
  return {
    hasWarps: warp.some(Boolean),
    hasSlants: inverse.some((x, k) => isOffDiagonal(k) && Math.abs(x) * spacing > NEGLIGIBLE),
  };
}
