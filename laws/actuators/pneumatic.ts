/** A pressure p in the soft filling of a cavity. Its stress is P = −a p cof F. */

import type { ActuatorLaw } from "../law.ts";

export const pneumatic: ActuatorLaw<{ pressure: number }> = {
  about: "A pressure in a soft part that fills a cavity. A positive signal inflates it.",
  parameters: {
    pressure: { about: "The pressure at a signal of 1.", unit: "stress" },
  },
  peakStress: ({ pressure }) => Math.abs(pressure),
  fillsCavity: true,
  wgsl: `
    fn energy(F: Mat, p: Parameters, a: f32) -> f32 {
      return -a * p.pressure * volume_ratio(F);
    }`,
};
