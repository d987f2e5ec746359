// One step backward, as three fused passes. On entry `bar` holds the gradient of the state after
// the step; on exit, that of the state before it.

// Adds to `bar`, and to the mass's gradient, what flows from observing the state after this step.
fn with_observation(p: Particle, bar: State) -> State {
  let at = observed_index(step_index() + 1, group_index());
  let observedBar = read_observedBar(at);
  let whole = read_observed(at);
  let own = seen(p, load_next_state());
  let pull = dot(own.x - whole.x, observedBar.x) + dot(own.v - whole.v, observedBar.v);
  store_designBar_mass(load_designBar().mass + pull * read_part(group_index()).inverseMass);
  let share = mass_share(p);
  return State(bar.x + share * observedBar.x, bar.v + share * observedBar.v, bar.C, bar.F);
}

// Pass over particles: A B C. It also rebuilds the step's grid, which the tape does not keep.
fn adjoint_to_grid() {
  let p = load_particle();
  let now = load_now_state();
  deposit(p, now, step_index());
  var bar = with_observation(p, load_bar());
  bar.v = step_a(bar);
  bar.C = step_b(bar, now.F);
  store_bar_x(bar.x);
  store_bar_v(bar.v);
  store_bar_C(bar.C);
  step_c(stencil_at(p.home, now.x), bar);
}

// Pass over nodes: L D E.
fn adjoint_nodes() {
  let node = take(MOMENTUM);
  let world = read_world(0);
  var v: array<Vec, VELOCITIES>;
  v[0] = free_velocity(node, world);
  for (var k = 0; k < COLLIDERS; k++) {
    v[k + 1] = collide(read_collider(k), node_position(), v[k]);
  }
  put(VELOCITY, Node(v[COLLIDERS], 0.0));

  // Sums over a whole run are spread over several rows, so that float32 keeps their small terms.
  let row = step_index() % SUM_ROWS;
  var bar = take(VELOCITY_BAR).u;
  for (var k = COLLIDERS - 1; k >= 0; k--) {
    let l = step_l(read_collider(k), node_position(), v[k], bar);
    add_frictionBar(row * COLLIDERS + k, l.friction);
    bar = l.velocity;
  }
  let d = step_d(node, world, bar);
  add_gravityBar(row, d.gravity);
  put(MOMENTUM_BAR, Node(d.momentum, step_e(node, d.momentum)));
}

// Pass over particles: F G H I J K.
fn adjoint_to_particles() {
  let p = load_particle();
  let now = load_now_state();
  let after = load_next_state();
  let bar = load_bar();
  let G = affine_momentum(p, now, piola(p, now.F, step_index()));
  let sums = gather(MOMENTUM_BAR, stencil_at(p.home, now.x));
  store_bar_x(step_j(p, now, G, after.v, bar, sums));
  store_bar_v(step_f(p, sums));
  store_bar_C(step_i(p, sums));
  let stressBar = step_g(p, now.F, sums);
  store_bar_F(step_h(p, now.F, after.C, bar.F, sums, stressBar));
  for (var k = 0; k < DRIVES; k++) {
    let drive = part_drive(k);
    add_unitBar(signal_index(drive, step_index()), step_k(drive, now.F, stressBar));
  }
  let before = load_designBar();
  let added = design_adjoint(now, sums, stressBar);
  store_designBar(
    Design(before.mass + added.mass, before.mu + added.mu, before.lambda + added.lambda),
  );
}

// Pass over particles, run as step −1: what flows from observing the first state.
fn adjoint_begin_run() {
  let bar = with_observation(load_particle(), load_bar());
  store_bar_x(bar.x);
  store_bar_v(bar.v);
}
