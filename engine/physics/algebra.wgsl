// Algebra that reads the same in both dimensions.

// Keeps the unused side of a `select` finite. It is far below anything that affects a result.
const TINY = 1e-30;

fn trace(A: Mat) -> f32 {
  return contract(A, IDENTITY);
}

// J = det F
fn volume_ratio(F: Mat) -> f32 {
  return dot(F[0], cofactor(F)[0]);
}

// The gradient at F of R = rotation(F). An SVD's would be singular at F = I.
fn rotation_adjoint(F: Mat, R: Mat, bar: Mat) -> Mat {
  let local = transpose(R) * bar;
  return R * solve_spin(transpose(R) * F, local - transpose(local));
}

// The stress (J − rest) cof F, which pushes the volume ratio toward `rest`.
fn dilation(F: Mat, rest: f32) -> Mat {
  return (volume_ratio(F) - rest) * cofactor(F);
}

fn dilation_adjoint(F: Mat, rest: f32, bar: Mat) -> Mat {
  let cof = cofactor(F);
  return contract(bar, cof) * cof + (volume_ratio(F) - rest) * cofactor_adjoint(F, bar);
}

// 1 if true, 0 if false.
fn indicator(condition: bool) -> f32 {
  return select(0.0, 1.0, condition);
}
