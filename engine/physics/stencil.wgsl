// How particles meet the grid, and the types of the primitives that each back end supplies.
// Lengths are in cells and times in steps, so dx = dt = 1. Over the 3^DIM nodes of a stencil,
// with weight w and d = node − particle:
//
//   scatter(grid, stencil, field)       node += w (a + A d, s)
//   gather(grid, stencil) -> Gathered   the sums below, over nodes (u, t)
//   slope(stencil, field0, field1) -> Sloped
//                                       Σ ∂w/∂x (u·(a + A d) + t s), over both settled grids,
//                                       each against its own field; and gather(1, stencil)

// The inverse of the quadratic B-spline's second moment, 4/dx².
const K = 4.0;

// Grids that are scattered to, and emptied by `take`. Only the first need keep its scalar.
const MOMENTUM = 0;
const VELOCITY_BAR = 1;
// Settled grids, which are filled by `put`, and gathered from. Only the second need keep its scalar.
const VELOCITY = 0;
const MOMENTUM_BAR = 1;

struct Node {
  u: Vec,
  t: f32,
}

// The value (a + A d, s) around a particle.
struct Field {
  a: Vec,
  A: Mat,
  s: f32,
}

struct Gathered {
  // Σ w u
  S0: Vec,
  // Σ w u dᵀ
  S1: Mat,
  // Σ w t
  T: f32,
}

struct Sloped {
  slope: Vec,
  sums: Gathered,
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
