/** Equilibria, against closed forms and against a motion that is damped to rest. */

import assert from "node:assert/strict";
import {
  ball,
  box,
  checkGradient,
  control,
  cylinder,
  feedback,
  plane,
  readout,
  Simulator,
  stiffness,
  travel,
  weighted,
} from "../mod.ts";
import { rig } from "./fem_support.ts";
import {
  assertClose,
  assertRefused,
  everything,
  F32,
  F64,
  GPU,
  gpuTest,
  mm,
  noise,
  RUBBER,
} from "./support.ts";

function create(scene, options) {
  return Simulator.create(
    { solver: "fem", analysis: "static", material: RUBBER, ...scene },
    options,
  );
}

async function solved(scene) {
  using sim = await create(scene);
  return await sim.simulate();
}

const moved = (run, name, time) => run.centre(name, time).map((x, k) => x - run.centre(name, 0)[k]);
const ramp = (levels) => ({ type: "schedule", parameters: levels });

/** A strip of 200 × 4 mm with ν = 0, which is clamped at one end. */
const STRIP = {
  spacing: 0.002,
  material: { youngsModulus: 1e6, poissonRatio: 0, density: 1000 },
  parts: { strip: { shape: mm([0, 0], [200, 4]) } },
  pinned: [plane([0, 0], [1, 0])],
  markers: { middle: [0.1, 0.002], tip: [0.2, 0.002] },
};
const STRIP_BENDING = 1e6 * 0.004 ** 3 / 12;
const STRIP_END = mm([200, -1], [210, 5]);

Deno.test("one run gives the elastica's curve, to a tip that hangs nearly straight down", async () => {
  const force = [0, -STRIP_BENDING / 0.2 ** 2];
  const loads = { tip: { region: STRIP_END, force, channel: "load" } };
  const run = await solved({ ...STRIP, loads, controller: ramp([1, 2, 10, 0]) });
  // Mattiasson (1981) gives these shares of the length, for P L² / EI of 1, 2 and 10.
  const table = [[0.05643, 0.30172], [0.16064, 0.49346], [0.555, 0.81061]];
  table.forEach((shares, k) =>
    assertClose(moved(run, "tip", (k + 1) / 4), shares.map((share) => -0.2 * share), 0.003)
  );
  assertClose(moved(run, "tip"), [0, 0], 1e-9, "unloaded", 0.2);
});

Deno.test("a layer that is 1,000 times as stiff bends as the composite section says", async () => {
  const layer = { shape: mm([0, 0], [200, 2]), material: { youngsModulus: 1e9 } };
  const loads = { tip: { region: STRIP_END, force: [0, -0.01] } };
  const run = await solved({
    ...STRIP,
    parts: { strip: { shape: mm([0, 0], [200, 20]) }, layer },
    loads,
  });
  const layers = [[1e9, 0.002, 0.001], [1e6, 0.018, 0.011]];
  const total = (each) => layers.reduce((sum, [E, t, y]) => sum + E * t * each(t, y), 0);
  const neutral = total((_, y) => y) / total(() => 1);
  const bending = total((t, y) => t * t / 12 + (y - neutral) ** 2);
  assertClose(moved(run, "tip")[1], -0.01 * 0.2 ** 3 / (3 * bending), 0.03);
});

Deno.test("a column buckles at Euler's load, and is not left standing straight", async () => {
  const clamps = { end: { region: STRIP_END, path: [[0, [0, 0]], [1, [-0.002, 0]]] } };
  const run = await solved({ ...STRIP, clamps, readouts: { push: { type: "force", on: "end" } } });
  assertClose(run.readout("push"), 4 * Math.PI ** 2 * STRIP_BENDING / 0.2 ** 2, 0.02);
  assert(Math.abs(moved(run, "middle")[1]) > 0.01);
  assert.deepEqual(run.warnings, []);
});

Deno.test("an arch snaps through to where its damped motion ends", async () => {
  const arch = {
    spacing: 0.002,
    mirrors: { x: 0 },
    parts: {
      arch: {
        shape: ball([0, -0.09], 0.104),
        subtract: [ball([0, -0.09], 0.1), box([-1, -1], [1, -0.003])],
      },
    },
    pinned: [box([-1, -1], [-0.04, 1]), box([0.04, -1], [1, 1])],
    loads: { push: { region: box([-0.002, 0], [0.002, 1]), force: [0, -15] } },
    markers: { top: [0, 0.012] },
  };
  const damped = await solved({
    ...arch,
    analysis: "dynamic",
    duration: 1,
    dt: 0.01,
    damping: 100,
  });
  assert(damped.centre("top")[1] < 0);
  assertClose(moved(await solved(arch), "top"), moved(damped, "top"), 1e-3);
});

function block(dim, changes) {
  const cut = (vector) => vector.slice(0, dim);
  return {
    spacing: 0.01,
    gravity: cut([0, -10, 0]),
    parts: { block: { shape: mm(cut([0, 0, 0]), cut([60, 30, 40])) } },
    readouts: {
      down: { type: "force", on: "floor", direction: cut([0, -1, 0]) },
      along: { type: "force", on: "floor", direction: cut([1, 0, 0]) },
    },
    ...changes,
  };
}

