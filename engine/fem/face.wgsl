// The faces of cavities. These functions are pure, as in element.wgsl.

// The corners' positions, taken from the first corner's.
fn face_shape(face: Face, far: FaceCorners, u: FaceCorners) -> FaceCorners {
  var x: FaceCorners;
  for (var k = 1; k < FACE_CORNERS; k++) {
    x[k] = face.rest[k] - face.rest[0] + (far[k] - far[0]) + (u[k] - u[0]);
  }
  return x;
}

fn pressure_forces(face: Face, far: FaceCorners, u: FaceCorners, pressure: f32) -> FaceCorners {
  var forces = unit_load(face_shape(face, far, u));
  for (var k = 0; k < FACE_CORNERS; k++) {
    forces[k] *= face.weight * pressure;
  }
  return forces;
}

// The face's share of its cavity's volume, which is ∮ x·n / DIM with x taken from a body's frame.
fn volume_share(face: Face, frame: Frame, far: FaceCorners, u: FaceCorners) -> f32 {
  let first = face.rest[0] - frame.position + (far[0] - frame.far) + u[0];
  let x = face_shape(face, far, u);
  let load = unit_load(x);
  var total = 0.0;
  for (var k = 0; k < FACE_CORNERS; k++) {
    total += dot(first + x[k], load[k]);
  }
  return face.weight * total / DIM;
}

// The mean displacement and velocity of the corners.
fn face_motion(far: FaceCorners, u: FaceCorners, v: FaceCorners) -> Observed {
  var total: Observed;
  for (var k = 0; k < FACE_CORNERS; k++) {
    total.x += far[k] + u[k];
    total.v += v[k];
  }
  return Observed(total.x / FACE_CORNERS, total.v / FACE_CORNERS);
}
