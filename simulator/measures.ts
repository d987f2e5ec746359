/** One number for each particle's stress, and one for its strain. Peak read-outs use the same two. */

/** [particle]: from Cauchy stresses, as [particle][row][column]. In 2D, stress along z is taken as 0. */
export function vonMisesOf(stress: Float64Array, dim: number): Float32Array {
  const each = dim * dim;
  return new Float32Array(stress.length / each).map((_, p) => {
    let trace = 0;
    let squares = 0;
    for (let i = 0; i < each; i++) {
      const entry = stress[p * each + i];
      squares += entry * entry;
      if (i % (dim + 1) === 0) trace += entry;
    }
    return Math.sqrt(Math.max(0, 1.5 * squares - 0.5 * trace * trace));
  });
}

/** The greatest eigenvalue of a symmetric 3 × 3 matrix, by the trigonometric solution of its cubic. */
function greatestEigenvalue(m: Float64Array): number {
  const mean = (m[0] + m[4] + m[8]) / 3;
  const x = m[0] - mean;
  const y = m[4] - mean;
  const z = m[8] - mean;
  const spread = Math.sqrt(
    (x * x + y * y + z * z) / 6 + (m[1] * m[1] + m[2] * m[2] + m[5] * m[5]) / 3,
  );
  const determinant = x * (y * z - m[5] * m[5]) - m[1] * (m[1] * z - m[5] * m[2]) +
    m[2] * (m[1] * m[5] - y * m[2]);
  const cosine = Math.min(Math.max(determinant / (2 * spread * spread * spread) || 0, -1), 1);
  return mean + 2 * spread * Math.cos(Math.acos(cosine) / 3);
}

/** [particle]: its largest principal stretch less 1, or 0 if nothing is stretched. */
export function principalStrainsOf(deformations: Float64Array, dim: number): Float32Array {
  const each = dim * dim;
  const squared = new Float64Array(9);
  return new Float32Array(deformations.length / each).map((_, p) => {
    for (let i = 0; i < dim; i++) {
      for (let j = i; j < dim; j++) {
        let total = 0;
        for (let at = p * each; at < (p + 1) * each; at += dim) {
          total += deformations[at + i] * deformations[at + j];
        }
        squared[3 * i + j] = total;
      }
    }
    return Math.max(Math.sqrt(greatestEigenvalue(squared)) - 1, 0);
  });
}
