// J. x acts on x′ directly, and on both transfers through the weights and through d = x_i − x.
// The slopes are with respect to the particle, which is the opposite sign to the node's.
// `sloped` is slope(stencil, velocity, momentum), for the fields of steps C and of the forward step.

fn step_j(momentum: Field, velocity: Field, nextV: Vec, xBar: Vec, sloped: Sloped) -> Vec {
  let direct = xBar - transpose(velocity.A) * nextV - transpose(momentum.A) * sloped.sums.S0;
  return direct + sloped.slope;
}
