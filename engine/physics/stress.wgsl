// The first Piola–Kirchhoff stress of a particle: its material's, plus that of its part's drives.
// The functions that start with `material_` and `actuator_` are derived by laws/kernels.ts.

fn material_of(p: Particle, s: State) -> Material {
  let world = read_world(0);
  let kind = read_part(group_index()).material;
  return Material(kind, p.parameters, s.history, world.stressScale, world.dt);
}

fn part_drive(k: i32) -> Drive {
  return read_drive(group_index() * DRIVES + k);
}

// Where a drive's signal for step n is, in the tables `activation` and `activationBar`.
fn signal_index(drive: Drive, n: i32) -> i32 {
  return n / PERIOD * ROW_LENGTH + FIRST_SIGNAL + drive.channel;
}

fn signal_of(drive: Drive, n: i32) -> f32 {
  return read_activation(signal_index(drive, n));
}

// The stress in step n.
fn piola(p: Particle, s: State, n: i32) -> Mat {
  var P = material_stress(material_of(p, s), s.F);
  for (var k = 0; k < DRIVES; k++) {
    let drive = part_drive(k);
    P += actuator_stress(drive, s.F, signal_of(drive, n));
  }
  return P;
}

// Pass over particles: leaves the Cauchy stress in the record `bar`, which is free in a forward sweep.
fn report_stress() {
  let s = load_now_state();
  let P = piola(load_particle(), s, step_index());
  store_bar_F(P * transpose(s.F) * (1.0 / max(abs(volume_ratio(s.F)), TINY)));
}
