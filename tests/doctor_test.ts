/** `pliant doctor`, on its smallest case. tests/shipping/package.ts runs the whole command. */

import assert from "node:assert/strict";
import { CASES, smallInputs, smallObjective, smallScene } from "../cli/doctor/cases.ts";
import { examine, isHealthy } from "../cli/doctor/examine.ts";
import { KNOWN } from "../cli/doctor/known.ts";
import { publicMessage } from "../cli/doctor/machine.ts";
import { partText, verdictText } from "../cli/doctor/text.ts";
import { dot } from "../common/vectors.ts";
import { Simulator } from "../mod.ts";
import { forgetDevice, patched } from "./device_support.ts";
import { assertClose, F64, gpuTest, noise } from "./support.ts";

const SMALLEST = { cases: CASES.slice(0, 1), quick: true };
const RERUN = "if the physics was meant to change, run tools/doctor_numbers.ts";

Deno.test("the known values are today's, and the known gradients are their slopes", async () => {
  for (const which of CASES) {
    const { values, gradients } = KNOWN[which.solver][which.dim];
    using sim = await Simulator.create(smallScene(which), F64);
    const inputs = { ...sim.inputs(), ...smallInputs(sim) };
    const outcome = await sim.simulate(inputs);
    assertClose([outcome.centre("body"), outcome.centre("leg")], values.centres, 1e-10, RERUN);
    assertClose(
      [outcome.velocity("body"), outcome.velocity("leg")],
      values.velocities,
      1e-10,
      RERUN,
    );
    for (const [name, known] of Object.entries(gradients)) {
      const direction = noise(1)(known.length, name === "mass" ? inputs.mass[0] : 1);
      const isByPart = inputs[name].length > known.length;
      const along = (i) => direction[isByPart ? Number(i >= sim.parts[1].start) : i];
      const at = async (h) =>
        smallObjective(
          await sim.simulate({ ...inputs, [name]: inputs[name].map((x, i) => x + h * along(i)) }),
        );
      assertClose((await at(1e-6) - await at(-1e-6)) / 2e-6, dot(known, direction), 1e-5, name);
    }
  }
});

Deno.test("without an adapter, the CPU is checked and all is well", async () => {
  await forgetDevice();
  using _none = patched(navigator.gpu, "requestAdapter", () => Promise.resolve(null));
  const diagnosis = await examine(SMALLEST);
  assert(isHealthy(diagnosis));
  const text = partText(diagnosis);
  assert.match(
    text,
    /relaxed SIMD: yes[^]*adapters: none[^]*"auto" takes "cpu"[^]*15,000 particles/,
  );
  assert.match(text, /f32 +right .* yes [^]*f64 +right .* yes [^]*WebGPU was not run/);
});

gpuTest("a back end that fails does not stop the rest, and wrong numbers are found", async () => {
  using _cpu = patched(WebAssembly, "Memory", () => assert.fail("Memory is only constructed"));
  using _gpu = patched(
    GPUQueue.prototype,
    "writeBuffer",
    (write, buffer, offset, data) =>
      write(buffer, offset, data.map((x) => x === Math.fround(0.4) ? 0.41 : x)),
  );
  const diagnosis = await examine(SMALLEST);
  assert.deepEqual(diagnosis.cpu.checks.map(({ status }) => status), ["failed", "failed"]);
  assert.equal(diagnosis.webgpu.checks[0].status, "wrong");
  assert(!isHealthy({ ...diagnosis, cpu: { checks: [], timings: [] } }));
  assert.match(partText(diagnosis), /maxStorageBufferBindingSize +\d+[^]*Failed: .*system refused/);
  assert.match(verdictText(diagnosis), /failed or gave wrong numbers/);
});

Deno.test("an error's paths are left out of the report", () => {
  for (
    const path of [
      "/home/ada/x.so",
      "C:\\Users\\Ada L\\x.dll",
      "file:///Users/ada/x.ts",
      "~/ada",
      "\\\\host\\ada",
    ]
  ) {
    assert.equal(publicMessage(new Error(`Cannot load "${path}" now`)), 'Cannot load "<path>" now');
  }
  const shader = "WGSL error at engine/mpm/forward.wgsl:3: let y = x / 2.0;";
  assert.equal(publicMessage(shader), shader);
});
