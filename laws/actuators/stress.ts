/**
 * The paper's actuator: a stress σ in the material's own frame, so that P = a F σ. It has no energy
 * unless σ is symmetric, so the law gives the stress itself.
 */

import { largest } from "../../common/vectors.ts";
import type { ActuatorLaw } from "../law.ts";

export const stress: ActuatorLaw<{ stress: number[][] }> = {
  about: "The paper's actuator: the signal times a stress in the material's own frame.",
  parameters: {
    stress: { about: "The stress at a signal of 1, by rows.", unit: "stress", form: "matrix" },
  },
  peakStress: ({ stress }) => largest(stress.flat()),
  wgsl: `
    fn stress(F: Mat, p: Parameters, a: f32) -> Mat {
      return F * (a * p.stress);
    }`,
};
