// H. F acts three times: on F′ = (I + C′) F, on the stress P(F), and as the Fᵀ in P Fᵀ.

fn piola_adjoint(p: Particle, F: Mat, n: i32, stressBar: Mat) -> Mat {
  var bar = material_adjoint(part_material(), F, p.mu, p.lambda, stressBar);
  for (var k = 0; k < DRIVES; k++) {
    let drive = part_drive(k);
    bar += actuator_adjoint(drive.kind, F, read_activation(signal_index(drive, n)), drive, stressBar);
  }
  return bar;
}

fn step_h(p: Particle, F: Mat, nextC: Mat, nextBar: Mat, sums: Gathered, stressBar: Mat) -> Mat {
  let n = step_index();
  let carried = nextBar + transpose(nextC) * nextBar;
  let lever = transpose(-K * p.volume * sums.S1) * piola(p, F, n);
  return carried + lever + piola_adjoint(p, F, n, stressBar);
}
