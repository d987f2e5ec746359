// Pass over particles: adds what flows from observing this step's state to the gradients of that
// state and of the masses. It runs only at the steps that an objective or a controller read.

fn observe_adjoint() {
  let p = load_particle();
  let at = observed_index(step_index(), group_index());
  let observedBar = read_observedBar(at);
  let whole = read_observed(at);
  let own = seen(p, load_now_state());
  let pull = dot(own.x - whole.x, observedBar.x) + dot(own.v - whole.v, observedBar.v);
  store_designBar_mass(load_designBar().mass + pull * read_part(group_index()).inverseMass);
  let bar = load_bar();
  store_bar_x(bar.x + mass_share(p) * observedBar.x);
  store_bar_v(bar.v + mass_share(p) * observedBar.v);
}
