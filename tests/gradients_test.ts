/** Colliders, controllers, objectives and variables, against differences. See laws_test.ts too. */

import assert from "node:assert/strict";
import * as pliant from "../mod.ts";
import {
  assertClose,
  assertGradientsClose,
  assertRefused,
  everything,
  F32,
  F64,
  GPU,
  gpuTest,
  noise,
  norm,
  slider,
} from "./support.ts";

const { ball, box, checkGradient, feedback, muscle, plane, Simulator } = pliant;

/** a = sin(k · z), with one gain k for each observed number. */
const custom = (dim) => {
  const phase = ({ observation, parameters }) =>
    observation.reduce((sum, z, i) => sum + z * parameters[i], 0);
  return {
    parameters: new Float64Array(5 * dim),
    period: 4,
    forward: (input) => [Math.sin(phase(input) + input.time)],
    backward(input, [bar]) {
      const slope = bar * Math.cos(phase(input) + input.time);
      return {
        observation: input.parameters.map((k) => k * slope),
        parameters: input.observation.map((z) => z * slope),
      };
    },
  };
};

function features(dim) {
  const cut = (vector) => vector.slice(0, dim);
  const { body, leg } = slider(dim).parts;
  const against = (shape, sticky) => ({
    floor: undefined,
    colliders: [{ shape, friction: 0.3, sticky }],
  });
  const actuators = {
    stress: { type: "stress", stress: cut([[1, 2, 0], [-1, 0.5, 1], [0.3, 0, 2]]).map(cut) },
    muscle: muscle(cut([1, 2, 3]), 2),
    pneumatic: { type: "pneumatic", pressure: 2 },
    hydraulic: { type: "hydraulic", bulkModulus: 8, expansion: 0.3 },
    cable: { type: "cable", direction: cut([1, 3, -1]), tension: 0.5, section: 0.2 },
  };
  return {
    "neo-Hookean, damped": {
      material: { youngsModulus: 10, density: 1, model: "neo-hookean" },
      damping: 4,
    },
    "tilted plane": against(plane(cut([0.5, 0.28, 0.5]), cut([-0.31, 1, 0.13]))),
    "ball collider": against(ball(cut([0.57, 0.03, 0.48]), 0.29)),
    "box collider": against(box(cut([0.43, 0.02, 0.33]), cut([0.87, 0.34, 0.68]))),
    "pinned region": { pinned: [box(cut([0.65, 0.45, 0.2]), cut([0.75, 0.75, 0.8]))] },
    "held schedule": { controller: { type: "schedule", period: 7 } },
    "sine controller": { controller: { type: "sine", frequencies: [3, 7] } },
    "feedback controller": { controller: feedback(), target: cut([0.3, 0.2, 0.1]) },
    "everything at once": {
      internalDamping: 6,
      controller: feedback({ hidden: [4, 3], clock: [5], period: 3 }),
      target: cut([0.3, 0.2, 0.1]),
      colliders: [
        ball(cut([0.77, 0.3, 0.48]), 0.16),
        box(cut([0.22, 0.2, 0.3]), cut([0.44, 0.47, 0.7])),
      ]
        .map((shape) => ({ shape, friction: 0.2 })),
      parts: {
        body: { ...body, material: { model: "neo-hookean" }, actuator: actuators.cable },
        leg: { ...leg, actuator: Object.values(actuators) },
      },
    },
    "custom controller": { target: cut([0.3, 0.2, 0.1]) },
  };
}

async function prepared(dim, name, options) {
  const controller = name === "custom controller" ? custom(dim) : undefined;
  const sim = await Simulator.create(slider(dim, features(dim)[name]), { ...options, controller });
  const loss = pliant.weighted(
    [1, everything(sim)],
    [
      3,
      pliant.meanOverTime((time) => pliant.squared(pliant.distanceTo("body", undefined, time)), 7),
    ],
    [1, pliant.actuationCost()],
    [2, pliant.travel("leg", Array(dim).fill(1))],
    [1, (outcome) => outcome.velocity("leg", 0.033)[1] ** 2],
  );
  return { sim, loss, at: { control: noise(7)(sim.inputs().control.length, 0.7) } };
}

async function gradientOn(dim, name, options) {
  const { sim, loss, at } = await prepared(dim, name, options);
  using _sim = sim;
  using memo = await sim.run(at);
  return await memo.gradient(loss);
}

