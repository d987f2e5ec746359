// The half-space behind the plane through `point`, whose unit normal is `span`.

fn plane_distance(collider: Collider, x: Vec) -> f32 {
  return dot(x - collider.point, collider.span);
}

fn plane_normal(collider: Collider, x: Vec) -> Vec {
  return collider.span;
}
