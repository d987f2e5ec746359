// How a particle meets the grid. Lengths are in cells. A particle's stencil is the 3^DIM nodes
// around it, each with a quadratic B-spline weight w and an offset d = node − particle. A node
// holds a vector u and a scalar t. The back ends supply these sums over a stencil:
//
//   scatter(grid, stencil, field)      node += w (a + A d, s)
//   gather(grid, stencil)              the sums of `Gathered`
//   gather_gradient(stencil, fields)   Σ ∂w/∂x (u·(a + A d) + t s), over every grid that is gathered
//                                      from, each with its own field; and each grid's `gather`

struct Node {
  u: Vec,
  t: f32,
}

// An affine field around a particle. Its value at a node is (a + A d, s).
struct Affine {
  a: Vec,
  A: Mat,
  s: f32,
}

// One for each grid that is gathered from.
alias Affines = array<Affine, GATHER_GRIDS>;

struct Gathered {
  // Σ w u
  S0: Vec,
  // Σ w u dᵀ
  S1: Mat,
  // Σ w t
  T: f32,
}

struct GatherGradient {
  gradient: Vec,
  sums: array<Gathered, GATHER_GRIDS>,
}

// One value per axis, for each of the three layers of nodes along it.
struct Layers {
  below: Vec,
  level: Vec,
  above: Vec,
}

struct Stencil {
  // The nearest node, in whole numbers.
  node: Vec,
  // particle − node, within ±½.
  offset: Vec,
  w: Layers,
  // ∂w/∂x of the particle.
  dw: Layers,
}

fn stencil_around(node: Vec, f: Vec) -> Stencil {
  let back = f - 0.5;
  let ahead = f + 0.5;
  return Stencil(
    node,
    f,
    Layers(0.5 * back * back, 0.75 - f * f, 0.5 * ahead * ahead),
    Layers(back, -2.0 * f, ahead),
  );
}

// A particle is at home + x, where home is the node nearest to its start. Keeping x small keeps
// its precision the same anywhere on any grid.
fn stencil_at(home: Vec, x: Vec) -> Stencil {
  let cells = floor(x + 0.5);
  return stencil_around(home + cells, x - cells);
}
