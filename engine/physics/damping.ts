/** The formulas of internal damping, which both solvers use. */

import type { WgslFiles } from "../../compiler/sources.ts";
import damping from "./damping.wgsl" with { type: "text" };

export const DAMPING_FILES: WgslFiles = { "engine/physics/damping.wgsl": damping };

/** Its functions, each with the arguments that need gradients. */
export const DAMPING_FORMULAS = {
  moments_of: ["inverseMass", "x", "v"],
  calmed: ["moments", "x", "v"],
};
