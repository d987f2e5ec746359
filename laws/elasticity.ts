/** Young's modulus and Poisson's ratio, which several materials take as their parameters. */

import type { Lame, Parameter } from "./law.ts";

export const youngsModulus: Parameter = {
  about: "Young's modulus E: the stiffness, as a stress.",
  unit: "stress",
  above: 0,
};

export const poissonRatio: Parameter = {
  about: "Poisson's ratio ν, above -1 and below 0.5. For rubber, try 0.45. Default 0.3.",
  above: -1,
  below: 0.5,
  default: 0.3,
  wanted: "a ratio above -1 and below 0.5 (for rubber, try 0.45)",
};

/** Lamé's parameters, with plane strain in 2D. The WGSL's `lame` is the same on the device. */
export function lame({ youngsModulus, poissonRatio }: Readonly<Record<string, number>>): Lame {
  return {
    mu: youngsModulus / (2 * (1 + poissonRatio)),
    lambda: youngsModulus * poissonRatio / ((1 + poissonRatio) * (1 - 2 * poissonRatio)),
  };
}
