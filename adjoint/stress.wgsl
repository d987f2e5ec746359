// The adjoint of engine/physics/stress.wgsl, in this step, for both solvers.

// What the gradient of the actuators' stress gives F.
fn drives_adjoint(F: Mat, stressBar: Mat) -> Mat {
  var bar = Mat();
  for (var k = 0; k < DRIVES; k++) {
    let drive = part_drive(k);
    bar += actuator_adjoint(drive, F, signal_of(drive, step_index()), stressBar);
  }
  return bar;
}

// What the gradients of the whole stress and of the next history give F and the material.
fn piola_adjoint(material: Material, F: Mat, stressBar: Mat, historyBar: History) -> MaterialBar {
  var bar = material_adjoint(material, F, stressBar, historyBar);
  bar.F += drives_adjoint(F, stressBar);
  return bar;
}

// Step K, for each of the part's drives.
fn add_signal_gradients(F: Mat, stressBar: Mat) {
  for (var k = 0; k < DRIVES; k++) {
    let drive = part_drive(k);
    let signalBar = step_k(drive, F, signal_of(drive, step_index()), stressBar);
    add_activationBar(signal_index(drive.channel, step_index()), signalBar);
  }
}
