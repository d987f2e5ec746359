// H. F acts three times: on F′ = (I + C′) F, on the stress P(F), and as the Fᵀ in P Fᵀ.

// `lawsBar` is what the gradient of the stress gives F, through the material and the actuators.
fn step_h(p: Particle, P: Mat, nextC: Mat, nextBar: Mat, sums: Gathered, lawsBar: Mat) -> Mat {
  let carried = nextBar + transpose(nextC) * nextBar;
  let lever = transpose(-K * p.volume * sums.S1) * P;
  return carried + lever + lawsBar;
}
