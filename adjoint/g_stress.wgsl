// G. A particle scatters −K V P Fᵀ d: the gradient of its stress P.

fn step_g(p: Particle, F: Mat, sums: Gathered) -> Mat {
  return -K * p.volume * sums.S1 * F;
}
