/** Asks the runtime which WebAssembly instructions it has. */

import assemble from "npm:watr@5.13.8/compile";

/** Whether the runtime takes an instruction from one vector to another. */
function accepts(instruction: string): boolean {
  const text = `(module (func (param v128) (result v128) local.get 0 ${instruction}))`;
  return WebAssembly.validate(new Uint8Array(assemble(text)));
}

/** The CPU back end cannot run without SIMD. */
export function hasSimd(): boolean {
  return accepts("i32x4.trunc_sat_f32x4_s");
}

/** Relaxed SIMD fuses a product with a sum, which is quicker. Some browsers lack it. */
export function hasRelaxedSimd(): boolean {
  return accepts("i32x4.relaxed_trunc_f32x4_s");
}
