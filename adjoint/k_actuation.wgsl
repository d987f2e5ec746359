// K. One particle's share of the gradient of a drive's signal. The stress is that of this step.
// `actuator_rate` is ∂P/∂a.

fn step_k(drive: Drive, F: Mat, a: f32, stressBar: Mat) -> f32 {
  return contract(stressBar, actuator_rate(drive, F, a));
}
