/** Yeoh's law for rubber: ψ = Σ cₖ (Ī₁ − 3)ᵏ, for k from 1 to 3. The shear modulus is 2 c₁. */

import type { MaterialLaw } from "../law.ts";
import { RUBBER_WGSL, rubberPoissonRatio } from "../rubber.ts";

export const yeoh: MaterialLaw = {
  about: "Rubber and silicone at large strains, by the constants `c1`, `c2` and `c3`.",
  parameters: {
    c1: { about: "Yeoh's C1, or C10: half the shear modulus.", unit: "stress", above: 0 },
    c2: { about: "Yeoh's C2, or C20. Default 0.", unit: "stress", default: 0 },
    c3: { about: "Yeoh's C3, or C30. Default 0.", unit: "stress", default: 0 },
    poissonRatio: rubberPoissonRatio,
  },
  wgsl: `${RUBBER_WGSL}
    fn energy(F: Mat, p: Parameters) -> f32 {
      let excess = first_excess(F);
      let shear = excess * (p.c1 + excess * (p.c2 + excess * p.c3));
      return shear + swelling_energy(F, 2.0 * p.c1, p.poissonRatio);
    }`,
};
