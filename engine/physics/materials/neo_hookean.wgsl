// The stable neo-Hookean law, a polynomial in F: P = μ (F − cof F) + (λ + μ)(J − 1) cof F.

fn neo_hookean_stress(F: Mat, mu: f32, lambda: f32) -> Mat {
  return mu * (F - cofactor(F)) + (lambda + mu) * dilation(F, 1.0);
}

fn neo_hookean_adjoint(F: Mat, mu: f32, lambda: f32, bar: Mat) -> Mat {
  return mu * (bar - cofactor_adjoint(F, bar)) + (lambda + mu) * dilation_adjoint(F, 1.0, bar);
}
