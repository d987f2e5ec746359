// A pressure p in the soft filling of a cavity: P = −a p cof F.

fn pneumatic_rate(F: Mat, drive: Drive) -> Mat {
  return -drive.strength * cofactor(F);
}

fn pneumatic_stress(F: Mat, a: f32, drive: Drive) -> Mat {
  return a * pneumatic_rate(F, drive);
}

fn pneumatic_adjoint(F: Mat, a: f32, drive: Drive, bar: Mat) -> Mat {
  return -a * drive.strength * cofactor_adjoint(F, bar);
}
