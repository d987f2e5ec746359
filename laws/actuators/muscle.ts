/** A muscle of strength s along the fibre f. Its stress is P = a s F f fᵀ. */

import type { ActuatorLaw } from "../law.ts";

export const muscle: ActuatorLaw<{ fibre: number[]; strength: number; relative?: boolean }> = {
  about: "A stress along a fibre. A positive signal contracts it.",
  parameters: {
    fibre: { about: "The direction along which the muscle contracts.", form: "direction" },
    strength: { about: "The muscle's stress at a signal of 1.", unit: "stress" },
    relative: {
      about: "Counts the strength in multiples of the Young's modulus of the part's material.",
      form: "flag",
    },
  },
  peakStress: ({ strength }) => Math.abs(strength),
  wgsl: `
    fn energy(F: Mat, p: Parameters, a: f32) -> f32 {
      let along = F * p.fibre;
      return 0.5 * a * p.strength * dot(along, along);
    }`,
};
