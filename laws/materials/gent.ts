/** Gent's law for rubber whose chains reach their full length: ψ = −μ Jₘ/2 ln(1 − (Ī₁ − 3)/Jₘ). */

import type { MaterialLaw } from "../law.ts";
import { RUBBER_WGSL, rubberPoissonRatio } from "../rubber.ts";

/** A run stops once less than this share of Jₘ is left. The stress has then risen a hundredfold. */
export const LEAST_RESERVE = 0.01;

export const gent: MaterialLaw = {
  about: "Rubber that stiffens toward a limit of stretch, by the constants `mu` and `jm`.",
  parameters: {
    mu: { about: "Gent's μ: the shear modulus.", unit: "stress", above: 0 },
    jm: { about: "Gent's Jm: the value of I₁ − 3 at which the stress is infinite.", above: 0 },
    poissonRatio: rubberPoissonRatio,
  },
  hasLimit: true,
  wgsl: `${RUBBER_WGSL}
    const LEAST_RESERVE = ${LEAST_RESERVE};

    fn slack(F: Mat, p: Parameters) -> f32 {
      return 1.0 - first_excess(F) / p.jm - LEAST_RESERVE;
    }

    fn energy(F: Mat, p: Parameters) -> f32 {
      // The logarithm goes on along its tangent, so that the step which ends a run is finite.
      let reserve = 1.0 - first_excess(F) / p.jm;
      let within = max(reserve, LEAST_RESERVE);
      let logarithm = log(within) + min(reserve - LEAST_RESERVE, 0.0) / LEAST_RESERVE;
      return -0.5 * p.mu * p.jm * logarithm + swelling_energy(F, p.mu, p.poissonRatio);
    }`,
};
