/** Lamé's parameters for a Young's modulus of 1 (plane strain in 2D), and their slopes in ν. */

export function unitMu(nu: number): number {
  return 1 / (2 * (1 + nu));
}

export function unitLambda(nu: number): number {
  return nu / ((1 + nu) * (1 - 2 * nu));
}

export function unitMuSlope(nu: number): number {
  return -1 / (2 * (1 + nu) ** 2);
}

export function unitLambdaSlope(nu: number): number {
  return (1 + 2 * nu * nu) / ((1 + nu) * (1 - 2 * nu)) ** 2;
}