for (const dim of [2, 3]) {
  const weight = 10 * 1000 * 0.06 * 0.03 * (dim === 3 ? 0.04 : 1);

  Deno.test(`a resting body's reaction is its weight, in ${dim}D`, async () => {
    const damped = { analysis: "dynamic", duration: 0.3, damping: 200, floor: { friction: 0.5 } };
    for (const changes of [{ floor: {} }, { floor: { height: -0.1, friction: 0.5 } }, damped]) {
      assertClose((await solved(block(dim, changes))).readout("down"), weight, 1e-3);
    }
  });

  Deno.test(`friction holds a block below its angle, and above it the run says so, in ${dim}D`, async () => {
    const gravity = [3, -10, 0].slice(0, dim);
    const held = await solved(block(dim, { gravity, floor: { friction: 0.33 } }));
    assertClose(held.readout("along"), 0.3 * weight, 1e-3);
    await assertRefused(
      () => solved(block(dim, { gravity, floor: { friction: 0.27 } })),
      /nothing holds part "block"/,
    );
    await assertRefused(() => solved(block(dim, { readouts: undefined })), /nothing holds/);
  });

  Deno.test(`every read-out of an equilibrium passes checkGradient, in ${dim}D`, async () => {
    using sim = await create(rig(dim, { analysis: "static", steps: 2, dt: 0.09 }));
    const at = { control: sim.inputs().control.map((_, i) => 0.4 + 0.3 * Math.sin(i)) };
    const run = await sim.simulate(at);
    const terms = sim.model.readouts.filter(({ name }) => name !== "kinetic")
      .flatMap(({ name }) =>
        [0.09, 0.18].map((time) => [1 / run.readout(name, time), readout(name, time)])
      );
    const { worst } = await checkGradient(sim, weighted(...terms, [1, everything(sim)]), {
      at,
      entries: 2,
    });
    assert(worst.error < 1e-6, `${worst.name}: ${worst.error}`);
  });

  Deno.test(`a start from equilibrium passes checkGradient, in ${dim}D`, async () => {
    using sim = await Simulator.create(
      rig(dim, { startInEquilibrium: { air: 0.3 }, steps: 3 }),
      F64,
    );
    const at = { control: sim.inputs().control.fill(0.4) };
    const { worst } = await checkGradient(sim, everything(sim), { at, entries: 2 });
    assert(worst.error < 1e-6, `${worst.name}: ${worst.error}`);
  });
}

Deno.test("load levels under feedback have a right gradient, and the same one from checkpoints", async () => {
  const scene = rig(2, { analysis: "static", steps: 16, controller: feedback({ clock: [3] }) });
  using whole = await create(scene);
  const at = { control: noise(1)(whole.inputs().control.length, 0.3) };
  const { gradient: all, simulate: least } = whole.memory;
  using tight = await create(scene, { memoryBudget: least + 0.3 * (all - least) });
  assert(tight.memory.replayed > 0);
  const [a, b] = await Promise.all([whole, tight].map(async (sim) => {
    using memo = await sim.run(at);
    return await memo.gradient(readout("bend"));
  }));
  assert.deepEqual(a, b);
  const { worst } = await checkGradient(whole, readout("bend"), {
    at,
    vary: [control()],
    entries: 2,
  });
  assert(worst.error < 1e-6, `${worst.name}: ${worst.error}`);
});

Deno.test("a tube in fibres 1,000 times as stiff keeps its length at McKibben's angle", async () => {
  const helix = (sign) => ({
    around: [0, 0, 0],
    direction: [0, 0, 1],
    stiffness: 3000,
    angle: sign * Math.atan(Math.SQRT2),
  });
  const run = await solved({
    spacing: 0.4,
    material: { model: "gent", mu: 1, jm: 50, density: 1, fibres: [helix(1), helix(-1)] },
    parts: {
      tube: { shape: cylinder([0, 0, 0], [0, 0, 4], 1.2) },
      air: {
        shape: cylinder([0, 0, 0.4], [0, 0, 3.6], 0.8),
        actuator: { type: "pneumatic", pressure: 0.3 },
      },
    },
    controller: ramp([1]),
    markers: { low: [1, 0, 1], high: [1, 0, 3] },
  });
  assertClose(run.centre("high")[2] - run.centre("low")[2], 2, 0.005);
});

/** A ring around a cavity, which nothing holds. */
function ring(actuator) {
  return {
    spacing: 0.002,
    material: { model: "neo-hookean", youngsModulus: 1e5, poissonRatio: 0.499, density: 1000 },
    parts: { ring: { shape: ball([0, 0], 0.03) }, fluid: { shape: ball([0, 0], 0.02), actuator } },
    controller: ramp([1]),
    readouts: {
      pressure: { type: "pressure", part: "fluid" },
      area: { type: "volume", part: "fluid" },
    },
  };
}

