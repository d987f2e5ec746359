// L. Back through one collider, at the velocity v that entered it. Where the projection has a
// corner (just touching, or just stopped), the derivative of the flat side is taken.

struct StepL {
  velocity: Vec,
  friction: f32,
}

fn step_l(collider: Collider, site: Site, v: Vec, bar: Vec) -> StepL {
  let normal = surface_normal(collider, site);
  let s = sliding(v, normal, collider.friction);
  let direction = s.tangent / s.speed;
  let ratio = s.kept / s.speed;
  let along = dot(bar, direction);
  let keptBar = select(0.0, along, s.kept > 0.0);
  let tangentBar = ratio * bar + (keptBar - ratio * along) * direction;
  let riseBar = select(0.0, keptBar * collider.friction, s.rise < 0.0)
    + select(0.0, dot(bar, normal), s.rise > 0.0);
  let projectedBar = tangentBar + (riseBar - dot(tangentBar, normal)) * normal;
  let held = holds(collider, site.x);
  return StepL(
    select(bar, collider.slippery * projectedBar, held),
    select(0.0, collider.slippery * keptBar * min(s.rise, 0.0), held),
  );
}
