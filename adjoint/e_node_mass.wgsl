// E. The gradient of a node's mass. The velocity here is p_i/m_i, before gravity and colliders.

fn step_e(node: Node, momentumBar: Vec) -> f32 {
  return -dot(node.u * inverse_mass(node), momentumBar);
}
