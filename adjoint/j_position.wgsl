// J. x acts on x′ directly, and on both transfers through the weights and through d = x_i − x.
// The slopes are with respect to the particle, which is the opposite sign to the node's.

fn step_j(stencil: Stencil, momentum: Field, nextV: Vec, bar: State, sums: Gathered) -> Vec {
  let velocity = velocity_field(bar);
  let direct = bar.x - transpose(velocity.A) * nextV - transpose(momentum.A) * sums.S0;
  return direct + slope(stencil, velocity, momentum);
}
