/**
 * Yeoh's law for rubber: ψ = Σ cₖ (Ī − 3)ᵏ + κ/2 (J − 1)², where Ī = J^(−2/3) tr FᵀF and k runs from
 * 1 to 3. The bulk modulus κ is the one that gives Poisson's ratio at small strains, where μ = 2 c₁.
 */

import { poissonRatio } from "../elasticity.ts";
import type { MaterialLaw } from "../law.ts";

export const yeoh: MaterialLaw = {
  about: "Rubber and silicone at large strains, by the constants `c1`, `c2` and `c3`.",
  parameters: {
    c1: { about: "Yeoh's first constant: half the shear modulus.", unit: "stress", above: 0 },
    c2: { about: "Yeoh's second constant. Default 0.", unit: "stress", default: 0 },
    c3: { about: "Yeoh's third constant. Default 0.", unit: "stress", default: 0 },
    poissonRatio,
  },
  wgsl: `
    fn energy(F: Mat, p: Parameters) -> f32 {
      let J = volume_ratio(F);
      // The law has no meaning for a particle that is crushed flat or inverted.
      let size = cube_root(max(J, 1e-6));
      // In 2D the stretch out of the plane is 1.
      let excess = (contract(F, F) + (3 - DIM)) / (size * size) - 3.0;
      let bulk = 2.0 * p.c1 * (1.0 + p.poissonRatio) / (3.0 * (0.5 - p.poissonRatio));
      return excess * (p.c1 + excess * (p.c2 + excess * p.c3)) + 0.5 * bulk * pow(J - 1.0, 2.0);
    }`,
};
