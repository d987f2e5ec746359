/** The half-space behind a plane. */

import { dot, times } from "../../common/vectors.ts";
import type { ColliderLaw } from "../law.ts";

export const plane: ColliderLaw<{ point: number[]; normal: number[] }> = {
  about: "The half-space behind a plane.",
  parameters: {
    point: { about: "Any point on the plane.", unit: "length", form: "point" },
    normal: {
      about: "Points out of the solid side. Its length does not matter.",
      form: "direction",
    },
  },
  nearby: ({ point, normal }) => ({ point: times(normal, dot(point, normal)), normal }),
  wgsl: `
    fn signed_distance(x: Vec, p: Parameters) -> f32 {
      return dot(x - p.point, p.normal);
    }`,
};
