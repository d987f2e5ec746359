// One substep of finite elements: the elements, cavities, loads and tendons add forces to their corners, and then
// the nodes move. The formulas are in element.wgsl, face.wgsl and node.wgsl. node_vectors.ts names
// the vectors that nodes publish and the sums that they collect.

// Why a run stops, in order of precedence.
const INVERTED = 0;
const OVERSTRETCHED = 1;
const OSCILLATING = 2;
const AT_LIMIT = 3;
const DENTED = 4;
const DRIVEN_IN = 5;
// Past this |F|², the corners of an element could be half of WRAP apart.
const MOST_STRETCH = 150.0;
// An element that inverts past this |F|² was drawn out until it had no thickness, and not crushed.
const DRAWN_OUT = 25.0;
// A node that goes this many cells one way, back and forth again, in three substeps, is unstable.
// A shock may turn it once.
const MOST_REVERSAL = 0.02;

fn read_corners(which: i32) -> Corners {
  var values: Corners;
  for (var k = 0; k < CORNERS; k++) {
    values[k] = read_corner(which, k);
  }
  return values;
}

fn add_to_corners(which: i32, values: Corners) {
  for (var k = 0; k < CORNERS; k++) {
    add_to_corner(which, k, values[k]);
  }
}

// The part of a node's vector that a face's corner follows.
fn followed(k: i32, vector: Vec) -> Vec {
  if HAS_MIRRORS {
    return load_projection().follows[k] * vector;
  }
  return vector;
}

fn read_face_corners(which: i32) -> FaceCorners {
  var values: FaceCorners;
  for (var k = 0; k < FACE_CORNERS; k++) {
    values[k] = followed(k, read_corner(which, k));
  }
  return values;
}

fn add_to_face_corners(which: i32, values: FaceCorners) {
  for (var k = 0; k < FACE_CORNERS; k++) {
    add_to_corner(which, k, followed(k, values[k]));
  }
}

// Publishes what the forces and the observations depend on.
fn publish_motion(s: NodeState) {
  publish(DISPLACEMENT, s.u);
  publish(VELOCITY, s.v);
  publish(FAR, s.far);
  if HAS_PLACES {
    publish(PLACE, load_node().position + s.far);
  }
}

// Pass over nodes: publishes a state that no substep has just reached.
fn publish_state() {
  publish_motion(load_now_state());
}

// This element. What is zero in all of a mesh is not read, and the compiler drops the work on it.
fn own_element() -> Element {
  var element = load_element();
  if !HAS_WARPS {
    element.warp = Warps();
  }
  if !HAS_SLANTS {
    var diagonal = Mat();
    for (var axis = 0; axis < DIM; axis++) {
      diagonal += outer(element.inverse[axis] * IDENTITY[axis], IDENTITY[axis]);
    }
    element.inverse = diagonal;
  }
  return element;
}

fn own_material() -> Material {
  return material_of(load_element().parameters, load_now_history());
}

// This element's material, if it has all the time that it needs to relax.
fn relaxed_material() -> Material {
  var material = material_of(load_element().parameters, History());
  material.dt = FOREVER;
  return material;
}

// Pass over elements: gives each the history of having always had its present shape.
fn relax_history() {
  let F = deformation_of(load_element().inverse, read_corners(DISPLACEMENT));
  store_next_history(material_evolve(relaxed_material(), F));
}

// It is not above 0 if an element is inverted or overstretched.
fn health_of(material: Material, F: Mat) -> f32 {
  return min(min(volume_ratio(F), MOST_STRETCH - contract(F, F)), material_slack(material, F));
}

// Pass over elements. With `watch`, it stops the run if an element is inverted or overstretched.
fn element_forces(watch: bool) {
  let element = own_element();
  let u = read_corners(DISPLACEMENT);
  let F = deformation_of(element.inverse, u);
  let material = own_material();
  store_next_history(material_evolve(material, F));
  let P = piola(material, F, step_index()) + viscous_stress(element, F, read_corners(VELOCITY));
  add_to_corners(FORCE, corner_forces(element, u, P));
  if watch {
    let J = volume_ratio(F);
    fail_if(!(J > 0.0) && !(contract(F, F) > DRAWN_OUT), INVERTED);
    fail_if(!(J > 0.0 && contract(F, F) < MOST_STRETCH), OVERSTRETCHED);
    fail_if(!(material_slack(material, F) > 0.0), AT_LIMIT);
    store_report_health(health_of(material, F));
  }
}

// A cavity's actuators see it as one element that is stretched along the first axis alone. Then the
// first entry of their stress is the derivative of their energy in the volume ratio: −pressure.
fn cavity_deformation() -> Mat {
  var F = IDENTITY;
  if HAS_LIQUIDS {
    F[0][0] = read_volume(group_index()) * read_part(group_index()).inverseVolume;
  }
  return F;
}

