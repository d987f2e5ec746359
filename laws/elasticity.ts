/** Young's modulus and Poisson's ratio, which several materials take as their parameters. */

import type { MaterialValues, Parameter } from "./law.ts";

export const youngsModulus: Parameter = {
  about: "Young's modulus E: the stiffness, as a stress.",
  unit: "stress",
  above: 0,
};

export const poissonRatio: Parameter = {
  about: "Poisson's ratio ν, above -1 and below 0.5. Default 0.49 for the models " +
    '"yeoh", "mooney-rivlin" and "gent", and otherwise 0.3.',
  above: -1,
  below: 0.5,
  default: 0.3,
  wanted: "a ratio above -1 and below 0.5 (for rubber, try 0.45)",
};

/** 2μ + dim λ, the stiffness of uniform swelling; or 2μ, that of shear, where λ is negative. */
export function waveModulus(values: MaterialValues, dim: number): number {
  const nu = values.poissonRatio;
  const lambdaPerModulus = nu / ((1 + nu) * (1 - 2 * nu));
  return values.youngsModulus * (1 / (1 + nu) + dim * Math.max(lambdaPerModulus, 0));
}
