import assert from "node:assert/strict";
import { seeded } from "../../common/random.ts";
import { chooseBackend } from "../../engine/choose.ts";
import { findDevice } from "../../engine/webgpu/device.ts";
import { box, distanceTo, feedback, rmsSpeed, Simulator } from "../../mod.ts";
import { assertGradientOfFloat64 } from "../fem_gradients_support.ts";
import { inflater } from "../fem_support.ts";
import { probe } from "../probe.ts";
import { assertClose, assertRefused, F64, GPU, gpuTest, slider } from "../support.ts";

/** Replaces a method while in scope. `wrap` gets the original. */
function patched(holder, name, wrap) {
  const original = holder[name];
  holder[name] = function (...args) {
    return wrap(original.bind(this), ...args);
  };
  return { [Symbol.dispose]: () => holder[name] = original };
}

gpuTest("a sweep reads back once, with a feedback controller too", async () => {
  using sim = await Simulator.create(slider(2, { controller: feedback() }), GPU);
  let readBacks = 0;
  using _count = patched(
    GPUBuffer.prototype,
    "mapAsync",
    (map, ...args) => (readBacks++, map(...args)),
  );
  using memo = await sim.run();
  assert.equal(readBacks, 1);
  await memo.gradient(rmsSpeed());
  assert.equal(readBacks, 2);
});

gpuTest("a history that spans several buffers and submits gives the right gradient", async () => {
  // A chunk takes 3 KB a step, so with 64 small parts 700 steps pass the 128 MiB of one buffer.
  const cell = (i) => [0.4 + 0.05 * (i % 8), 0.4 + 0.05 * (i >> 3)];
  const parts = Object.fromEntries(
    Array.from(
      { length: 64 },
      (_, i) => [`p${i}`, { shape: box(cell(i), cell(i).map((x) => x + 0.05)) }],
    ),
  );
  const [got, wanted] = await Promise.all([GPU, F64].map(async (options) => {
    using sim = await Simulator.create(slider(2, { parts, steps: 700, dt: 5e-4 }), options);
    using memo = await sim.run();
    return (await memo.gradient(rmsSpeed())).velocity;
  }));
  assertClose(got, wanted, 1e-3);
});

gpuTest("a WGSL error is shown with its file and line", async () => {
  const files = { "test.wgsl": "fn test() {\n  store(0, nothing);\n}" };
  const program = { files, passes: [{ call: "test()", over: "particles" }] };
  await assertRefused(() => probe(program, GPU, [[0]]), /test\.wgsl:2: store\(0, nothing\)/);
});

gpuTest("a validation error surfaces, and the next run is sound", async () => {
  using sim = await Simulator.create(slider(2), GPU);
  const before = await sim.simulate();
  {
    using _fault = patched(GPUComputePassEncoder.prototype, "dispatchWorkgroups", (go) => go(1e6));
    await assertRefused(() => sim.simulate(), /WebGPU failed while simulating/);
  }
  assertClose((await sim.simulate()).positions, before.positions, 1e-6);
});

gpuTest("a grid too large for the adapter is refused with its size", async () => {
  const device = await findDevice();
  Object.defineProperty(device, "bindingLimit", { value: 1e6, configurable: true });
  try {
    using sim = await Simulator.create(slider(2, { grid: { dx: 0.1, nodes: [400, 400] } }), GPU);
    await assertRefused(() => sim.simulate(), /grid would take 3 MB.*at most 1 MB/);
  } finally {
    delete device.bindingLimit;
  }
});

gpuTest("dropped work and a lost device are errors, never zeros", async () => {
  using sim = await Simulator.create(slider(2), GPU);
  const before = await sim.simulate();
  {
    using _fault = patched(GPUQueue.prototype, "submit", () => {});
    await assertRefused(() => sim.simulate(), /device was lost \(it returned no data\)/);
  }
  using second = await Simulator.create(slider(2), GPU);
  using memo = await second.run();
  assertClose(memo.positions, before.positions, 1e-6);
  (await findDevice()).gpu.destroy();
  await assertRefused(() => memo.gradient(rmsSpeed()), /WebGPU/);
});

for (const dim of [2, 3]) {
  gpuTest(
    `particles move the same to the bit, in whatever order they come, in ${dim}D`,
    async () => {
      using sim = await Simulator.create(slider(dim), GPU);
      // Each part's particles change places at random, so that no cell's list starts out sorted.
      const { position } = sim.inputs();
      const random = seeded(dim);
      for (const { start, count } of sim.parts) {
        for (let i = start; i < start + count; i++) {
          const j = start + Math.floor(random() * count);
          const kept = position.slice(i * dim, (i + 1) * dim);
          position.copyWithin(i * dim, j * dim, (j + 1) * dim).set(kept, j * dim);
        }
      }
      const first = await sim.simulate({ position });
      assert.deepEqual((await sim.simulate({ position })).positions, first.positions);
      assertClose(first.centre("leg"), (await sim.simulate()).centre("leg"), 1e-5);
    },
  );
}

