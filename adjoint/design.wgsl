// What one step adds to the gradients of a particle's mass, μ and λ.

// Every material is linear in μ and λ, so its slopes are its stress at (1, 0) and at (0, 1).
fn design_adjoint(now: State, sums: Gathered, stressBar: Mat) -> Design {
  return Design(
    dot(sums.S0, now.v) + contract(sums.S1, now.C) + sums.T,
    contract(stressBar, material_stress(part_material(), now.F, 1.0, 0.0)),
    contract(stressBar, material_stress(part_material(), now.F, 0.0, 1.0)),
  );
}
