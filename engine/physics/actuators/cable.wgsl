// A cable along f whose tension T does not depend on its stretch: P = a (T/A) F f fᵀ / ‖F f‖.

fn cable_length(F: Mat, drive: Drive) -> f32 {
  let along = F * drive.fibre;
  return sqrt(max(dot(along, along), TINY));
}

fn cable_rate(F: Mat, drive: Drive) -> Mat {
  return outer(F * drive.fibre * (drive.strength / cable_length(F, drive)), drive.fibre);
}

fn cable_stress(F: Mat, a: f32, drive: Drive) -> Mat {
  return a * cable_rate(F, drive);
}

fn cable_adjoint(F: Mat, a: f32, drive: Drive, bar: Mat) -> Mat {
  let stretch = cable_length(F, drive);
  let tangent = F * drive.fibre / stretch;
  let pull = bar * drive.fibre;
  return outer((pull - dot(pull, tangent) * tangent) * (a * drive.strength / stretch), drive.fibre);
}
