/** Finite elements against closed forms and conservation laws. See fem_accuracy_test.ts too. */

import assert from "node:assert/strict";
import { ball, box, muscle, Simulator } from "../mod.ts";
import { buildModel } from "../model/build.ts";
import { inflater } from "./fem_support.ts";
import { assertClose, assertRefused, F32, F64, following, mm, RUBBER } from "./support.ts";

function create(scene, options = F32) {
  return Simulator.create({ solver: "fem", material: RUBBER, ...scene }, options);
}

/** The momenta at the start and at the end, summed over the nodes, each of which has a marker. */
async function nodeMomenta(scene) {
  const { dim, inputs, mesh: { nodes, corners } } = await buildModel(scene);
  const masses = new Float64Array(nodes.length / dim);
  corners.forEach((node, k) => masses[node] += inputs.mass[k >> dim] / 2 ** dim);
  const markers = Object.fromEntries(
    Array.from(
      masses,
      (_, node) => [`n${node}`, [...nodes.subarray(node * dim, (node + 1) * dim)]],
    ),
  );
  using sim = await Simulator.create({ ...scene, markers }, F64);
  const run = await sim.simulate({ control: sim.inputs().control.fill(1) });
  return [0, undefined].map((time) => {
    const linear = Array(dim).fill(0);
    const angular = [0, 0, 0];
    masses.forEach((m, node) => {
      const x = [...run.centre(`n${node}`, time), 0];
      const v = [...run.velocity(`n${node}`, time), 0];
      for (let i = 0; i < 3; i++) {
        if (i < dim) linear[i] += m * v[i];
        angular[i] += m * (x[(i + 1) % 3] * v[(i + 2) % 3] - x[(i + 2) % 3] * v[(i + 1) % 3]);
      }
    });
    return { linear, angular };
  });
}

for (const dim of [2, 3]) {
  const cut = (vector) => vector.slice(0, dim);
  const fluids = {
    air: { type: "pneumatic", pressure: 0.5 },
    liquid: { type: "hydraulic", bulkModulus: 8, expansion: 0.3 },
  };
  for (const [name, actuator] of Object.entries(fluids)) {
    Deno.test(`a free body keeps both momenta while ${name} fills an open cavity, in ${dim}D`, async () => {
      const [before, after] = await nodeMomenta({
        solver: "fem",
        spacing: 0.1,
        dt: 0.02,
        steps: 100,
        internalDamping: name === "liquid" ? 2 : 0,
        material: { youngsModulus: 10, density: 1 },
        parts: {
          cup: { shape: box(cut([0, 0, 0]), cut([0.3, 0.3, 0.3])), velocity: cut([0.1, 0.3, 0.2]) },
          handle: {
            shape: box(cut([0.3, 0, 0]), cut([0.4, 0.1, 0.1])),
            velocity: cut([0, -0.5, 0.4]),
            actuator: muscle(cut([1, 1, 0]), 1),
          },
          fluid: { shape: box(cut([0.1, 0.1, 0.1]), cut([0.2, 0.3, 0.2])), actuator },
        },
      });
      assertClose(after.linear, before.linear, 1e-11, "momentum");
      assertClose(after.angular, before.angular, 1e-9, "angular momentum");
    });
  }

  Deno.test(`halving the step of elements changes a run by under 1%, in ${dim}D`, async () => {
    const moved = async (dt) => {
      const scene = inflater(dim, { dt, steps: Math.round(1.2 / dt), damping: 1 });
      using sim = await Simulator.create(scene, F64);
      const run = await sim.simulate({ control: sim.inputs().control.fill(0.3) });
      return run.positions.map((x, i) => x - sim.inputs().position[i]);
    };
    assertClose(await moved(0.002), await moved(0.004), 0.01);
  });
}

