// A liquid of bulk modulus κ that seeks the volume ratio 1 + a e: P = κ (J − 1 − a e) cof F.

fn hydraulic_rate(F: Mat, drive: Drive) -> Mat {
  return -drive.strength * drive.expansion * cofactor(F);
}

fn hydraulic_stress(F: Mat, a: f32, drive: Drive) -> Mat {
  return drive.strength * dilation(F, 1.0 + a * drive.expansion);
}

fn hydraulic_adjoint(F: Mat, a: f32, drive: Drive, bar: Mat) -> Mat {
  return drive.strength * dilation_adjoint(F, 1.0 + a * drive.expansion, bar);
}
