/** The paper's material. Its stress is P = 2μ (F − R) + λ (J − 1) cof F, where R is F's rotation. */

import { poissonRatio, waveModulus, youngsModulus } from "../elasticity.ts";
import type { MaterialLaw } from "../law.ts";

export const corotated: MaterialLaw = {
  about: "The paper's material, and the default.",
  parameters: { youngsModulus, poissonRatio },
  waveModulus,
  wgsl: `
    fn energy(F: Mat, p: Parameters) -> f32 {
      let moduli = lame(p.youngsModulus, p.poissonRatio);
      let swelling = volume_ratio(F) - 1.0;
      return moduli.mu * rotation_gap(F) + 0.5 * moduli.lambda * (swelling * swelling);
    }`,
};
