// F. A particle scatters m v. `sums` is gathered from the gradients of the nodes' momentum.

fn step_f(p: Particle, sums: Gathered) -> Vec {
  return p.mass * sums.S0;
}
