/** A default run gives the right result on machines whose GPU or WebAssembly falls short. */

import assert from "node:assert/strict";
import { replyTo } from "../cli/serve/protocol.ts";
import { Session } from "../cli/serve/session.ts";
import { findDevice } from "../engine/webgpu/device.ts";
import { box, rmsSpeed, SimulationError, Simulator } from "../mod.ts";
import { Sites } from "../simulator/sites.ts";
import {
  forgetDevice,
  limitMemory,
  patched,
  pretendGpu,
  withoutRelaxedSimd,
} from "./device_support.ts";
import { inflater } from "./fem_support.ts";
import { assertClose, assertRefused, F32, F64, GPU, gpuTest, slider } from "./support.ts";

const SCENES = { mpm: slider(2), fem: inflater(2, { steps: 3 }) };

/** A machine that seems to have a hardware GPU, for which "auto" takes every scene to be large. */
function withGpu(changes) {
  const mocks = new DisposableStack();
  mocks.use(pretendGpu(changes));
  mocks.use(patched(Sites, "create", (create, plan, options) => {
    plan.program.membersForGpu = 0;
    return create(plan, options);
  }));
  return mocks;
}

async function resultOf(memo) {
  return [memo.positions, (await memo.gradient(rmsSpeed())).velocity];
}

async function runOf(sim) {
  using memo = await sim.run();
  return await resultOf(memo);
}

const rightResults = new Map();

async function assertRight(result, scene, tolerance = 1e-3) {
  if (!rightResults.has(scene)) {
    using sim = await Simulator.create(scene, F64);
    rightResults.set(scene, await runOf(sim));
  }
  result.forEach((values, i) => assertClose(values, rightResults.get(scene)[i], tolerance));
}

function assertFell(sim, reason) {
  assert.equal(sim.backend, "cpu");
  assert.match(sim.device, /^CPU/);
  assert.match(sim.backendReason, reason);
  assert.match(sim.warnings.at(-1), /^The CPU runs this scene in place of the GPU/);
  assert.match(sim.warnings.at(-1), reason);
}

function refuse() {
  throw new DOMException("Parent device is lost", "OperationError");
}

Deno.test("a large scene falls by default from an adapter that gives no device", async () => {
  const limits = {};
  const adapter = { info: { description: "Acme" }, limits, requestDevice: refuse };
  using _mock = patched(navigator.gpu, "requestAdapter", () => Promise.resolve(adapter));
  using sim = await Simulator.create({
    steps: 2,
    dt: 1e-4,
    spacing: 0.005,
    gravity: [0, -10],
    material: { youngsModulus: 10, density: 1 },
    parts: { slab: { shape: box([0, 0], [1, 1]) } },
  });
  assertFell(sim, /Acme, gave no device: Parent device is lost/);
  assertClose((await sim.simulate()).velocity("slab"), [0, -2e-3], 1e-4);
});

Deno.test("every way to get no device is the CPU under auto, and otherwise a clear error", async () => {
  const ways = [
    [() => pretendGpu({ requestDevice: () => Promise.resolve().then(refuse) }), /gave no device/],
    [() => pretendGpu({ requestDevice: () => Promise.resolve(null) }), /returned nothing/],
    [() => patched(navigator.gpu, "requestAdapter", refuse), /looking for an adapter/],
  ];
  await forgetDevice();
  using _gpu = withGpu();
  for (const [mock, reason] of ways) {
    using _mock = mock();
    for (const scene of Object.values(SCENES)) {
      using sim = await Simulator.create(scene);
      assertFell(sim, reason);
      await assertRight(await runOf(sim), scene);
      await assertRefused(() => Simulator.create(scene, GPU), reason, /backend "cpu"/);
    }
  }
});

Deno.test("auto passes over software that claims to be hardware, without a warning", async () => {
  const infos = [
    { description: "softpipe" },
    { description: "llvmpipe (LLVM 15.0.6, 256 bits)" },
    { description: "lavapipe" },
    { description: "Microsoft Basic Render Driver" },
    { vendor: "microsoft", architecture: "warp" },
    { vendor: "google", architecture: "swiftshader" },
  ];
  using usual = await Simulator.create(SCENES.mpm, F32);
  for (const info of infos) {
    using _gpu = withGpu({ info: { ...info, isFallbackAdapter: false }, requestDevice: refuse });
    using sim = await Simulator.create(SCENES.mpm);
    assert.equal(sim.backend, "cpu");
    assert.match(sim.backendReason, /is software/);
    assert.deepEqual(sim.warnings, usual.warnings);
  }
});

