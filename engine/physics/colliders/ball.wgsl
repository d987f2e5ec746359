// The ball around `point` whose radius is `span.x`.

fn ball_distance(collider: Collider, x: Vec) -> f32 {
  return length(x - collider.point) - collider.span.x;
}

// Zero at the very centre, which has no normal.
fn ball_normal(collider: Collider, x: Vec) -> Vec {
  return (x - collider.point) / max(length(x - collider.point), TINY);
}
