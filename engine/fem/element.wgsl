// The one-point element: a square or a cube with one stress, and an energy that resists its hourglass
// modes, which that stress cannot see. See docs/method.md, and model/element_shapes.ts for the modes.
//
// These functions are pure. program.ts unrolls those that the passes call, and derives their adjoints.

// A node's displacement is kept as `far`, a multiple of WRAP cells, plus a remainder `u`. So float32
// resolves strains equally well however far the robot has gone.
fn whole_wraps(u: Vec) -> Vec {
  return WRAP * floor(u / WRAP + 0.5);
}

// The corners' displacements from the first corner's, which is less than half of WRAP away.
fn relative(u: Corners) -> Corners {
  var near: Corners;
  for (var k = 1; k < CORNERS; k++) {
    let apart = u[k] - u[0];
    near[k] = apart - whole_wraps(apart);
  }
  return near;
}

// Each mode of a field, as a signed sum over the corners: the Walsh–Hadamard transform.
fn modes_of(values: Corners) -> Corners {
  var modes = values;
  for (var bit = 1; bit < CORNERS; bit *= 2) {
    for (var k = 0; k < CORNERS; k++) {
      if k / bit % 2 == 0 {
        let low = modes[k];
        modes[k] = modes[k + bit] + low;
        modes[k + bit] -= low;
      }
    }
  }
  return modes;
}

// The transpose of `modes_of`: the forces on the corners, from those on the modes.
fn corners_of(modes: Corners) -> Corners {
  var values = modes;
  for (var bit = 1; bit < CORNERS; bit *= 2) {
    for (var k = 0; k < CORNERS; k++) {
      if k / bit % 2 == 0 {
        let high = values[k + bit];
        values[k + bit] = values[k] + high;
        values[k] -= high;
      }
    }
  }
  return values;
}

// The number of the mode that is linear along each axis, and of each hourglass mode.
const LINEAR = array(1, 2, 4);
const HOURGLASS = array(3, 5, 6, 7);
// The share of the stiffness that each hourglass mode has.
const HOURGLASS_SHARE = array(1.0, 1.0, 1.0, 1.0 / 3.0);

// The linear modes, as the columns of a matrix.
fn linear_part(modes: Corners) -> Mat {
  var columns: Mat;
  for (var axis = 0; axis < DIM; axis++) {
    columns[axis] = modes[LINEAR[axis]];
  }
  return columns;
}

// The gradient of a field in the coordinates at rest.
fn gradient_of(inverse: Mat, values: Corners) -> Mat {
  return linear_part(modes_of(values)) * inverse;
}

fn deformation_of(inverse: Mat, u: Corners) -> Mat {
  return IDENTITY + gradient_of(inverse, relative(u));
}

// A slight viscosity, which quiets vibrations at the scale of the mesh. It acts on the rate of Green's
// strain, so it keeps angular momentum. The division keeps it from growing with the stretch.
fn viscous_stress(element: Element, F: Mat, v: Corners) -> Mat {
  let rate = transpose(F) * gradient_of(element.inverse, v);
  let viscosity = element.viscosity * 2.0 * DIM / (contract(F, F) + DIM);
  return F * (0.5 * viscosity * (rate + transpose(rate)));
}

// What a uniform deformation does to a warped element is no hourglass motion.
fn hourglass_motion(element: Element, modes: Corners, m: i32) -> Vec {
  return modes[HOURGLASS[m]] - linear_part(modes) * element.warp[m];
}

// The forces on the corners from the stress P and from the hourglass energy.
fn corner_forces(element: Element, u: Corners, P: Mat) -> Corners {
  let modes = modes_of(relative(u));
  var forces: Corners;
  var linear = P * transpose(-element.volume * element.inverse);
  for (var m = 0; m < HOURGLASS_MODES; m++) {
    let force = -HOURGLASS_SHARE[m] * element.hourglass * hourglass_motion(element, modes, m);
    forces[HOURGLASS[m]] = force;
    linear -= outer(force, element.warp[m]);
  }
  for (var axis = 0; axis < DIM; axis++) {
    forces[LINEAR[axis]] = linear[axis];
  }
  return corners_of(forces);
}

// The displacement and the velocity of a point. `far` is that of the first corner. The point is a
// blend of the corners, plus a rigid stalk that turns with the element.
fn point_motion(point: Point, far: Vec, u: Corners, v: Corners) -> Observed {
  let near = relative(u);
  var x = u[0];
  var velocity = Vec(0.0);
  for (var k = 0; k < CORNERS; k++) {
    x += point.weights[k] * near[k];
    velocity += point.weights[k] * v[k];
  }
  let F = deformation_of(point.inverse, u);
  let R = rotation(F);
  // The derivative of R in F is symmetric, so its adjoint also gives the rate of R.
  let spin = rotation_adjoint(F, R, gradient_of(point.inverse, v));
  return Observed(far + (x + (R - IDENTITY) * point.stalk), velocity + spin * point.stalk);
}
