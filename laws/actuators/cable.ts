/**
 * A cable along f whose tension T does not depend on its stretch. Spread over the section A, its
 * stress is P = a (T/A) F f fᵀ / ‖F f‖.
 */

import type { ActuatorLaw } from "../law.ts";

export const cable: ActuatorLaw<{ direction: number[]; tension: number; section: number }> = {
  about: "A force along a direction, spread over the part's cross-section.",
  parameters: {
    direction: { about: "The direction of the cable.", form: "direction" },
    tension: { about: "The cable's force at a signal of 1.", unit: "force" },
    section: {
      about: "The part's cross-section, over which the tension is spread.",
      unit: "area",
      above: 0,
    },
  },
  peakStress: ({ tension, section }) => Math.abs(tension / section),
  pullsOnly: true,
  wgsl: `
    fn energy(F: Mat, p: Parameters, a: f32) -> f32 {
      return a * (p.tension / p.section) * norm(F * p.direction);
    }`,
};
