/** A ball. Its very centre has no normal, and gets one of zero. */

import type { ColliderLaw } from "../law.ts";

export const ball: ColliderLaw<{ centre: number[]; radius: number }> = {
  about: "A ball in 3D, a disc in 2D.",
  parameters: {
    centre: { about: "The middle.", unit: "length", form: "point" },
    radius: { about: "The distance from the middle to the surface.", unit: "length", above: 0 },
  },
  wgsl: `
    fn signed_distance(x: Vec, p: Parameters) -> f32 {
      return norm(x - p.centre) - p.radius;
    }`,
};