gpuTest("a shader or a pipeline that does not compile moves a run to the CPU", async () => {
  const faults = {
    createShaderModule: (create, { code }) => create({ code: `${code} }` }),
    createComputePipeline: refuse,
  };
  await forgetDevice();
  using _gpu = withGpu();
  for (
    const [scene, method] of [[SCENES.mpm, "createShaderModule"], [
      SCENES.fem,
      "createComputePipeline",
    ]]
  ) {
    using _fault = patched(GPUDevice.prototype, method, faults[method]);
    using sim = await Simulator.create(scene);
    assert.match(sim.device, /Acme 9000/);
    const [result, recording] = await Promise.all([runOf(sim), sim.record({}, 3)]);
    assertFell(sim, /while compiling/);
    await assertRight(result, scene);
    assert.deepEqual(recording.frames[2].positions, result[0]);
    using asked = await Simulator.create(scene, GPU);
    await assertRefused(() => asked.simulate(), /while compiling/);
  }
});

gpuTest("a GPU that fails at the first gradient loses no memo", async () => {
  using _gpu = withGpu();
  using sim = await Simulator.create(SCENES.mpm);
  using first = await sim.run();
  using second = await sim.run();
  assert.equal(sim.backend, "webgpu");
  using _fault = patched(GPUDevice.prototype, "createComputePipeline", refuse);
  for (const result of await Promise.all([first, first, second].map(resultOf))) {
    await assertRight(result, SCENES.mpm);
  }
  assertFell(sim, /while compiling/);
});

gpuTest("with too little device memory, fewer states are kept, or the CPU takes over", async () => {
  const scene = SCENES.mpm;
  using _gpu = withGpu();
  using memory = limitMemory(Infinity);
  let whole;
  let used;
  {
    using sim = await Simulator.create(scene);
    const workspace = memory.used;
    whole = await runOf(sim);
    used = (share) => workspace + share * (all - workspace);
    const all = memory.used;
  }
  await assertRight(whole, scene);
  // At 1 the tape just fits, and a read-back then does not.
  for (const [share, options] of [[0.4, {}], [0.4, GPU], [1, {}]]) {
    memory.bytes = used(share);
    using sim = await Simulator.create(scene, options);
    const planned = sim.memory;
    assertClose(await runOf(sim), whole, 1e-6);
    assert.equal(sim.backend, "webgpu");
    assert(sim.memory.replayed > 0 && sim.memory.gradient < planned.gradient);
  }
  for (const bytes of [0, used(0.02)]) {
    memory.bytes = bytes;
    using sim = await Simulator.create(scene);
    await assertRight(await runOf(sim), scene);
    assertFell(sim, /ran out of memory/);
    assert.equal(memory.used, 0);
    using asked = await Simulator.create(scene, GPU);
    await assertRefused(() => asked.run(), /ran out of memory/);
  }

  memory.bytes = Infinity;
  using sim = await Simulator.create(scene);
  using memo = await sim.run();
  memory.bytes = memory.used;
  assertClose(await resultOf(memo), whole, 1e-6);
  assert.equal(sim.backend, "webgpu");
});

gpuTest("auto leaves a GPU whose limits the scene is past, or that is lost", async () => {
  using _gpu = withGpu();
  {
    const wide = slider(2, { grid: { dx: 0.1, nodes: [4000, 4000] } });
    using _limit = { [Symbol.dispose]: () => delete device.bindingLimit };
    const device = await findDevice();
    Object.defineProperty(device, "bindingLimit", { value: 1e6, configurable: true });
    using sim = await Simulator.create(wide);
    assertFell(sim, /binds at most 1 MB/);
  }
  using sim = await Simulator.create(SCENES.mpm);
  using _fault = patched(GPUBuffer.prototype, "mapAsync", () => Promise.resolve().then(refuse));
  await assertRight(await runOf(sim), SCENES.mpm);
  assertFell(sim, /device was lost/);
});

