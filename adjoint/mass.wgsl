// What one step adds to the gradient of a particle's mass, which scatters m v, m C d and m.

fn mass_adjoint(now: State, sums: Gathered) -> f32 {
  return dot(sums.S0, now.v) + contract(sums.S1, now.C) + sums.T;
}
