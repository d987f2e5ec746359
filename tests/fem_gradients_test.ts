/** The adjoint of finite elements, against differences. long/webgpu.ts checks it on WebGPU. */

import assert from "node:assert/strict";
import { checkGradient } from "../mod.ts";
import { assertGradientOfFloat64, prepared, scenes } from "./fem_gradients_support.ts";
import { F32, F64, norm } from "./support.ts";

for (const dim of [2, 3]) {
  for (const [name, scene] of Object.entries(scenes(dim))) {
    Deno.test(`elements: ${name} passes checkGradient in ${dim}D`, async () => {
      const { sim, loss, at } = await prepared(scene, F64);
      using _sim = sim;
      const { worst, entries } = await checkGradient(sim, loss, { at, entries: 3 });
      assert(worst.error < 1e-6, JSON.stringify(worst));
      for (const input of ["control", "mass", "position", "velocity", "poissonRatio", "gravity"]) {
        const slopes = entries.filter((e) => e.name.startsWith(input)).map((e) => e.adjoint);
        assert(norm(slopes) > 1e-5, `${input} must matter`);
      }
      assert(sim.substeps > 1);
    });
  }
  Deno.test(`elements give float64's gradient in float32, in ${dim}D`, () =>
    assertGradientOfFloat64(dim, F32));
}
