/** Applied forces and added masses, against closed forms. Their gradients are in fem_gradients_test.ts. */

import assert from "node:assert/strict";
import { designOf } from "../formats/scene/design.ts";
import { ball, openScene, optimize, Simulator } from "../mod.ts";
import { assertClose, assertRefused, F64, following, mm, RUBBER } from "./support.ts";

function create(scene) {
  return Simulator.create({ solver: "fem", material: RUBBER, ...scene }, F64);
}

/** A cantilever of 100 × 10 mm with ν = 0, damped to rest. */
function cantilever(load) {
  return {
    duration: 0.1,
    damping: 200,
    spacing: 0.005,
    material: { youngsModulus: 1e7, poissonRatio: 0, density: 1000 },
    pinned: [mm([-10, -10], [0, 20])],
    parts: { beam: { shape: mm([0, 0], [100, 10]) } },
    markers: { tip: [0.1, 0.005] },
    loads: { load },
  };
}

Deno.test("a force bends a cantilever as Timoshenko says, wherever its region cuts the elements", async () => {
  const bending = 1e7 * 0.01 ** 3 / 12;
  const shear = 5 / 6 * 5e6 * 0.01;
  // On the end face, around a row of nodes, between two rows, and in a slice between two samples.
  for (const [from, to] of [[100, 110], [75, 85], [61.25, 63.75], [52.4, 52.6]]) {
    const at = Math.min((from + to) / 2, 100) / 1e3;
    const scene = cantilever({ region: mm([from, -5], [to, 15]), force: [0, -1] });
    using sim = await create(scene);
    const sag = at ** 2 * (0.3 - at) / (6 * bending) + at / shear;
    assertClose(0.005 - (await sim.simulate()).centre("tip")[1], sag, 0.02, `${from} mm`);
  }
});

Deno.test("a force gives a free body its impulse while its signal is on", async () => {
  using sim = await create({
    dt: 0.001,
    steps: 40,
    spacing: 0.005,
    parts: { block: { shape: mm([0, 0, 0], [20, 20, 20]) } },
    loads: {
      push: { region: ball([0, 0.01, 0.01], 0.006), force: [0.02, 0, 0.01], channel: "on" },
    },
  });
  assert.deepEqual([sim.channels, sim.model.loads], [["on"], ["push"]]);
  const run = await sim.simulate(following(sim, (time) => time < 0.0095 ? 2 : 0));
  assertClose(run.velocity("block"), [0.02, 0, 0.01].map((f) => 2 * f * 0.01 / 0.008), 1e-9);
});

Deno.test("an added mass stretches a bar by its weight, and swings at the spring's frequency", async () => {
  const stiffness = 1e5 * 0.01 / 0.04;
  const mass = 20;
  const frequency = Math.sqrt(stiffness / (mass + 0.4 / 3));
  using sim = await create({
    duration: Math.PI / frequency,
    spacing: 0.005,
    gravity: [0, -0.01],
    material: { ...RUBBER, poissonRatio: 0 },
    pinned: [mm([-10, 0], [20, 10])],
    parts: { bar: { shape: mm([0, -40], [10, 0]) } },
    markers: { end: [0.005, -0.04] },
    loads: { bob: { region: mm([-10, -50], [20, -40]), mass: 1 } },
  });
  const run = await sim.simulate({ loadMass: [mass] });
  const stretch = (time) => -0.04 - run.centre("end", time)[1];
  const atRest = (mass + 0.4 / 2) * 0.01 / stiffness;
  assertClose([stretch(run.duration / 2), stretch()], [atRest, 2 * atRest], 0.01);
});

Deno.test("loads take units and load cases, and a design keeps those of its run", async () => {
  const file = Deno.makeTempFileSync({ suffix: ".json" });
  const hook = { region: mm([100, -5], [110, 15]), force: [0, "-500 mN"], mass: "20 g" };
  const sag = { type: "travel", part: "tip", direction: [0, -1] };
  const section = {
    vary: { type: "stiffness", per: "all" },
    maximize: sag,
    subjectTo: { ...sag, atMost: "0.5 mm" },
    cases: { light: {}, heavy: { loads: { load: { force: [0, "-2 N"] } } } },
    iterations: 1,
  };
  const written = { solver: "fem", ...cantilever(hook), duration: 0.02, optimize: section };
  Deno.writeTextFileSync(file, JSON.stringify(written));
  const { scene, problem } = await openScene(file).finally(() => Deno.removeSync(file));
  using sim = await Simulator.create(scene, F64);
  assertClose([sim.inputs().loadForce, sim.inputs().loadMass], [0, -0.5, 0.02], 1e-12);
  const [light, heavy] = (await optimize(sim, problem)).cases;
  assertClose(heavy.value, 4 * light.value, 1e-3);

  const inputs = {
    ...sim.inputs(),
    loadForce: Float64Array.of(1, 1),
    loadMass: Float64Array.of(2),
  };
  using saved = await Simulator.create(designOf(scene, sim, inputs), F64);
  assertClose((await saved.simulate()).positions, (await sim.simulate(inputs)).positions, 1e-12);
});

Deno.test("a load that cannot act is refused", async () => {
  const region = mm([90, -5], [110, 15]);
  const force = [0, -1];
  const mistakes = [
    [{ region: mm([200, 0], [210, 10]), force }, /loads\.load\.region: no material.*units/],
    [{ region: mm([-10, 0], [0, 10]), force }, /is pinned/],
    [{ region }, /wanted a "force", a "mass" or both/],
    [{ region, mass: 1, channel: "on" }, /load\.channel: a signal switches only/],
    [{ region, mass: -1 }, /load\.mass/],
    [{ region, force: [0, 0, 1] }, /load\.force/],
  ];
  for (const [load, message] of mistakes) {
    await assertRefused(() => create(cantilever(load)), message);
  }
  const scene = cantilever({ region, force });
  await assertRefused(() => create({ ...scene, solver: "mpm" }), /loads: need "solver": "fem"/);
  using sim = await create(scene);
  await assertRefused(() => sim.simulate({ loadMass: [-1] }), /loadMass\[0\]/);
});
