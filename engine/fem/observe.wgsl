// Each part's centre and its velocity, and each marker's, kept for every step. A position is taken
// from the anchor of its part, or from where its marker starts. The nodes have published their state.

// A motion of the elements as that of the whole robot, which includes their images in any mirrors.
fn unfolded(track: i32, motion: Observed) -> Observed {
  if HAS_MIRRORS {
    return Observed(read_trackFold(track) * motion.x, read_trackFold(track) * motion.v);
  }
  return motion;
}

fn add_to_track(track: i32, centroid: Centroid, motion: Observed) {
  let x = centroid.offset + motion.x;
  let share = centroid.share;
  add_observed(observed_index(step_index(), track), unfolded(track, Observed(share * x, share * motion.v)));
}

fn own_node_motion() -> Observed {
  return Observed(read_corner(FAR, 0) + read_corner(DISPLACEMENT, 0), read_corner(VELOCITY, 0));
}

// Pass over the nodes of parts: the centre of mass of each solid part.
fn observe_parts() {
  add_to_track(group_index(), load_centroid(), own_node_motion());
}

// Pass over faces: the centre of each cavity's walls.
fn observe_cavities() {
  let u = read_face_corners(DISPLACEMENT);
  let motion = face_motion(read_face_corners(FAR), u, read_face_corners(VELOCITY));
  add_to_track(group_index(), load_faceCentroid(), motion);
}

// Pass over markers, each of which is a group of its own.
fn observe_markers() {
  let u = read_corners(DISPLACEMENT);
  let motion = point_motion(load_point(), read_corner(FAR, 0), u, read_corners(VELOCITY));
  let track = PARTS + group_index();
  add_observed(observed_index(step_index(), track), unfolded(track, motion));
}