Deno.test("a strip of elements that was bent forty times rests straight", async () => {
  using sim = await create({
    duration: 9,
    damping: 20,
    spacing: 0.003,
    pinned: [mm([-50, -50], [4, 50])],
    markers: { tip: [0.059, 0.006] },
    parts: {
      base: { shape: mm([0, 0], [60, 6]) },
      top: { shape: mm([0, 6], [60, 12]), actuator: muscle([1, 0], 1e4) },
    },
  });
  const strokes = (time) => time < 8 ? Math.sin(Math.PI * time / 0.2) ** 2 : 0;
  const run = await sim.simulate(following(sim, strokes));
  assert(run.centre("tip", 7.91)[1] > 0.015);
  assertClose(run.centre("tip"), [0.059, 0.006], 1e-6, "tip", 1);
});

Deno.test("a cantilever of elements swings at its natural frequency, whatever its tip is made of", async () => {
  // For a slender beam in plane strain, ω = 3.516 √(E′ h² / (12 ρ L⁴)), and it sags by ρ g L⁴ / (8 E′ h² / 12).
  const [length, depth] = [0.08, 0.004];
  const rigidity = 1e6 / (1 - 0.3 ** 2) * depth ** 2 / 12;
  const halfPeriod = Math.PI / (3.516 * Math.sqrt(rigidity / 1000 / length ** 4));
  for (const youngsModulus of [1e6, 1e9]) {
    using sim = await create({
      duration: 2 * halfPeriod,
      spacing: 0.002,
      gravity: [0, -0.1],
      material: { youngsModulus: 1e6, poissonRatio: 0.3, density: 1000 },
      pinned: [mm([-9, -9], [0, 30])],
      markers: { end: [length, 0.002] },
      parts: {
        beam: { shape: mm([0, 0], [80, 4]) },
        tip: { shape: mm([76, 0], [80, 4]), material: { youngsModulus } },
      },
    });
    const run = await sim.simulate();
    const sag = (time) => 0.002 - run.centre("end", time)[1];
    const deepest = 2 * 100 * length ** 4 / (8 * rigidity);
    assertClose(sag(halfPeriod), deepest, 0.04, "the lowest point");
    assertClose(sag(), 0, 0.04, "the return", deepest);
  }
});

Deno.test("a stiff block of elements is squashed by its weight, by a micrometre, in float32", async () => {
  using sim = await create({
    duration: 0.4,
    damping: 60,
    spacing: 0.004,
    gravity: [0, -9.81],
    floor: {},
    material: { youngsModulus: 5e6, density: 1000, poissonRatio: 0 },
    parts: { block: { shape: mm([0, 0], [40, 40]) } },
    markers: { top: [0.02, 0.036], low: [0.02, 0.004] },
  });
  const run = await sim.simulate();
  const height = (time) => run.centre("top", time)[1] - run.centre("low", time)[1];
  assertClose(height(0) - height(), 9810 * 0.02 * 0.032 / 5e6, 0.02);

  const { stress } = (await sim.record({}, 2, { fields: true })).frames[1];
  const { position } = sim.inputs();
  const lowest = [...sim.volumes.keys()].filter((p) => position[2 * p + 1] < 0.004);
  const carried = lowest.reduce((force, p) => force - 0.004 * stress[4 * p + 3], 0);
  assertClose(carried, 9810 * 0.04 * 0.038, 0.01, "the force on the floor");
});

Deno.test("a liquid swells a tube to the volume that is pumped in", async () => {
  using sim = await create({
    duration: 0.1,
    damping: 600,
    spacing: 0.001,
    parts: {
      tube: { shape: ball([0, 0], 0.012) },
      water: {
        shape: ball([0, 0], 0.01),
        actuator: { type: "hydraulic", bulkModulus: 1e7, expansion: 0.21 },
      },
    },
    markers: { left: [-0.01, 0], right: [0.01, 0] },
  });
  const run = await sim.simulate(following(sim, (time) => Math.min(time / 0.03, 1)));
  assertClose(run.centre("right")[0] - run.centre("left")[0] - 0.02, 0.002, 0.02);
});

