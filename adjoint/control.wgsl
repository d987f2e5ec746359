// The adjoint of engine/physics/control.wgsl: back through the controller's network, and through
// what it observes.

// Where the gradient of this step's observation of a part or a marker is, in `observedBar`.
fn observed_bar_index(track: i32) -> i32 {
  return observed_index(step_index() % WINDOW, track);
}

// Pass over a layer's inputs: each item owns one column of the weights.
fn activate_adjoint(layer: Layer) {
  let j = item_index();
  let z = read_activation(input_index(layer, j));
  var zBar = 0.0;
  for (var i = 0; i < layer.outputs; i++) {
    let a = read_activation(output_index(layer, i));
    let totalBar = read_activationBar(output_index(layer, i)) * (1.0 - a * a);
    let at = weight_index(layer, i, j);
    zBar += read_weight(at) * totalBar;
    set_weightBar(at, read_weightBar(at) + totalBar * z);
  }
  set_activationBar(input_index(layer, j), zBar);
}

// Pass over parts: from the gradient of what the controller saw to that of the part's observation.
fn sense_adjoint() {
  let world = read_world(0);
  let at = observed_bar_index(item_index());
  var bar = read_observedBar(at);
  // Direct3D's compiler cannot write `bar.x[axis]`, so whole vectors are added.
  for (var axis = 0; axis < DIM; axis++) {
    bar.x += world.dx * read_activationBar(sensor_index() + axis) * IDENTITY[axis];
    bar.v += world.unitSpeed * read_activationBar(sensor_index() + DIM + axis) * IDENTITY[axis];
  }
  set_observedBar(at, bar);
}
