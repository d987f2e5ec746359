// C. v′ and C′ were gathered from the nodes' velocities, so their gradients scatter back.

fn step_c(stencil: Stencil, bar: State) {
  scatter(VELOCITY_BAR, stencil, bar.v, K * bar.C, 0.0);
}
