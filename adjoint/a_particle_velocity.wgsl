// A. x′ = x + v′, so the gradient of x′ adds to the one that v′ has from later steps.

fn step_a(bar: State) -> Vec {
  return bar.v + bar.x;
}
