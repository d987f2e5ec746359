// The algebra that is particular to two dimensions. Matrices are indexed [column][row].

const DIM = 2;
alias Vec = vec2f;
alias Mat = mat2x2f;
const IDENTITY = Mat(1.0, 0.0, 0.0, 1.0);

// a bᵀ
fn outer(a: Vec, b: Vec) -> Mat {
  return Mat(a * b.x, a * b.y);
}

// A : B
fn contract(A: Mat, B: Mat) -> f32 {
  return dot(A[0], B[0]) + dot(A[1], B[1]);
}

// The smallest component.
fn least(a: Vec) -> f32 {
  return min(a.x, a.y);
}

// J F⁻ᵀ, which exists for every F.
fn cofactor(F: Mat) -> Mat {
  return Mat(F[1].y, -F[1].x, -F[0].y, F[0].x);
}

// The rotation nearest to F, also where F is inverted.
fn rotation(F: Mat) -> Mat {
  let scaled = F + cofactor(F);
  return scaled * (1.0 / sqrt(max(dot(scaled[0], scaled[0]), TINY)));
}

// The skew matrix W that solves S W + W S = skew, for a symmetric S.
fn solve_spin(S: Mat, skew: Mat) -> Mat {
  return skew * (1.0 / max(trace(S), TINY));
}
