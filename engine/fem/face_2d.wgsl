// A face of a cavity in two dimensions: a segment, with the cavity on its left.

// The forces that a pressure of 1 puts on the corners at x.
fn unit_load(x: FaceCorners) -> FaceCorners {
  let along = x[1] - x[0];
  let half = 0.5 * Vec(along.y, -along.x);
  return FaceCorners(half, half);
}
