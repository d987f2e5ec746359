/** The WGSL that every law and every solver starts from: the types `Vec` and `Mat`, and algebra. */

import type { Precision } from "../common/precision.ts";
import { constants, type WgslFiles } from "../compiler/sources.ts";
import flat from "./algebra/2d.wgsl" with { type: "text" };
import solid from "./algebra/3d.wgsl" with { type: "text" };
import common from "./algebra/common.wgsl" with { type: "text" };

export function algebraFiles(dim: number, precision: Precision): WgslFiles {
  return {
    // Each iteration of Halley's method triples the correct digits.
    "(precision)": constants({ ROOT_ITERATIONS: precision === "f32" ? 3 : 5 }),
    [`laws/algebra/${dim}d.wgsl`]: dim === 2 ? flat : solid,
    "laws/algebra/common.wgsl": common,
  };
}
