// The adjoint of engine/fem/observe.wgsl.

fn track_gradient(track: i32, share: f32) -> Observed {
  let bar = read_observedBar(observed_bar_index(track));
  return unfolded(track, Observed(share * bar.x, share * bar.v));
}

// Pass over the nodes of parts. A part's centre depends on their masses too.
fn observe_parts_backward() {
  let centroid = load_centroid();
  let bar = track_gradient(group_index(), centroid.share);
  add_to_corner(DISPLACEMENT_BAR, 0, bar.x);
  add_to_corner(VELOCITY_BAR, 0, bar.v);

  let own = own_node_motion();
  let whole = read_observed(observed_index(step_index(), group_index()));
  let pull = track_gradient(group_index(), read_part(group_index()).inverseMass);
  add_partNodeBar_mass(dot(centroid.offset + own.x - whole.x, pull.x) + dot(own.v - whole.v, pull.v));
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
  let v = read_corners(VELOCITY);
  let point = load_point();
  let bar = point_motion_adjoint(point, read_corner(FAR, 0), u, v, seed);
  add_to_corners(DISPLACEMENT_BAR, bar.u);
  add_to_corners(VELOCITY_BAR, bar.v);
  // Only the turning of the stalk depends on the shape at rest.
  var uBar = bar.u;
  var vBar = bar.v;
  for (var k = 0; k < CORNERS; k++) {
    uBar[k] -= point.weights[k] * seed.x;
    vBar[k] -= point.weights[k] * seed.v;
  }
  add_rest_gradient(deformation_of(point.inverse, u), uBar);
  add_rest_gradient(gradient_of(point.inverse, v), vBar);
}
