// The passes of tendons. A guide is a weighted mean of some nodes, and each of those is a member of its
// group. The formulas are in tendon.wgsl.

fn own_guide() -> Guide {
  return read_guide(group_index());
}

// Where a guide's sums are, in the tables `guideMoved` and `guideForceBar`.
fn guide_slot(guide: Guide) -> i32 {
  return guide.tendon * GUIDES + guide.place;
}

// Pass over the guides' nodes. Displacements are taken from the frame of the tendon's body.
fn measure_guides() {
  let guide = own_guide();
  let frame = read_frame(guide.body);
  let moved = read_corner(FAR, 0) - frame.far + read_corner(DISPLACEMENT, 0);
  add_guideMoved(guide_slot(guide), load_guideNode().share * moved);
}

fn moved_path(guide: Guide) -> TendonPath {
  var moved: TendonPath;
  for (var k = 0; k < GUIDES; k++) {
    moved[k] = read_guideMoved(guide.tendon * GUIDES + k);
  }
  return moved;
}

fn own_entry(guide: Guide, path: TendonPath) -> Vec {
  var own = Vec(0.0);
  for (var k = 0; k < GUIDES; k++) {
    own = select(own, path[k], f32(k) == guide.number);
  }
  return own;
}

fn tendon_signal(guide: Guide) -> f32 {
  return read_activation(signal_index(guide.channel, step_index()));
}

// Pass over the guides' nodes.
fn tendon_forces() {
  let guide = own_guide();
  let forces = guide_forces(read_tendon(guide.tendon), moved_path(guide), tendon_signal(guide));
  add_to_corner(FORCE, 0, load_guideNode().share * own_entry(guide, forces));
}
