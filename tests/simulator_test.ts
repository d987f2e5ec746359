import assert from "node:assert/strict";
import { reasonNotToLook } from "../engine/choose.ts";
import {
  actuationCost,
  box,
  distanceTo,
  feedback,
  rmsSpeed,
  SimulationError,
  Simulator,
  weighted,
} from "../mod.ts";
import {
  assertClose,
  assertGradientsClose,
  assertRefused,
  everything,
  F32,
  F64,
  GPU,
  noise,
  norm,
  onEveryDevice,
  slider,
} from "./support.ts";

onEveryDevice(
  "a memo answers many gradient queries, even after other runs",
  async (options, within) => {
    using sim = await Simulator.create(slider(2), options);
    using memo = await sim.run({ control: noise(1)(sim.steps) });
    const far = distanceTo("body", [1, 1], 0.07);
    const fast = rmsSpeed();
    const first = await memo.gradient(far);
    using _other = await sim.run({ gravity: [1, 1] });
    const [again, second, both] = await Promise.all(
      [far, fast, weighted([2, far], [-3, fast])].map(memo.gradient),
    );
    for (const name of ["position", "velocity", "control", "youngsModulus", "friction"]) {
      assertClose(again[name], first[name], within(1e-4, 0), name);
      const combined = first[name].map((x, i) => 2 * x - 3 * second[name][i]);
      assertClose(both[name], combined, within(1e-3, 1e-12), name);
    }
  },
);

onEveryDevice("run, simulate and record agree", async (options, within) => {
  using sim = await Simulator.create(slider(2), options);
  const changes = { control: noise(2)(sim.steps) };
  using memo = await sim.run(changes);
  const outcome = await sim.simulate(changes);
  const { frames } = await sim.record(changes, 4);
  assertClose(outcome.positions, memo.positions, within(1e-6, 0));
  assertClose(frames.map((frame) => frame.time), [0, 0.05, 0.1, 0.15], 1e-12);
  assertClose(frames[0].positions, sim.inputs().position, 1e-7);
  assertClose(frames[3].positions, memo.positions, within(1e-6, 0));
  assert.deepEqual([...frames[1].actuation], [0, changes.control[10]]);
  assert.deepEqual(memo.signals, changes.control);
});

onEveryDevice(
  "a failed run names the step, the part and the cure, and the next is sound",
  async (options, within) => {
    using sim = await Simulator.create(slider(2), options);
    const before = await sim.simulate();
    const { velocity } = sim.inputs();
    const fast = { velocity: velocity.map((_, i) => i % 2 ? 0 : 8), friction: [0] };
    await assertRefused(
      () => sim.run(fast),
      /Part "body" left the grid at step 21 of 30/,
      /larger grid/,
    );
    const violent = { control: Array(sim.steps).fill(0).fill(-1e9, 7) };
    await assertRefused(
      () => sim.run(violent),
      /Part "\w+" blew up at step 8 of 30/,
      /dt below 0.005/,
    );
    await assert.rejects(sim.simulate({ control: Array(sim.steps).fill(1e300) }), SimulationError);
    assertClose((await sim.simulate()).velocities, before.velocities, within(1e-5, 0));
  },
);

onEveryDevice("the gradient of a run on scattered dust is right", async (options, within) => {
  // So few particles to a block that the CPU has no room to keep the grids, and rebuilds them.
  const positions = Array.from(
    { length: 30 },
    (_, i) => [1.2 + 1.6 * (i % 6), 1.2 + 1.6 * (i / 6 | 0)],
  );
  const shape = { type: "particles", positions, volume: 0.0025 };
  const scene = slider(2, { grid: { dx: 0.1, nodes: [100, 100] }, parts: { dust: { shape } } });
  using sim = await Simulator.create(scene, options);
  using memo = await sim.run();
  const { velocity, gravity } = await memo.gradient((outcome) => outcome.centre("dust")[1]);
  assertClose(velocity, positions.map(() => [0, 0.15 / 30]), within(1e-4, 1e-8));
  assertClose(gravity, [0, 0.005 ** 2 * 30 * 31 / 2], within(1e-4, 1e-8));
});

