// The adjoint of engine/mpm/observe.wgsl: from the gradients of the parts' and markers'
// positions and velocities to those of the particles.

// Pass over particles: adds what flows from observing this step's state to the gradients of that
// state and of the masses. It runs only at the steps that an objective or a controller read.
fn observe_adjoint() {
  let p = load_particle();
  let observedBar = read_observedBar(observed_bar_index(group_index()));
  let whole = read_observed(observed_index(step_index(), group_index()));
  let own = seen(p, load_now_state());
  let pull = dot(own.x - whole.x, observedBar.x) + dot(own.v - whole.v, observedBar.v);
  add_particleBar_mass(pull * read_part(group_index()).inverseMass);
  add_bar_x(mass_share(p) * observedBar.x);
  add_bar_v(mass_share(p) * observedBar.v);
}

// Pass over markers: adds what flows from each marker to the gradient of its particle's state.
fn track_adjoint() {
  let marker = read_marker(item_index());
  let s = peek_now_state(marker.place);
  let seed = read_observedBar(observed_bar_index(PARTS + item_index()));
  var bar = peek_bar(marker.place);
  bar.x += seed.x;
  bar.v += seed.v;
  bar.C += outer(seed.v, s.F * marker.arm);
  bar.F += outer(seed.x + transpose(s.C) * seed.v, marker.arm);
  poke_bar(marker.place, bar);
}
