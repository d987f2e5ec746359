/**
 * A liquid of bulk modulus κ that seeks the volume ratio 1 + a e. Its stress is
 * P = κ (J − 1 − a e) cof F.
 */

import type { ActuatorLaw } from "../law.ts";

export const hydraulic: ActuatorLaw<{ bulkModulus: number; expansion: number }> = {
  about: "A liquid that fills a cavity, and whose volume follows the signal.",
  parameters: {
    bulkModulus: {
      about: "How hard the liquid resists a change of volume.",
      unit: "stress",
      above: 0,
    },
    expansion: { about: "The share by which the liquid swells at a signal of 1." },
  },
  peakStress: ({ bulkModulus }) => bulkModulus,
  alwaysStiff: true,
  fillsCavity: true,
  wgsl: `
    fn energy(F: Mat, p: Parameters, a: f32) -> f32 {
      let excess = volume_ratio(F) - (1.0 + a * p.expansion);
      return 0.5 * p.bulkModulus * (excess * excess);
    }`,
};
