// I. A particle scatters m C d: the gradient of C.

fn step_i(p: Particle, sums: Gathered) -> Mat {
  return p.mass * sums.S1;
}
