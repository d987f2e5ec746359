// J. x acts on x′ directly, and on both transfers through the weights and through d = x_i − x.
// The weights' derivatives are with respect to the particle: the opposite sign to the node's.
//
// `velocity` is the field that step C scattered, and `momentum` the one that the forward step did.
// `grids` is what `gather_gradient` returns for those two.

fn step_j(velocity: Affine, momentum: Affine, nextV: Vec, xBar: Vec, grids: GatherGradient) -> Vec {
  let momentumBar = grids.sums[MOMENTUM_BAR].S0;
  let direct = xBar - transpose(velocity.A) * nextV - transpose(momentum.A) * momentumBar;
  return direct + grids.gradient;
}
