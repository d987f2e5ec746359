// One substep of finite elements, backward. On entry `bar` and the two sums that end in _BAR together hold
// the gradient of the state after the substep; on exit, that of the state before it. The functions
// that end in `_adjoint` and are not written here are derived, by engine/fem/program.ts.

// Pass over nodes: back through `move_nodes`, to the gradient of the force.
fn move_nodes_backward() {
  let world = read_world(0);
  let node = load_node();
  let s = load_now_state();
  let force = load_next_state().force;
  let x = position_in_world(node, s);
  let calm = calm_velocity(node, s);
  var v: array<Vec, VELOCITIES>;
  v[0] = accelerated(world, node.inverseMass, calm, force);
  for (var k = 0; k < COLLIDERS; k++) {
    v[k + 1] = touched(read_collider(k), world.substep, x, v[k]);
  }

  // Sums over a whole run are spread over several rows, so that float32 keeps their small terms.
  let row = step_index() % SUM_ROWS;
  let bar = load_bar();
  var uBar = bar.u + take_sum(DISPLACEMENT_BAR);
  var vBar = node.free * (bar.v + take_sum(VELOCITY_BAR) + world.substep * uBar);
  for (var k = COLLIDERS - 1; k >= 0; k--) {
    let contact = touched_adjoint(read_collider(k), world.substep, x, v[k], vBar);
    add_frictionBar(row * COLLIDERS + k, contact.friction);
    uBar += contact.x;
    vBar = contact.v;
  }
  let motion = accelerated_adjoint(world, node.inverseMass, calm, force, vBar);
  add_gravityBar(row, motion.gravity);
  add_bar_inverseMass(motion.inverseMass);
  vBar = motion.v;
  if HAS_INTERNAL_DAMPING {
    let body = group_index();
    let free = read_body(body).free;
    let inBody = position_in_body(node, s);
    let damping = calmed_adjoint(read_moments(body), free, world.internalDecay, inBody, s.v, vBar);
    add_momentsBar(body, damping.moments);
    uBar += damping.x;
    vBar = damping.v;
  }
  store_bar_u(uBar);
  store_bar_v(vBar);
  publish_motion(s);
  publish(FORCE_BAR, motion.force);
}

// Pass over nodes: back through `measure_bodies`.
fn measure_bodies_backward() {
  let node = load_node();
  let s = load_now_state();
  let momentsBar = read_momentsBar(group_index());
  let bar = moments_of_adjoint(node.inverseMass, position_in_body(node, s), s.v, momentsBar);
  add_bar_u(bar.x);
  add_bar_v(bar.v);
  add_bar_inverseMass(bar.inverseMass);
}

// Pass over elements: back through `element_forces`.
fn element_forces_backward() {
  let element = load_element();
  let u = read_corners(DISPLACEMENT);
  let F = deformation_of(element.inverse, u);
  let material = material_of(element.parameters, load_now_history());
  // The forces are linear in the stress, so their adjoint does not depend on it.
  let forces = corner_forces_adjoint(element, u, Mat(), read_corners(FORCE_BAR));
  let laws = piola_adjoint(material, F, forces.P, load_elementBar().history);
  let viscous = viscous_stress_adjoint(element, F, read_corners(VELOCITY), forces.P);
  let strain = deformation_of_adjoint(element.inverse, u, laws.F + viscous.F);
  add_to_corners(VELOCITY_BAR, viscous.v);
  for (var k = 0; k < CORNERS; k++) {
    add_to_corner(DISPLACEMENT_BAR, k, forces.u[k] + strain.u[k]);
  }
  add_signal_gradients(F, forces.P);
  store_elementBar_history(laws.history);
  add_elementBar_parameters(laws.parameters);
  add_elementBar_hourglass(forces.hourglass);
  add_elementBar_viscosity(viscous.viscosity);
}

// Pass over faces: back through `cavity_forces`.
fn cavity_forces_backward() {
  let F = cavity_deformation();
  let far = read_face_corners(FAR);
  let u = read_face_corners(DISPLACEMENT);
  let forceBar = read_face_corners(FORCE_BAR);
  let bar = pressure_forces_adjoint(load_face(), far, u, cavity_pressure(F), forceBar);
  add_to_face_corners(DISPLACEMENT_BAR, bar.u);
  var stressBar = Mat();
  stressBar[0][0] = -bar.pressure;
  add_signal_gradients(F, stressBar);
  if HAS_LIQUIDS {
    let ratioBar = drives_adjoint(F, stressBar)[0][0];
    add_volumeBar(group_index(), ratioBar * read_part(group_index()).inverseVolume);
  }
}

// Pass over the nodes that bear loads: back through `load_forces`.
fn load_forces_backward() {
  let applied = read_applied(group_index());
  let bar = load_loadedNode().share * read_corner(FORCE_BAR, 0);
  add_loadForceBar(step_index() % SUM_ROWS * LOADS + group_index(), load_level(applied) * bar);
  add_activationBar(signal_index(applied.channel, step_index()), dot(applied.force, bar));
}

// Pass over faces: back through `measure_cavities`. The derivative of a volume is a pressure's load.
fn measure_cavities_backward() {
  let far = read_face_corners(FAR);
  let u = read_face_corners(DISPLACEMENT);
  let load = pressure_forces(load_face(), far, u, read_volumeBar(group_index()));
  add_to_face_corners(DISPLACEMENT_BAR, load);
}

// The adjoints of observe.wgsl follow.

fn track_gradient(track: i32, share: f32) -> Observed {
  let bar = read_observedBar(observed_bar_index(track));
  return Observed(share * bar.x, share * bar.v);
}

// Pass over elements. A part's centre depends on the masses of its elements too.
fn observe_elements_backward() {
  let far = read_corner(FAR, 0);
  let u = read_corners(DISPLACEMENT);
  let v = read_corners(VELOCITY);
  let centroid = load_centroid();
  let bar = centroid_motion_adjoint(far, u, v, track_gradient(group_index(), centroid.share));
  add_to_corners(DISPLACEMENT_BAR, bar.u);
  add_to_corners(VELOCITY_BAR, bar.v);

  let own = centroid_motion(far, u, v);
  let whole = read_observed(observed_index(step_index(), group_index()));
  let pull = track_gradient(group_index(), read_part(group_index()).inverseMass);
  add_elementBar_mass(dot(centroid.offset + own.x - whole.x, pull.x) + dot(own.v - whole.v, pull.v));
}

// Pass over faces.
fn observe_cavities_backward() {
  let far = read_face_corners(FAR);
  let u = read_face_corners(DISPLACEMENT);
  let seed = track_gradient(group_index(), load_faceCentroid().share);
  let bar = face_motion_adjoint(far, u, read_face_corners(VELOCITY), seed);
  add_to_face_corners(DISPLACEMENT_BAR, bar.u);
  add_to_face_corners(VELOCITY_BAR, bar.v);
}

// Pass over markers.
fn observe_markers_backward() {
  let u = read_corners(DISPLACEMENT);
  let seed = track_gradient(PARTS + group_index(), 1.0);
  let bar = point_motion_adjoint(load_point(), read_corner(FAR, 0), u, read_corners(VELOCITY), seed);
  add_to_corners(DISPLACEMENT_BAR, bar.u);
  add_to_corners(VELOCITY_BAR, bar.v);
}

// Pass over nodes: moves both sums into `bar`.
fn collect_gradients() {
  add_bar_u(take_sum(DISPLACEMENT_BAR));
  add_bar_v(take_sum(VELOCITY_BAR));
}