Deno.test("internal damping quiets a body without slowing its fall", async () => {
  using sim = await create({
    duration: 0.2,
    spacing: 0.005,
    internalDamping: 200,
    gravity: [0, -9.81],
    parts: {
      left: { shape: mm([0, 0], [20, 20]), velocity: [0.3, 0] },
      right: { shape: mm([20, 0], [40, 20]), velocity: [-0.3, 0] },
    },
  }, F64);
  const run = await sim.simulate();
  assertClose(run.velocities, [...sim.volumes].map(() => [0, -9.81 * 0.2]), 1e-6);
});

Deno.test("a table much thinner than an element holds a block exactly on its surface", async () => {
  using sim = await create({
    duration: 0.4,
    spacing: 0.005,
    internalDamping: 300,
    gravity: [0, -9.81],
    colliders: [{ shape: mm([-50, -20.01], [50, -20]), friction: 0.5 }],
    parts: { block: { shape: mm([0, 0], [20, 20]) } },
    markers: { sole: [0.01, 0] },
  });
  assertClose((await sim.simulate()).centre("sole")[1], -0.02, 1e-4);
});

Deno.test("a pin holds the material in it exactly, wherever the elements fall", async () => {
  using sim = await create({
    duration: 0.05,
    spacing: 0.004,
    gravity: [0, -9.81],
    pinned: [mm([-1, -1], [5.3, 20])],
    parts: { beam: { shape: mm([0, 0], [40, 8]) } },
    markers: { held: [0.0053, 0.008], free: [0.007, 0.008] },
  }, F64);
  const run = await sim.simulate();
  assertClose(run.centre("held"), [0.0053, 0.008], 1e-12);
  assert(run.centre("free")[0] > 0.007 + 1e-6);
});

Deno.test("a body that has gone a hundred thousand elements vibrates as one at rest does", async () => {
  const stretch = async (distance) => {
    using sim = await create({
      duration: 50,
      spacing: 1,
      material: { youngsModulus: 1, density: 1 },
      parts: { block: { shape: box([0, 0], [4, 2]), actuator: muscle([1, 0], 0.1) } },
    });
    const position = sim.inputs().position.map((x, i) => i % 2 ? x : x + distance);
    return (await sim.simulate({ position, control: sim.inputs().control.fill(1) })).deformations;
  };
  assertClose(await stretch(1e5), await stretch(0), 1e-4);
});

Deno.test("a marker on a stalk turns with its element", async () => {
  using sim = await create({
    duration: 1,
    spacing: 0.01,
    internalDamping: 100,
    parts: { block: { shape: mm([-20, -20], [20, 20]) } },
    markers: { foot: [0.015, 0], head: [0.06, 0] },
  }, F64);
  const { position } = sim.inputs();
  const velocity = position.map((_, i) => i % 2 ? position[i - 1] : -position[i + 1]);
  const run = await sim.simulate({ velocity });
  assert(run.centre("foot")[1] > 0.005);
  assertClose(run.centre("head"), run.centre("foot").map((x) => 4 * x), 1e-3);
  assertClose(run.velocity("head"), run.velocity("foot").map((v) => 4 * v), 1e-3);
});

Deno.test("a runaway inflation and a crushed element name the part, the place and the time", async () => {
  const tube = (pressure) => ({
    duration: 0.2,
    spacing: 0.001,
    material: { ...RUBBER, model: "neo-hookean" },
    parts: {
      tube: { shape: ball([0, 0], 0.012) },
      air: { shape: ball([0, 0], 0.01), actuator: { type: "pneumatic", pressure } },
    },
  });
  using sim = await create(tube(3e4));
  const where =
    /Part "tube" ran away.*\(time 0\.00\d+\), at the element that started at \[.+, .+\]/;
  await assertRefused(() => sim.simulate(following(sim, () => 1)), where);
  using crash = await create({
    duration: 0.02,
    spacing: 0.005,
    floor: {},
    parts: { block: { shape: mm([0, 1], [20, 21]), velocity: [0, -60] } },
  });
  await assertRefused(() => crash.simulate(), /Part "block" was crushed inside out/);
});
