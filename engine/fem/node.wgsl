// What happens to a node's velocity in a substep. These functions are pure, as in element.wgsl.

// Symplectic Euler, with damping.
fn accelerated(world: World, inverseMass: f32, v: Vec, force: Vec) -> Vec {
  return (v + world.substep * (inverseMass * force + world.gravity)) * world.decay;
}

// The velocity of the node at x after one collider has acted. The node may close its distance in
// this substep, and only the rest of its approach is taken away, so it stops exactly on the surface.
fn touched(collider: Collider, substep: f32, x: Vec, v: Vec) -> Vec {
  let gap = collider_distance(collider, x);
  let normal = collider_normal(collider, x);
  // A node that is only just inside goes back to the surface. One that is deeper goes no further in.
  let closing = select(0.0, gap / substep, gap > -collider.skin) * normal;
  let lands = dot(v + closing, normal) < 0.0;
  let sticks = collider.slippery == 0.0 && gap <= collider.skin;
  let left = collider.slippery * projected(v + closing, normal, collider.friction);
  return select(v, left - closing, lands || sticks);
}

// One node's share of its body's moments, where x is taken from the body's frame.
fn moments_of(inverseMass: f32, x: Vec, v: Vec) -> Moments {
  let mass = 1.0 / inverseMass;
  return Moments(mass, mass * x, mass * v, outer(mass * x, x), outer(mass * v, x));
}

// Internal damping. It acts only on what differs from the rigid motion that has the body's momentum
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
