// J. x acts on x′ directly, and on both transfers through the weights and through d = x_i − x.
// The slopes are with respect to the particle, which is the opposite sign to the node's.

fn step_j(p: Particle, now: State, G: Mat, nextV: Vec, bar: State, sums: Gathered) -> Vec {
  let stencil = stencil_at(p.home, now.x);
  let A = K * bar.C;
  let gathering = slope(VELOCITY, stencil, bar.v, A, 0.0) - transpose(A) * nextV;
  let scattering = slope(MOMENTUM_BAR, stencil, p.mass * now.v, G, p.mass) - transpose(G) * sums.S0;
  return bar.x + gathering + scattering;
}