for (const dim of [2, 3]) {
  for (const name of Object.keys(features(dim))) {
    Deno.test(`${name} passes checkGradient in ${dim}D`, async () => {
      const { sim, loss, at } = await prepared(dim, name, F64);
      using _sim = sim;
      const { worst, entries } = await checkGradient(sim, loss, { at, entries: 3 });
      assert(worst.error < 1e-6, JSON.stringify(worst));
      const slopes = (input) =>
        entries.filter((e) => e.name.startsWith(input)).map((e) => e.adjoint);
      assert(norm(slopes("control")) > 1e-3 && norm(slopes("friction")) > 1e-4, "all must matter");
    });
  }
  for (const name of ["everything at once", "custom controller"]) {
    const compare = (options) => async () => {
      const got = await gradientOn(dim, name, options);
      const wanted = await gradientOn(dim, name, F64);
      assertGradientsClose(got, wanted, 1e-3);
    };
    Deno.test(`${name} gives float64's gradient in float32, in ${dim}D`, compare(F32));
    gpuTest(`${name} gives float64's gradient on WebGPU, in ${dim}D`, compare(GPU));
  }

  const lattice = [2, 3, 2].slice(0, dim);
  const variables = {
    "control by steps": [pliant.control()],
    "control by knots": [pliant.control({ knots: 4 })],
    "stiffness by particles": [pliant.stiffness()],
    "stiffness on a lattice": [pliant.stiffness({ lattice })],
    "identification": [
      pliant.density(),
      pliant.stiffness({ per: "all" }),
      pliant.poissonRatio({ parts: ["leg"] }),
      pliant.friction({ range: [0.4, 1] }),
      pliant.initialVelocity(),
    ],
    "occupancy": [
      pliant.occupancy({ parts: ["body"], volume: 0.6, penalty: 3 }),
      pliant.occupancy({ parts: ["leg"], volume: 0.8, lattice }),
    ],
  };
  for (const [name, vary] of Object.entries(variables)) {
    Deno.test(`the variables of ${name} pass checkGradient in ${dim}D`, async () => {
      using sim = await Simulator.create(slider(dim), F64);
      const uneven = sim.inputs().mass.map((m, p) => m * (0.7 + 0.2 * Math.sin(p)));
      const at = { control: noise(8)(sim.steps, 0.5), mass: uneven };
      const { worst, entries } = await checkGradient(sim, everything(sim), { at, vary });
      assert(worst.error < 1e-6, JSON.stringify(worst));
      assert(entries.every((entry) => entry.adjoint !== 0));
    });
  }
}

Deno.test("checkGradient names the entry at which a gradient is wrong", async () => {
  using sim = await Simulator.create(slider(2), F64);
  const slightlyOff = {
    value: (outcome) => outcome.target[1],
    gradient: () => ({ target: [0, 1.001] }),
  };
  const { worst } = await checkGradient(sim, slightlyOff);
  assert.equal(worst.name, "target[1]");
  assertClose([worst.error, worst.numeric], [0.001 / 1.001, 1], 1e-6);
});

Deno.test("actuators act as described", async () => {
  const settle = async (actuator) => {
    const parts = { cube: { shape: box([0.4, 0.4], [0.8, 0.8]), actuator } };
    const material = { youngsModulus: 10, poissonRatio: 0, density: 1 };
    const scene = slider(2, {
      parts,
      material,
      gravity: undefined,
      floor: undefined,
      damping: 40,
      steps: 500,
    });
    using sim = await Simulator.create(scene, F64);
    const { deformations } = await sim.simulate({ control: Array(500).fill(1) });
    const mean = (k) => deformations.reduce((sum, x, i) => i % 4 === k ? sum + x : sum, 0) / 64;
    return [mean(0) - 1, mean(3) - 1];
  };
  // With ν = 0 a uniform stretch s has the stress E (s − 1), which must cancel the actuator's.
  assertClose(await settle(muscle([0, 1], 1)), [0, 10 / 11 - 1], 1e-3);
  assertClose(await settle({ type: "cable", direction: [1, 0], tension: 0.4, section: 0.4 }), [
    -0.1,
    0,
  ], 1e-3);
  assertClose(await settle({ type: "pneumatic", pressure: 1 }), [1 / 9, 1 / 9], 1e-3);
  const [e] = await settle({ type: "hydraulic", bulkModulus: 20, expansion: 0.2 });
  assertClose(10 * e, 20 * (1.2 - (1 + e) ** 2) * (1 + e), 1e-3);
});

Deno.test("a custom controller's mistakes are named", async () => {
  const create = (changes) =>
    Simulator.create(slider(2), { controller: { ...custom(2), ...changes } });
  await assertRefused(
    () => create({ backward: undefined }),
    /wanted the functions forward and backward/,
  );
  using mute = await create({ forward: () => [NaN] });
  await assertRefused(() => mute.run(), /controller's forward: wanted 1 finite numbers/);
  using lazy = await create({ backward: () => ({ observation: [], parameters: [] }) });
  using memo = await lazy.run();
  await assertRefused(
    () => memo.gradient(pliant.rmsSpeed()),
    /backward\(\)\.observation: wanted 10/,
  );
});
