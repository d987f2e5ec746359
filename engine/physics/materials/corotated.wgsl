// The paper's material: P = 2μ (F − R) + λ (J − 1) cof F.

fn corotated_stress(F: Mat, mu: f32, lambda: f32) -> Mat {
  return 2.0 * mu * (F - rotation(F)) + lambda * dilation(F, 1.0);
}

fn corotated_adjoint(F: Mat, mu: f32, lambda: f32, bar: Mat) -> Mat {
  let shear = bar - rotation_adjoint(F, rotation(F), bar);
  return 2.0 * mu * shear + lambda * dilation_adjoint(F, 1.0, bar);
}
