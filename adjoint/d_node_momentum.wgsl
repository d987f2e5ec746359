// D. v_i = (p_i/m_i + g) decay: the gradients of a node's momentum and of gravity.

struct StepD {
  momentum: Vec,
  gravity: Vec,
}

fn step_d(node: Node, world: World, velocityBar: Vec) -> StepD {
  let undamped = world.decay * velocityBar;
  return StepD(undamped * inverse_mass(node), undamped);
}
