// Each part's centre of mass and its velocity, and each marker's, kept for every step.

// A particle's position and velocity, the position taken from its part's anchor.
fn seen(p: Particle, s: State) -> Observed {
  return Observed(p.home - read_part(group_index()).anchor + s.x, s.v);
}

fn mass_share(p: Particle) -> f32 {
  return p.mass * read_part(group_index()).inverseMass;
}

fn observe(p: Particle, s: State, n: i32) {
  let own = seen(p, s);
  let share = mass_share(p);
  add_observed(observed_index(n, group_index()), Observed(share * own.x, share * own.v));
}

// Pass over markers. A marker's position is taken from the home of its particle.
fn track() {
  let marker = read_marker(item_index());
  let s = peek_now_state(marker.place);
  let arm = s.F * marker.arm;
  let at = observed_index(step_index(), PARTS + item_index());
  set_observed(at, Observed(s.x + arm, s.v + s.C * arm));
}
