// K. One particle's share of the gradient of a drive's signal. The stress is that of this step.

fn step_k(drive: Drive, F: Mat, stressBar: Mat) -> f32 {
  return contract(stressBar, actuator_rate(drive.kind, F, drive));
}
