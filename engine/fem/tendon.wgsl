// A tendon is a taut line through some guides, along which it slides without friction. So its tension
// is the same all along. These functions are pure, as in element.wgsl.

// `taut` is the length of the line. `signal` pulls with the tendon's `tension`, or takes in its `stroke`. A tendon cannot push.
fn tension_of(tendon: Tendon, taut: f32, signal: f32) -> f32 {
  let stretch = taut - tendon.restLength + signal * tendon.stroke;
  let pull = signal * tendon.tension + tendon.stiffness * stretch;
  // A signal that starts at zero still has a gradient.
  return select(0.0, pull, pull >= 0.0);
}

// The force on each guide, once they have `moved`. Entries past the tendon's last guide are unused.
fn guide_forces(tendon: Tendon, moved: TendonPath, signal: f32) -> TendonPath {
  var taut = 0.0;
  var pulls: TendonPath;
  for (var k = 1; k < GUIDES; k++) {
    let isUsed = f32(k) < tendon.guides;
    let span = tendon.rest[k] - tendon.rest[k - 1] + (moved[k] - moved[k - 1]);
    let direction = select(Vec(0.0), span / norm(span), isUsed);
    taut += select(0.0, norm(span), isUsed);
    pulls[k - 1] += direction;
    pulls[k] -= direction;
  }
  let tension = tension_of(tendon, taut, signal);
  var forces: TendonPath;
  for (var k = 0; k < GUIDES; k++) {
    forces[k] = tension * pulls[k];
  }
  return forces;
}
