// B. F′ = (I + C′) F, so the gradient of F′ adds to the one that C′ has from later steps.

fn step_b(bar: State, F: Mat) -> Mat {
  return bar.C + bar.F * transpose(F);
}
