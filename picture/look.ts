/** The checks of how a robot is first shown. */

import { choice, number, object, type z } from "../common/checks.ts";
import type { Look } from "./types.ts";

export const COLOURS = ["actuation", "stress", "strain", "stiffness", "part"] as const;
export const CUTS = ["x", "y", "z"] as const;

export const LOOK = {
  colour: choice(...COLOURS),
  cut: choice(...CUTS),
  camera: object({
    azimuth: number,
    elevation: number.min(-90, { error: "−90 to 90" }).max(90, { error: "−90 to 90" }),
  }),
} satisfies Record<keyof Look, z.ZodType>;
