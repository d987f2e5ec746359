/** Drag, added mass and buoyancy, against closed forms. */

import assert from "node:assert/strict";
import { ball, checkGradient, Simulator } from "../../mod.ts";
import { inflater, rig } from "../fem_support.ts";
import { assertClose, assertRefused, everything, F32, F64, GPU, gpuTest, mm } from "../support.ts";

async function simulated(density, scene) {
  using sim = await Simulator.create({
    solver: "fem",
    material: { youngsModulus: 3e5, density },
    ...scene,
  }, F64);
  return await sim.simulate();
}

for (const dim of [2, 3]) {
  const cut = (vector) => vector.slice(0, dim);
  const gravity = cut([0, -10, 0]);

  Deno.test(`a ball starts to sink, and a light one to rise, as potential flow says, in ${dim}D`, async () => {
    for (const density of [2000, 50]) {
      const run = await simulated(density, {
        spacing: 0.004,
        duration: 0.04,
        gravity,
        water: { density: 1000, drag: 0, skinFriction: 0 },
        parts: { ball: { shape: ball(cut([0, 0, 0]), 0.02) } },
      });
      const acceleration = -10 * (density - 1000) / (density + 1000 / (dim - 1));
      assertClose(run.centre("ball")[1], acceleration * 0.04 ** 2 / 2, 0.02, `${density} kg/m³`);
    }
  });

  Deno.test(`a plate sinks at the speed at which its drag is its weight in water, in ${dim}D`, async () => {
    const run = await simulated(1500, {
      spacing: 0.005,
      duration: 0.6,
      gravity,
      water: { density: 1000, drag: 2, skinFriction: 0 },
      parts: { plate: { shape: mm(cut([0, 0, 0]), cut([30, 5, 30])) } },
    });
    assertClose(run.velocity("plate")[1], -Math.sqrt(500 * 0.005 * 10 / 1000), 0.01);
  });

  Deno.test(`a raft floats as Archimedes says, on the air in it too, in ${dim}D`, async () => {
    const air = {
      shape: mm(cut([10, 5, 10]), cut([50, 15, 50])),
      actuator: { type: "pneumatic", pressure: 1 },
    };
    const run = await simulated(800, {
      spacing: 0.005,
      duration: 1,
      damping: 30,
      gravity,
      water: { density: 1000, level: 0.01 },
      parts: { raft: { shape: mm(cut([0, 0, 0]), cut([60, 20, 60])) }, air },
    });
    const solid = 1 - (2 / 3) ** (dim - 1) / 2;
    assertClose(0.02 - run.centre("raft")[1], 0.8 * solid * 0.02, 0.01);
  });

  Deno.test(`water passes checkGradient, with all that holds and measures a robot, in ${dim}D`, async () => {
    using sim = await Simulator.create(
      rig(dim, { water: { density: 0.8, level: 0.17, skinFriction: 0.3 } }),
      F64,
    );
    const at = { control: sim.inputs().control.fill(0.5) };
    const { worst } = await checkGradient(sim, everything(sim), { at, entries: 2 });
    assert(worst.error < 1e-6, `${worst.name}: ${worst.error}`);
  });
}

Deno.test("without drag, a plate that moves slantwise turns as Munk says", async () => {
  const run = await simulated(1000, {
    spacing: 0.005,
    duration: 0.05,
    water: { density: 1000, drag: 0, skinFriction: 0, addedMass: 0.01 },
    parts: { plate: { shape: mm([-20, -5], [20, 5]), velocity: [0.1, 0.1] } },
    markers: { nose: [0.02, 0] },
    readouts: { turn: { type: "angle", line: ["plate", "nose"] } },
  });
  const moment = -10 * (0.08 - 0.02) * 0.1 * 0.1;
  // The nodes' masses are lumped, which adds an element's square over 6 to each square of a side
  // over 12.
  const gyration = (side) => side ** 2 / 12 + 0.005 ** 2 / 6;
  const inertia = 0.4 * (gyration(0.04) + gyration(0.01)) +
    10 * (0.08 * gyration(0.04) + 0.02 * gyration(0.01));
  assertClose(run.readout("turn"), moment / inertia * 0.05 ** 2 / 2, 0.02);
});

for (const [options, test] of [[F32, Deno.test], [GPU, gpuTest]]) {
  test(`water gives float64's gradient on ${options.backend}`, async () => {
    const [got, wanted] = await Promise.all([options, F64].map(async (options) => {
      using sim = await Simulator.create(
        inflater(2, { floor: undefined, water: { density: 0.8 } }),
        options,
      );
      using memo = await sim.run({ control: sim.inputs().control.fill(0.5) });
      return await memo.gradient(everything(sim));
    }));
    for (const name of ["control", "mass", "velocity", "gravity"]) {
      assertClose(got[name], wanted[name], 1e-3, name);
    }
  });
}

Deno.test("water is refused where it would be ignored", async () => {
  const scene = inflater(2, { water: { density: 1 }, contact: undefined });
  await assertRefused(
    () => Simulator.create({ ...scene, solver: "mpm" }),
    /water: is only for finite elements/,
  );
  await assertRefused(
    () => Simulator.create({ ...scene, analysis: "static" }),
    /water: an equilibrium/,
  );
  await assertRefused(() => Simulator.create({ ...scene, water: {} }), /water\.density/);
});
