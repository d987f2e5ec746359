// The controller's network. A row of the table `activation` holds its inputs and layers for
// one period.

// Where a layer's numbers are. Its inputs end in a constant 1, whose weight is the bias.
struct Layer {
  firstWeight: i32,
  firstInput: i32,
  inputs: i32,
  outputs: i32,
}

// Where a part's or a marker's observation of step n is, in the table `observed`.
fn observed_index(n: i32, track: i32) -> i32 {
  return n * TRACKS + track;
}

fn activation_row() -> i32 {
  return step_index() / PERIOD * ROW_LENGTH;
}

fn input_index(layer: Layer, j: i32) -> i32 {
  return activation_row() + layer.firstInput + j;
}

fn output_index(layer: Layer, i: i32) -> i32 {
  return input_index(layer, layer.inputs + i);
}

fn weight_index(layer: Layer, i: i32, j: i32) -> i32 {
  return layer.firstWeight + i * layer.inputs + j;
}

// Where the item's part has its centre among the inputs, after the target. Its velocity follows.
fn sensor_index() -> i32 {
  return activation_row() + DIM + 2 * DIM * item_index();
}

// Pass over parts: shows the controller each centre and velocity, in the scene's units.
fn sense() {
  let world = read_world(0);
  let observed = read_observed(observed_index(step_index(), item_index()));
  let centre = world.origin + world.dx * (read_part(item_index()).anchor + observed.x);
  let velocity = world.unitSpeed * observed.v;
  for (var axis = 0; axis < DIM; axis++) {
    set_activation(sensor_index() + axis, centre[axis]);
    set_activation(sensor_index() + DIM + axis, velocity[axis]);
  }
}

// Pass over a layer's outputs.
fn activate(layer: Layer) {
  let i = item_index();
  var total = 0.0;
  for (var j = 0; j < layer.inputs; j++) {
    total += read_weight(weight_index(layer, i, j)) * read_activation(input_index(layer, j));
  }
  // tanh is ±1 to the last bit beyond 20, where some GPUs would overflow to NaN.
  set_activation(output_index(layer, i), tanh(clamp(total, -20.0, 20.0)));
}
