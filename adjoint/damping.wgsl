// The adjoint of engine/mpm/damping.wgsl, which follows step F. The functions that end in `_adjoint`
// are derived.

// Pass over particles: back through `starting_state`.
fn calm_backward() {
  let s = load_now_state();
  let body = body_index();
  let x = position_in_body(load_particle(), s);
  let decay = read_world(0).internalDecay;
  let bar = calmed_adjoint(read_moments(body), read_body(body).free, decay, x, s.v, load_bar().v);
  add_momentsBar(body, bar.moments);
  add_bar_x(bar.x);
  store_bar_v(bar.v);
}

// Pass over particles: back through `measure_bodies`.
fn measure_bodies_backward() {
  let p = load_particle();
  let s = load_now_state();
  let inverseMass = 1.0 / p.mass;
  let momentsBar = read_momentsBar(body_index());
  let bar = moments_of_adjoint(inverseMass, position_in_body(p, s), s.v, momentsBar);
  add_bar_x(bar.x);
  add_bar_v(bar.v);
  add_particleBar_mass(-bar.inverseMass * inverseMass * inverseMass);
}
