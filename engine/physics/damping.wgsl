// Internal damping, which quiets a body without slowing it. These functions are pure.

// One node's or particle's share of its body's moments, where x is taken from the body's frame.
fn moments_of(inverseMass: f32, x: Vec, v: Vec) -> Moments {
  let mass = 1.0 / inverseMass;
  return Moments(mass, mass * x, mass * v, outer(mass * x, x), outer(mass * v, x));
}

// A velocity once damped. Damping acts only on what differs from the rigid motion that has the body's momentum
// and angular momentum, so it keeps both. A body that is pinned, with `free` of 0, has no such motion.
fn calmed(moments: Moments, free: f32, decay: f32, x: Vec, v: Vec) -> Vec {
  let centre = moments.position / moments.mass;
  let spread = moments.spread - outer(moments.position, centre);
  let swirl = moments.swirl - outer(moments.momentum, centre);
  // The matrices are brought near 1, since `solve_spin` takes their cubes.
  let scale = 1.0 / trace(spread);
  let spin = solve_spin(scale * spread, scale * (swirl - transpose(swirl)));
  let rigid = free * (moments.momentum / moments.mass + spin * (x - centre));
  return rigid + decay * (v - rigid);
}
