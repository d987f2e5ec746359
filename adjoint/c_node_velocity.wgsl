// C. v′ and C′ were gathered from the nodes' velocities, so their gradients scatter back.

fn velocity_field(bar: State) -> Affine {
  return Affine(bar.v, K * bar.C, 0.0);
}

fn step_c(stencil: Stencil, bar: State) {
  scatter(VELOCITY_BAR, stencil, velocity_field(bar));
}