Deno.test("wrong inputs, options and objectives are refused", async () => {
  using sim = await Simulator.create(slider(2));
  const { mass, youngsModulus, position } = sim.inputs();
  const refusals = [
    [null, /inputs: wanted an object/],
    [{ mass: [1] }, /inputs\.mass: wanted a flat list of 24 numbers; got 1/],
    [{ mass: mass.with(3, 0) }, /inputs\.mass\[3\]: wanted a number above 0/],
    [{ gravity: [0, NaN] }, /inputs\.gravity\[1\]: wanted a finite number/],
    [{ stiffness: [] }, /wanted only the fields .*youngsModulus.*"stiffness"/],
    [{ youngsModulus: youngsModulus.map((E) => 100 * E) }, /largest safe value is/],
    [{ position: position.with(0, -1) }, /part "body" starts at \[-1, .*outside the grid/],
  ];
  for (const [changes, message] of refusals) await assertRefused(() => sim.run(changes), message);
  await assertRefused(
    () => Simulator.create(slider(2), { backend: "cuda" }),
    /options\.backend: wanted one of/,
  );
  await assertRefused(
    () => Simulator.create(slider(2), { ...GPU, precision: "f64" }),
    /WebGPU has no float64/,
  );
  await assertRefused(() => sim.record({}, 1), /record\.frames: wanted a whole number from 2/);

  using memo = await sim.run();
  await assertRefused(
    () => memo.centre("arm"),
    /no part named "arm"\. The parts are "body", "leg"/,
  );
  await assertRefused(() => memo.centre("leg", 9), /time from 0 to 0.15; got 9/);
  await assertRefused(() => memo.gradient(() => NaN), /must return a finite number/);
  await assertRefused(() => memo.gradient(distanceTo("leg", [1, 2, 3])), /point: wanted 2 numbers/);
  const term = (gradient) => ({ value: () => 0, gradient: () => gradient });
  await assertRefused(
    () => memo.gradient(term({ positions: [1] })),
    /wanted 48 finite numbers; got 1/,
  );
  await assertRefused(() => memo.gradient(term({ position: [1] })), /wanted any of positions/);
});

Deno.test("what is disposed of refuses new work, and finishes what it began", async () => {
  const sim = await Simulator.create(slider(2));
  const memo = await sim.run();
  const loss = everything(sim);
  const wanted = await memo.gradient(loss);
  const pending = memo.gradient(loss);
  memo[Symbol.dispose]();
  (await sim.run({ gravity: [3, 0] }))[Symbol.dispose]();
  assert.deepEqual(await pending, wanted);
  await assertRefused(() => memo.gradient(loss), /memo has been disposed of/);
  sim[Symbol.dispose]();
  await assertRefused(() => sim.run(), /simulator has been disposed of/);
  assert(norm(memo.centre("leg")) > 0);
});

Deno.test("a plain function gets the same gradient as the built-in terms", async () => {
  using sim = await Simulator.create(slider(2, { target: [1, 1] }), F64);
  using memo = await sim.run({ control: noise(3)(sim.steps) });
  const exact = await memo.gradient(
    weighted([1, distanceTo("leg", undefined, 0.0525)], [2, rmsSpeed()], [3, actuationCost()]),
  );
  const differenced = await memo.gradient(({ centre, target, velocities, signals, dt }) =>
    Math.hypot(...centre("leg", 0.0525).map((x, i) => x - target[i])) +
    2 * norm(velocities) / Math.sqrt(velocities.length / 2) + 3 * norm(signals) ** 2 * dt
  );
  assertGradientsClose(differenced, exact, 1e-7);
});

Deno.test("a trained controller survives saving and loading", async () => {
  const controller = feedback({ hidden: [3], clock: [2], period: 4 });
  using sim = await Simulator.create(slider(2, { controller }));
  const control = noise(4)(sim.inputs().control.length);
  const text = JSON.stringify(sim.trainedController({ control }));
  using loaded = await Simulator.create(slider(2, { controller: JSON.parse(text) }));
  assert.equal(JSON.parse(text).version, 1);
  assert.deepEqual((await loaded.simulate()).signals, (await sim.simulate({ control })).signals);
  assert(norm((await loaded.simulate()).signals) > 0.1);
});

Deno.test("auto takes the CPU for a small scene, and says so", async () => {
  using sim = await Simulator.create(slider(2));
  assert.equal(sim.backend, "cpu");
  assert.match(sim.device, /^CPU .*1 thread.*float32/);
  const large = { precision: "f32", sets: [{ groups: [64_000] }], membersForGpu: 15_000 };
  assert.equal(reasonNotToLook(large, {}), undefined);
  assert(reasonNotToLook({ ...large, precision: "f64" }, {}));
  assert(reasonNotToLook({ ...large, sets: [{ groups: [1000] }] }, {}));
});

Deno.test("a sum over many particles keeps its precision", async () => {
  const parts = { slab: { shape: box([1, 1], [9, 9]) } };
  using sim = await Simulator.create(
    slider(2, { grid: { dx: 0.1, nodes: [99, 99] }, steps: 1, parts }),
    F32,
  );
  assertClose((await sim.simulate()).centre("slab", 0), [5, 5], 3e-7);
});
