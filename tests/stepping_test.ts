import assert from "node:assert/strict";
import { box, checkGradient, control, muscle, Simulator, stiffness } from "../mod.ts";
import { assertClose, assertRefused, F64, noise, onEveryDevice, slider } from "./support.ts";

const marked = (dim, changes) =>
  slider(dim, {
    markers: { toe: [0.41, 0.27, 0.41].slice(0, dim), nose: [0.66, 0.55, 0.5].slice(0, dim) },
    ...changes,
  });

onEveryDevice("an episode repeats a run with the same signals", async (options, within) => {
  using sim = await Simulator.create(
    marked(2, { controller: { type: "schedule", period: 4 } }),
    options,
  );
  const control = noise(1)(8);
  const target = [1, 2];
  const outcome = await sim.simulate({ control });
  using episode = await sim.start({ gravity: [0, 0] });
  await episode.step([1]);
  const first = await episode.reset({ target });
  assertClose(first.subarray(0, 4), [...target, ...outcome.centre("body", 0)], 1e-6);
  for (const signal of control) {
    assert(!episode.done);
    // Another run in between must not disturb it.
    if (signal === control[3]) await sim.simulate({ gravity: [1, 1] });
    const seen = await episode.step([signal]);
    assertClose(seen.subarray(8), outcome.velocity("leg", episode.time), within(1e-4, 1e-12));
  }
  assertClose(episode.centre("toe"), outcome.centre("toe"), within(1e-5, 1e-13));
  await assertRefused(() => episode.step([0]), /has ended. Call reset/);
});

Deno.test("an episode refuses a wrong action, and says when it has failed", async () => {
  using sim = await Simulator.create(slider(2));
  using episode = await sim.start();
  await assertRefused(() => episode.step([1, 2]), /action.*wanted 1 finite numbers; got 2/);
  await assertRefused(() => episode.step([NaN]), /not finite/);
  const running = episode.step([0]);
  await assertRefused(() => episode.step([0]), /Await/);
  await running;
  await assertRefused(() => episode.step([1e9]), /blew up/);
  await assertRefused(() => episode.step([0]), /has failed/);
  await episode.reset();
  assert((await episode.step([0])).every(Number.isFinite));
});

for (const dim of [2, 3]) {
  Deno.test(`markers start where they are put, and have exact gradients, in ${dim}D`, async () => {
    const scene = marked(dim);
    using sim = await Simulator.create(scene, F64);
    assertClose((await sim.simulate()).centre("nose", 0), scene.markers.nose, 1e-14);
    const loss = (run) =>
      run.centre("toe", 0.0725)[0] + run.velocity("nose")[1] * run.centre("leg")[1];
    const { worst: { error } } = await checkGradient(sim, loss, {
      vary: [stiffness(), control({ knots: 3 })],
    });
    assert(error < 1e-6, `${error}`);
  });
}

Deno.test("a marker off the robot, or named as a part, is refused", async () => {
  const create = (markers) => () => Simulator.create(slider(2, { markers }));
  await assertRefused(create({ tip: [410, 270] }), /markers.tip.*Put it on the robot/);
  await assertRefused(create({ leg: [0.41, 0.27] }), /markers.leg: a part has this name/);
});

onEveryDevice(
  "a recording's stress is the actuator's at first, in the scene's units",
  async (options) => {
    const leg = {
      shape: box([0.4, 0.4], [0.6, 0.6]),
      actuator: muscle([0, 1], 2),
      velocity: [0.5, 0],
    };
    using sim = await Simulator.create(slider(2, { parts: { leg }, steps: 2 }), options);
    const { frames } = await sim.record({ control: [0.25, 0] }, 3, { fields: true });
    assertClose(frames[0].stress.subarray(0, 4), [0, 0, 0, 0.5], 1e-5);
    assertClose(frames[0].velocities.subarray(0, 2), [0.5, 0], 1e-6);
    // Once the muscle lets go, what it squeezed pushes back.
    assert(frames[2].stress[3] < 0);
  },
);

Deno.test("a long run reports its progress, and stops at a signal", async () => {
  using sim = await Simulator.create(slider(2, { steps: 10_000, dt: 1e-5 }));
  const seen = [];
  const stop = new AbortController();
  await sim.simulate({}, { onProgress: (steps) => seen.push(steps) });
  assert(seen.length > 2 && seen[0] < seen[1] && seen.at(-1) === 10_000);
  const stopped = sim.simulate({}, { signal: stop.signal, onProgress: () => stop.abort() });
  await assert.rejects(stopped, { name: "AbortError" });
});
