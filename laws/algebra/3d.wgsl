// The algebra that is particular to three dimensions. Matrices are indexed [column][row].

const DIM = 3;
alias Vec = vec3f;
alias Mat = mat3x3f;
const IDENTITY = Mat(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);

// a bᵀ
fn outer(a: Vec, b: Vec) -> Mat {
  return Mat(a * b.x, a * b.y, a * b.z);
}

// A : B
fn contract(A: Mat, B: Mat) -> f32 {
  return dot(A[0], B[0]) + dot(A[1], B[1]) + dot(A[2], B[2]);
}

// The smallest component.
fn least(a: Vec) -> f32 {
  return min(min(a.x, a.y), a.z);
}

// J F⁻ᵀ, which exists for every F.
fn cofactor(F: Mat) -> Mat {
  return Mat(cross(F[1], F[2]), cross(F[2], F[0]), cross(F[0], F[1]));
}

// The rotation nearest to F, also where F is crushed or inverted.
//
// The sum f of F's signed singular values is the largest root of a quartic in F's invariants,
// (f² − |F|²)² − 8 J f − 4 |cof F|², and R = ∂f/∂F. All four roots are real, so Halley's method
// descends to f from any upper bound. The bound used is exact when F has no shear.
fn rotation(F: Mat) -> Mat {
  let cof = cofactor(F);
  let J = volume_ratio(F);
  let stretch = contract(F, F);
  let area = contract(cof, cof);
  var f = sqrt(stretch + 2.0 * sqrt(3.0 * area));
  for (var i = 0; i < ROOT_ITERATIONS; i++) {
    let gap = f * f - stretch;
    let value = 0.25 * gap * gap - 2.0 * J * f - area;
    let rise = f * gap - 2.0 * J;
    f -= value * rise / max(rise * rise - value * (f * f + 0.5 * gap), TINY);
  }
  let scale = 2.0 / max(f * (f * f - stretch) - 2.0 * J, TINY);
  return (F * (0.5 * (f * f + stretch) * IDENTITY - transpose(F) * F) + f * cof) * scale;
}

// The skew matrix W that solves S W + W S = skew, for a symmetric S.
fn solve_spin(S: Mat, skew: Mat) -> Mat {
  let M = trace(S) * IDENTITY - S;
  let axis = cofactor(M) * Vec(skew[1].z, skew[2].x, skew[0].y) / max(volume_ratio(M), TINY);
  return Mat(0.0, axis.z, -axis.y, -axis.z, 0.0, axis.x, axis.y, -axis.x, 0.0);
}
