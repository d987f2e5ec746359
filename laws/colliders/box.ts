/** A box aligned with the axes. Its distance is exact inside; outside, only the sign is. */

import type { ColliderLaw } from "../law.ts";

export const box: ColliderLaw<{ min: number[]; max: number[] }> = {
  about: "A box aligned with the axes.",
  parameters: {
    min: { about: "The lowest corner.", unit: "length", form: "point" },
    max: { about: "The highest corner.", unit: "length", form: "point" },
  },
  nearby({ min, max }, size) {
    const near = (corner: number[]): number[] =>
      corner.map((x, axis) => Math.min(Math.max(x, -size[axis]), 2 * size[axis]));
    return { min: near(min), max: near(max) };
  },
  wgsl: `
    // Faces whose distances differ by less than this many cells are equally near.
    const TIE = 1.0 / 32768.0;

    // How far x is inside the nearer face, along each axis.
    fn depths(x: Vec, p: Parameters) -> Vec {
      return min(x - p.min, p.max - x);
    }

    fn signed_distance(x: Vec, p: Parameters) -> f32 {
      return -least(depths(x, p));
    }

    // The distance has a crease where faces tie. The normal there is the mean of theirs.
    fn signed_distance_adjoint(x: Vec, p: Parameters, result: f32, bar: f32) -> Vec {
      let outward = select(Vec(-1.0), Vec(1.0), x - p.min >= p.max - x);
      let nearest = select(Vec(0.0), outward, depths(x, p) <= Vec(TIE - result));
      return bar * nearest / length(nearest);
    }`,
};
