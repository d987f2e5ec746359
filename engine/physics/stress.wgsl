// The first Piola–Kirchhoff stress of a particle: its material's, plus that of its part's drives.

fn part_material() -> f32 {
  return read_part(group_index()).material;
}

fn part_drive(k: i32) -> Drive {
  return read_drive(group_index() * DRIVES + k);
}

// Where a drive's signal for step n is, in the tables `unit` and `activationBar`.
fn signal_index(drive: Drive, n: i32) -> i32 {
  return n / PERIOD * ROW_LENGTH + FIRST_SIGNAL + drive.channel;
}

fn piola(p: Particle, F: Mat, n: i32) -> Mat {
  var P = material_stress(part_material(), F, p.mu, p.lambda);
  for (var k = 0; k < DRIVES; k++) {
    let drive = part_drive(k);
    P += actuator_stress(drive.kind, F, read_activation(signal_index(drive, n)), drive);
  }
  return P;
}

// Pass over particles: leaves the Cauchy stress in the record `bar`, which a forward sweep spares.
fn report_stress() {
  let F = load_now_state().F;
  let P = piola(load_particle(), F, step_index());
  store_bar_F(P * transpose(F) * (1.0 / max(abs(volume_ratio(F)), TINY)));
}
