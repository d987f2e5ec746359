// The paper's actuator, a stress σ in the material's frame: P = a F σ. A muscle has σ = f fᵀ.

fn active_rate(F: Mat, drive: Drive) -> Mat {
  return F * (drive.strength * drive.pattern);
}

fn active_stress(F: Mat, a: f32, drive: Drive) -> Mat {
  return a * active_rate(F, drive);
}

fn active_adjoint(F: Mat, a: f32, drive: Drive, bar: Mat) -> Mat {
  return bar * transpose(a * drive.strength * drive.pattern);
}
