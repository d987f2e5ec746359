// The box around `point` whose half-sides are `span`.

fn box_depths(collider: Collider, x: Vec) -> Vec {
  return collider.span - abs(x - collider.point);
}

// Exact inside the box; outside, only the sign is.
fn box_distance(collider: Collider, x: Vec) -> f32 {
  return -least(box_depths(collider, x));
}

// That of the nearest face, or the mean of those that tie.
fn box_normal(collider: Collider, x: Vec) -> Vec {
  let depths = box_depths(collider, x);
  let outward = select(Vec(-1.0), Vec(1.0), x >= collider.point);
  let nearest = select(Vec(), outward, depths <= Vec(least(depths) + abs(collider.skin)));
  return nearest / length(nearest);
}