Deno.test("water swells a free ring with the pressure of Rivlin's tube, about its own centre", async () => {
  using sim = await create(ring({ type: "hydraulic", bulkModulus: 2e9, expansion: 1 }));
  const run = await sim.simulate();
  assertClose(run.readout("area"), 2 * run.readout("area", 0), 1e-4);
  const [inner, outer] = [2, 1 + 4 / 9];
  const pressure = 1e5 / 2.998 / 2 * (Math.log(inner / outer) + 1 / outer - 1 / inner);
  assertClose(run.readout("pressure"), pressure, 0.02);
  assertClose(moved(run, "ring"), [0, 0], 1e-9, "the centre", 0.03);
  // Water's pressure is rounded to 1e-6 Pa, which would hide one element's effect from a difference.
  using softer = await create(ring({ type: "hydraulic", bulkModulus: 2e6, expansion: 1 }));
  for (const [own, per] of [[sim, "part"], [softer, "particle"]]) {
    const { worst } = await checkGradient(own, readout("pressure"), {
      vary: [control({ range: [0, 2] }), stiffness({ per })],
      entries: 1,
    });
    assert(worst.error < 1e-6, `${per}, ${worst.name}: ${worst.error}`);
  }
});

Deno.test("a pressure that the rubber cannot hold is reported, with how far the search came", async () => {
  // The ring runs away as the pressure nears μ ln(outer / inner radius), which is 13.5 kPa.
  const scene = {
    ...ring({ type: "pneumatic", pressure: 2e4 }),
    spacing: 0.005,
    mirrors: { x: 0, y: 0 },
  };
  await assertRefused(
    () => solved(scene),
    /No equilibrium was found at load level 1 of 1\. The last one was [67]\d%/,
  );
});

for (const [options, test] of [[F32, Deno.test], [GPU, gpuTest]]) {
  test(`a motion that starts from equilibrium stays there on ${options.backend}`, async () => {
    const scene = {
      ...STRIP,
      material: { ...RUBBER, prony: [{ g: 0.3, tau: 0.01 }] },
      parts: { strip: { shape: mm([0, 0], [40, 10]) } },
      markers: { tip: [0.04, 0.005] },
      gravity: [0, -10],
    };
    using sim = await create({
      ...scene,
      analysis: "dynamic",
      startInEquilibrium: true,
      duration: 0.02,
      dt: 0.01,
    }, options);
    using memo = await sim.run();
    const rest = (await solved(scene)).centre("tip");
    assert(rest[1] < 0.002);
    for (const time of [0, 0.02]) assertClose(memo.centre("tip", time), rest, 1e-5);
    const { gravity } = await memo.gradient(travel("tip", [0, 1]));
    assertClose(gravity, [0, 0], 1e-3, "the gradient of no motion", 0.005 / 10);
  });
}

Deno.test("what has no equilibrium of its own is refused", async () => {
  const scene = block(2, { floor: {} });
  await assertRefused(
    () => create({ ...scene, solver: "mpm", readouts: undefined }),
    /analysis.*"fem"/,
  );
  await assertRefused(() => create({ ...scene, floor: { sticky: true } }), /floor\.sticky/);
  await assertRefused(() => create({ ...scene, tolerance: 0 }), /tolerance/);
  await assertRefused(() => create(scene, { backend: "webgpu" }), /needs float64/);
  const starting = { ...scene, analysis: "dynamic", duration: 1, startInEquilibrium: { air: 1 } };
  await assertRefused(() => create(starting), /startInEquilibrium\.air: there is no such channel/);
});

Deno.test("chambers and their channel bend a robot alike as one cavity or as several, with any mirrors", async () => {
  const chambers = [-14, -6, 2, 10].map((x) => mm([x, 6, -6], [x + 4, 14, 6]));
  const channel = mm([-14, 4, -2], [14, 6, 2]);
  const actuator = { type: "pneumatic", pressure: 5e3, channel: "air" };
  const apart = [...chambers, channel].map((shape, k) => [`air ${k}`, { shape, actuator }]);
  const between = [-10, -2, 6].map((x) => mm([x, 6, -6], [x + 4, 14, 6]));
  const beside = [-6, 2].map((z) => mm([-14, 4, z], [14, 6, z + 4]));
  const whole = {
    shape: mm([-14, 4, -6], [14, 14, 6]),
    subtract: [...between, ...beside],
    actuator,
  };
  const tipWith = async (air, mirrors) => {
    using sim = await Simulator.create({
      solver: "fem",
      analysis: "static",
      spacing: 0.002,
      material: RUBBER,
      mirrors,
      pinned: [mm([-2, -1, -9], [2, 0, 9])],
      parts: { rubber: { shape: mm([-16, 0, -8], [16, 16, 8]) }, ...air },
      markers: { tip: [0.016, 0, 0] },
    });
    const run = await sim.simulate({ control: [1] });
    return run.centre("tip").map((x, k) => x - run.centre("tip", 0)[k]);
  };
  const wanted = await tipWith({ whole }, {});
  for (const mirrors of [{}, { z: 0 }, { x: 0, z: 0 }]) {
    // The first two chambers are the images of the others.
    const air = Object.fromEntries(apart.slice("x" in mirrors ? 2 : 0));
    assertClose(await tipWith(air, mirrors), wanted, 1e-5);
  }
});