/** Every array that a run and its gradient give. */
async function resultsOf(sim, inputs) {
  using memo = await sim.run(inputs);
  const { positions, velocities } = memo;
  const centres = sim.parts.map(({ name }) => memo.centre(name));
  return { positions, velocities, centres, gradient: await memo.gradient(distanceTo("body")) };
}

/** Makes each dispatch's workgroups do one another's work, last to first, as a GPU may. */
function backToFront(device) {
  const MAIN = /@builtin\(workgroup_id\) id:([^{]*\{)/;
  const reversed = (text) =>
    text.replace(MAIN, "@builtin(workgroup_id) given:$1 let id = size - 1u - given;");
  return patched(device, "pipeline", (compile, files, ...rest) => {
    assert(Object.values(files).some((text) => MAIN.test(text)));
    const entries = Object.entries(files).map(([name, text]) => [name, reversed(text)]);
    return compile(Object.fromEntries(entries), ...rest);
  });
}

const steered = { controller: feedback({ hidden: [3], period: 2 }), steps: 6 };
const LARGE_SCENES = {
  mpm: slider(2, {
    ...steered,
    grid: { dx: 0.0125, nodes: [80, 80] },
    dt: 1e-3,
    floor: { height: 0.29, friction: 0.4 },
  }),
  fem: inflater(2, {
    ...steered,
    spacing: 0.02,
    dt: 4e-3,
    floor: { height: -0.18, friction: 0.4 },
  }),
};

for (const [solver, scene] of Object.entries(LARGE_SCENES)) {
  gpuTest(
    `runs and gradients of ${solver} repeat to the bit`,
    async () => {
      using sim = await Simulator.create(scene, GPU);
      assert(sim.parts[0].count > 3 * 64);
      const control = sim.inputs().control.map((_, i) => Math.sin(i) / 2);
      const first = await resultsOf(sim, { control });
      for (const name of ["control", "gravity", "friction"]) {
        assert(first.gradient[name].some(Boolean), name);
      }
      assert.deepEqual(await resultsOf(sim, { control }), first);

      // A grid lists its blocks in the order in which the workgroups come. A mesh has no such list.
      using _order = solver === "mpm" ? backToFront(await findDevice()) : undefined;
      using other = await Simulator.create(scene, GPU);
      assert.deepEqual(await resultsOf(other, { control }), first);
    },
  );
}

gpuTest("many groups' sums, long, short and empty, reach the indices that they share", async () => {
  const groups = [9000, 0, 1, 64, 65, 0, 4000, ...Array(30).fill(3), ...Array(1600).fill(0), 2];
  const sums = 41;
  const wgsl = `fn test() {
    for (var k = 0; k < ${sums}; k++) { table_add((3 * group_index() + k) % 37, load(0) + f32(k)); }
  }`;
  const wanted = new Float32Array(37).fill(5);
  const values = groups.flatMap((count, group) =>
    Array.from({ length: count }, (_, member) => {
      for (let k = 0; k < sums; k++) wanted[(3 * group + k) % 37] += 2 * (member % 7 + k);
      return member % 7;
    })
  );
  using backend = await chooseBackend({
    precision: "f32",
    files: () => ({ "test.wgsl": wgsl }),
    passes: [{ call: "test()", over: "members", sums }],
    sets: [{ name: "members", groups, records: [1], tapeWidth: 1 }],
    tableLength: 37,
    fixedLength: 0,
  }, GPU);
  using tape = await backend.createTape(2);
  const table = { space: "table", offset: 0, length: 37 };
  const { values: [got] } = await backend.sweep(tape, async (workspace) => {
    workspace.write(table, Array(37).fill(5));
    workspace.write({ space: "records", offset: 0, length: 1 }, values);
    await workspace.run(Int32Array.of(0, 0, 0, 1, 0, 1, 0, 1));
    return workspace.read([table]);
  });
  assert.deepEqual(got, wanted);
});

gpuTest("dust, whose grids do not fit on the tape, has the right gradient", async () => {
  const positions = Array.from(
    { length: 1600 },
    (_, i) => [1.03 + 2 * (i % 40), 0.28 + 2 * Math.floor(i / 40)],
  );
  const scene = slider(2, {
    grid: { dx: 0.1, nodes: [810, 810] },
    steps: 5,
    parts: { dust: { shape: { type: "particles", positions, volume: 0.0025 }, velocity: [1, -1] } },
  });
  const [got, wanted] = await Promise.all([GPU, F64].map(async (options) => {
    using sim = await Simulator.create(scene, options);
    using memo = await sim.run();
    return (await memo.gradient(rmsSpeed())).velocity;
  }));
  assertClose(got, wanted, 1e-4);
});

for (const dim of [2, 3]) {
  gpuTest(
    `elements give float64's gradient on WebGPU, in ${dim}D`,
    () => assertGradientOfFloat64(dim, GPU),
  );
}
