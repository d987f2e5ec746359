/** The Mooney–Rivlin law: ψ = C₁₀ (Ī₁ − 3) + C₀₁ (Ī₂ − 3). The shear modulus is 2 (C₁₀ + C₀₁). */

import { brief } from "../../common/errors.ts";
import type { MaterialLaw } from "../law.ts";
import { RUBBER_WGSL, rubberPoissonRatio } from "../rubber.ts";

export const mooneyRivlin: MaterialLaw = {
  about: "Rubber at moderate strains, by the constants `c10` and `c01`.",
  parameters: {
    c10: { about: "Mooney–Rivlin's C10, or C1, which multiplies I₁ − 3.", unit: "stress" },
    c01: { about: "Mooney–Rivlin's C01, or C2, which multiplies I₂ − 3.", unit: "stress" },
    poissonRatio: rubberPoissonRatio,
  },
  // Published fits often have one negative constant.
  conflict({ c10, c01 }): string | undefined {
    if (c10 + c01 > 0) return undefined;
    return `wanted c10 + c01, which is half the shear modulus, above 0; got ${brief(c10 + c01)}`;
  },
  wgsl: `${RUBBER_WGSL}
    fn energy(F: Mat, p: Parameters) -> f32 {
      let shear = p.c10 * first_excess(F) + p.c01 * second_excess(F);
      return shear + swelling_energy(F, 2.0 * (p.c10 + p.c01), p.poissonRatio);
    }`,
};