fn cavity_pressure(F: Mat) -> f32 {
  return -drives_stress(F, step_index())[0][0];
}

// Pass over faces.
fn cavity_forces() {
  let pressure = cavity_pressure(cavity_deformation());
  let far = read_face_corners(FAR);
  let u = read_face_corners(DISPLACEMENT);
  add_to_face_corners(FORCE, pressure_forces(load_face(), far, u, pressure));
}

fn load_level(applied: Load) -> f32 {
  return read_activation(signal_index(applied.channel, step_index())) + applied.steady;
}

// Pass over the nodes that bear loads.
fn load_forces() {
  let applied = read_applied(group_index());
  add_to_corner(FORCE, 0, load_loadedNode().share * load_level(applied) * applied.force);
}

// Pass over bodies, parts and guides, before anything is summed over them. It zeroes the sums, and moves
// each body's frame along with it, so that float32 takes those sums from nearby.
fn clear_sums() {
  let i = item_index();
  let place = read_body(i).place;
  set_frame(i, Frame(peek_node(place).position, peek_now_state(place).far));
  set_moments(i, Moments());
  set_momentsBar(i, Moments());
  set_volume(i, 0.0);
  set_volumeBar(i, 0.0);
  set_guideMoved(i, Vec(0.0));
  set_guideForceBar(i, Vec(0.0));
}

fn cavity_frame() -> Frame {
  return read_frame(read_part(group_index()).body);
}

fn own_volume_share() -> f32 {
  let far = read_face_corners(FAR);
  let u = read_face_corners(DISPLACEMENT);
  return volume_share(load_face(), cavity_frame(), far, u);
}

// Pass over faces.
fn measure_cavities() {
  add_volume(group_index(), own_volume_share());
}

fn position_in_body(node: MeshNode, s: NodeState) -> Vec {
  let frame = read_frame(group_index());
  return node.position - frame.position + (s.far - frame.far) + s.u;
}

// Pass over nodes.
fn measure_bodies() {
  let node = load_node();
  let s = load_now_state();
  add_moments(group_index(), moments_of(node.inverseMass, position_in_body(node, s), s.v));
}

// A node's velocity once internal damping has acted.
fn calm_velocity(node: MeshNode, s: NodeState) -> Vec {
  if !HAS_INTERNAL_DAMPING {
    return s.v;
  }
  let free = read_body(group_index()).free;
  let decay = read_world(0).internalDecay;
  return calmed(read_moments(group_index()), free, decay, position_in_body(node, s), s.v);
}

fn position_in_world(node: MeshNode, s: NodeState) -> Vec {
  return node.position + s.far + s.u;
}

fn take_force() -> Vec {
  if HAS_RIGID_BODIES {
    return load_kept().vector + take_sum(FORCE);
  }
  return take_sum(FORCE);
}

// Pass over nodes. With `watch`, it measures the forces on the supports, and stops the run if a
// node oscillates from substep to substep.
fn move_nodes(watch: bool) {
  let world = read_world(0);
  let node = load_node();
  let s = load_now_state();
  let force = in_water(take_force());
  let held = held_velocity();
  let unheld = accelerated(world, node.inverseMass, calm_velocity(node, s), force);
  let impulse = impulse_per_speed(world, node);
  // Friction must see only the sliding that the clamps and mirrors allow.
  var v = node.free * unheld + held;
  for (var k = 0; k < COLLIDERS; k++) {
    let before = v;
    v = met(k, world.substep, position_in_world(node, s), v);
    if watch && HAS_MOVING_SUPPORTS {
      check_not_driven_in(k, position_in_world(node, s), (1.0 - node.free) * (v - before));
    }
    if watch && HAS_FORCES {
      add_support_force(k, impulse * node.free * (before - v));
    }
  }
  v = node.free * v + held;
  if watch && HAS_FORCES {
    add_holder_forces(impulse * (unheld - v));
  }
  if watch {
    let earlier = s.v - world.substep * node.inverseMass * node.free * s.force;
    let reversal = -world.substep * world.substep * max(dot(v, s.v), dot(s.v, earlier));
    fail_if(!(reversal < MOST_REVERSAL * MOST_REVERSAL), OSCILLATING);
  }
  let u = s.u + world.substep * v;
  let next = NodeState(u - whole_wraps(u), s.far + whole_wraps(u), v, force);
  store_next_state(next);
  publish_motion(next);
}

// Pass over elements: leaves each one's Cauchy stress for the host.
fn report_stress() {
  let element = load_element();
  let F = deformation_of(element.inverse, read_corners(DISPLACEMENT));
  let P = piola(own_material(), F, step_index());
  store_report_stress(cauchy(P, F));
}
