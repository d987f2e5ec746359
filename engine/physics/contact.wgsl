// What a collider does to the velocity of a node.

// ε of the paper's friction projection: it keeps the direction of sliding finite at rest.
const REST_SPEED_SQUARED = 1e-18;

// A velocity, split against a surface.
struct Sliding {
  // The speed away from the surface.
  rise: f32,
  tangent: Vec,
  speed: f32,
  // The speed along the surface that friction leaves.
  kept: f32,
}

fn sliding(v: Vec, normal: Vec, friction: f32) -> Sliding {
  let rise = dot(v, normal);
  let tangent = v - rise * normal;
  let speed = sqrt(dot(tangent, tangent) + REST_SPEED_SQUARED);
  return Sliding(rise, tangent, speed, max(speed + friction * min(rise, 0.0), 0.0));
}

// What is left of a velocity once it no longer goes into a surface, and friction has acted.
fn projected(v: Vec, normal: Vec, friction: f32) -> Vec {
  let s = sliding(v, normal, friction);
  return s.kept / s.speed * s.tangent + max(s.rise, 0.0) * normal;
}