gpuTest("the server tells its client, once, that the CPU has taken over", async () => {
  using _gpu = withGpu();
  const session = new Session();
  const ask = async (request) => JSON.parse(await replyTo(session, JSON.stringify(request)));
  assert.match((await ask({ op: "open", scene: SCENES.mpm })).result.device, /Acme/);
  using _fault = patched(GPUDevice.prototype, "createCommandEncoder", refuse);
  const { result, notice } = await ask({ op: "rollout" });
  await assertRight([result.positions], SCENES.mpm);
  assert.match(notice.device, /^CPU/);
  assert.match(notice.warnings.join(), /^The CPU runs this scene/);
  assert.equal((await ask({ op: "rollout" })).notice, undefined);
});

gpuTest("auto keeps episodes and custom controllers on the CPU", async () => {
  using _gpu = withGpu();
  using _fault = patched(GPUBuffer.prototype, "mapAsync", refuse);
  const controller = { parameters: [], forward: () => [0], backward() {} };
  using steered = await Simulator.create(SCENES.mpm, { controller });
  assert.equal(steered.backend, "cpu");
  assert.match(steered.backendReason, /custom controller/);
  using sim = await Simulator.create(SCENES.mpm);
  using episode = await sim.start();
  while (!episode.done) await episode.step([0]);
  assertClose(episode.centre("leg"), (await steered.simulate()).centre("leg"), 1e-6);
  assert.match(sim.device, /^WebGPU \(Acme 9000\).*; episodes on CPU/);
});

Deno.test("without relaxed SIMD, both solvers give the right result, on threads too", async () => {
  for (const scene of Object.values(SCENES)) await assertRight([], scene);
  using runtime = withoutRelaxedSimd();
  for (
    const [scene, options, tolerance] of [
      [SCENES.mpm, {}, 1e-3],
      [SCENES.fem, {}, 1e-3],
      [SCENES.mpm, { precision: "f64", threads: 2 }, 1e-10],
    ]
  ) {
    using sim = await Simulator.create(scene, options);
    await assertRight(await runOf(sim), scene, tolerance);
  }
  assert(runtime.compiled > 0);
});

Deno.test("numbers that overflow float32 are refused in either precision", async () => {
  for (const options of [F32, F64]) {
    using sim = await Simulator.create(SCENES.mpm, options);
    const control = sim.inputs().control.with(3, 1e39);
    await assertRefused(
      () => sim.run({ control }),
      /inputs\.control\[3\]: 1e\+39 overflows float32/,
    );
    await assertRefused(() => sim.simulate({ gravity: [0, -1e39] }), /inputs\.gravity\[1\]/);
    using episode = await sim.start();
    await assertRefused(() => episode.step([1e39]), /action\[0\].*overflows/);
    const controller = { parameters: [], forward: () => [1e39], backward() {} };
    using steered = await Simulator.create(SCENES.mpm, { ...options, controller });
    await assertRefused(() => steered.simulate(), /controller's signals\[0\].*overflows/);
  }
});

gpuTest("a recording reads back once, and holds the CPU's frames", async () => {
  using cpu = await Simulator.create(SCENES.mpm, F32);
  using sim = await Simulator.create(SCENES.mpm, GPU);
  let readBacks = 0;
  using _count = patched(GPUBuffer.prototype, "mapAsync", (map, mode) => (readBacks++, map(mode)));
  const [got, wanted] = await Promise.all(
    [sim, cpu].map((each) => each.record({}, 11, { fields: true })),
  );
  assert.equal(readBacks, 1);
  for (const field of ["positions", "velocities", "stress"]) {
    assertClose(
      got.frames.map((frame) => frame[field]),
      wanted.frames.map((frame) => frame[field]),
      1e-3,
    );
  }
});

gpuTest("a NaN that the GPU overlooks is found on the host", async () => {
  using sim = await Simulator.create(SCENES.mpm, GPU);
  using memo = await sim.run();
  using episode = await sim.start();
  using _fault = patched(GPUBuffer.prototype, "getMappedRange", (range) => {
    const bytes = range();
    new Float32Array(bytes)[0] = NaN;
    return bytes;
  });
  for (const work of [() => sim.simulate(), () => sim.record(), () => episode.step([0])]) {
    await assert.rejects(
      work,
      (error) => error instanceof SimulationError && /not finite/.test(error.message),
    );
  }
  await assertRefused(() => memo.gradient(rmsSpeed()), /gradient overflowed/);
});
