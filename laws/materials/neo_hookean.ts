/**
 * The stable neo-Hookean material, whose energy is a polynomial in F. Its stress is
 * P = μ (F − cof F) + (λ + μ)(J − 1) cof F.
 */

import { poissonRatio, waveModulus, youngsModulus } from "../elasticity.ts";
import type { MaterialLaw } from "../law.ts";

export const neoHookean: MaterialLaw = {
  about: "Cheaper to compute, and survives inversion.",
  parameters: { youngsModulus, poissonRatio },
  waveModulus,
  wgsl: `
    fn energy(F: Mat, p: Parameters) -> f32 {
      let moduli = lame(p.youngsModulus, p.poissonRatio);
      let swelling = volume_ratio(F) - 1.0;
      let shear = 0.5 * (contract(F, F) - DIM) - swelling;
      return moduli.mu * shear + 0.5 * (moduli.lambda + moduli.mu) * (swelling * swelling);
    }`,
};
