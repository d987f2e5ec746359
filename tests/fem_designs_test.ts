/** Optimisation with finite elements, and the designs that it saves. */

import assert from "node:assert/strict";
import { seeded } from "../common/random.ts";
import { designOf } from "../formats/scene/design.ts";
import { readDocument } from "../formats/scene/document.ts";
import * as pliant from "../mod.ts";
import { modelOf } from "../simulator/simulator.ts";
import { inflater } from "./fem_support.ts";
import { assertClose, assertRefused, F64 } from "./support.ts";

const { box, control, optimize, Simulator, travel } = pliant;

/** Saves a scene as JSON, and reads it as a scene file. */
async function reopened(scene) {
  const bytes = new TextEncoder().encode(JSON.stringify(scene));
  return (await readDocument("design.json", [], bytes)).scene;
}

/** Two squares on a pinned edge, with air above the second. */
function strip() {
  const actuator = { type: "pneumatic", pressure: 1 };
  return {
    solver: "fem",
    steps: 4,
    material: { youngsModulus: 10, density: 1 },
    mesh: { nodes: [[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1]], pinned: [0, 3] },
    parts: {
      rubber: { shape: { type: "elements", corners: [0, 1, 3, 4, 1, 2, 4, 5] } },
      air: { shape: { type: "cavity", walls: [4, 5] }, actuator },
    },
  };
}

Deno.test("a design reopens with its elements, and runs as its inputs did", async () => {
  for (const dim of [2, 3]) {
    const pinned = [box([-1, 0.29, -1].slice(0, dim), [0.1, 1, 1].slice(0, dim))];
    const scene = inflater(dim, { pinned });
    // In 3D the cavity has an inlet, whose lid must be made again.
    if (dim === 3) scene.parts.air.shape.max[2] = 0.4;
    using sim = await Simulator.create(scene, F64);
    const inputs = sim.inputs();
    const random = seeded(dim);
    for (const name of ["mass", "velocity", "friction", "control", "position"]) {
      inputs[name] = inputs[name].map((x) => x * (1 + 0.02 * random()) + 0.001 * random());
    }
    // On its own, so soft a robot would take fewer substeps.
    inputs.youngsModulus = inputs.youngsModulus.map((x) => x * (0.2 + 0.1 * random()));
    const design = await reopened(designOf(scene, sim, inputs));
    using again = await Simulator.create(design, F64);
    assert.deepEqual(modelOf(again).mesh, modelOf(sim).mesh);
    assert.deepEqual(again.inputs(), inputs);
    assert.deepEqual(again.warnings, []);
    const [got, wanted] = [await again.simulate(), await sim.simulate(inputs)];
    assert.deepEqual(got.positions, wanted.positions);
    for (const name of ["air", "stalk"]) assert.deepEqual(got.centre(name), wanted.centre(name));
    assert.deepEqual(await reopened(designOf(design, again, inputs)), design);
    assert.equal(design.version, 2);
  }
});

Deno.test("a part of listed elements may be pinned whole", async () => {
  const scene = strip();
  scene.parts.air.pinned = true;
  using sim = await Simulator.create(scene, F64);
  assert.equal(modelOf(sim).mesh.pinned.filter(Boolean).length, 4);
  assertClose(sim.volumes, [1, 1], 1e-15);
});

Deno.test("a mistake in listed elements is refused with its place", async () => {
  const corners = (...list) => (s) => s.parts.rubber.shape.corners.splice(4, 4, ...list);
  const walls = (...list) => (s) => s.parts.air.shape.walls = list;
  const mistakes = [
    [(s) => s.solver = "mpm", /scene\.mesh: .*"fem"/],
    [(s) => delete s.mesh, /rubber\.shape: .*needs the nodes of scene\.mesh/],
    [corners(1, 2, 4, 6), /corners\[7\]: .*from 0 to 5; got 6/],
    [corners(1, 2, 4, 4.5), /corners\[7\]: .*whole number/],
    [corners(1, 2, 4), /corners: .*4 for each/],
    [corners(1, 2, 4, 4), /element 1, .*repeats a node/],
    [corners(2, 1, 5, 4), /element 1, .*inside out/],
    [corners(1, 2, 5, 4), /element 1, .*flat/],
    [corners(), /mesh\.nodes\[2\]: is the corner of no element/],
    [walls(5, 4), /walls\[0\]: .*faces into the cavity/],
    [walls(4, 5, 3, 5), /walls\[2\]: .*not a face/],
    [walls(4, 5, 4, 5), /walls\[2\]: .*twice/],
    [(s) => s.mesh.pinned = [6], /mesh\.pinned\[0\]: .*got 6/],
    [(s) => s.mesh.spacing = 1000, /mesh\.spacing: wanted about 1,/],
    [(s) => s.parts.rubber.shape.mass = [1], /mass: wanted 2 entries, one for each element/],
    [(s) => s.parts.rubber.shape.positions = [[0, 0]], /positions: wanted 2 entries/],
    [(s) => delete s.parts.air.actuator, /air\.shape: a cavity needs/],
    [(s) => s.parts.rubber.actuator = s.parts.air.actuator, /rubber\.shape: a fluid makes/],
    [(s) => s.parts.lump = { shape: box([0, 0], [1, 1]) }, /lump\.shape: .*has a "mesh"/],
    [(s) => s.parts.rubber.subtract = [box([0, 0], [1, 1])], /subtract: cannot cut/],
    [(s) => s.pinned = [box([0, 0], [1, 1])], /scene\.pinned: .*mesh\.pinned/],
    [(s) => s.substeps = 1e8, /scene\.substeps: .*limit/],
  ];
  for (const [change, message] of mistakes) {
    const scene = strip();
    change(scene);
    await assertRefused(() => Simulator.create(scene, F64), message);
  }
});

Deno.test("every variable has its gradient beside a cavity, and none may name one", async () => {
  using sim = await Simulator.create(inflater(2), F64);
  const objective = pliant.weighted([1, travel("air", [1, 1])], [1, pliant.distanceTo("stalk")]);
  const ofParticles = [
    pliant.stiffness,
    pliant.density,
    pliant.poissonRatio,
    pliant.initialVelocity,
    (options) => pliant.parameter({ name: "youngsModulus", ...options }),
    (options) => pliant.occupancy({ volume: 0.8, lattice: [3, 2], ...options }),
  ];
  for (const make of [control, pliant.friction, ...ofParticles]) {
    const { worst, entries } = await pliant.checkGradient(sim, objective, { vary: [make()] });
    assert(worst.error < 1e-5, JSON.stringify(worst));
    assert(entries.some(({ adjoint }) => adjoint !== 0));
  }
  for (const make of ofParticles) {
    const options = { vary: [make({ parts: ["body", "air"] })], minimize: objective };
    await assertRefused(() => optimize(sim, options), /"air" is a cavity/, /"mpm"/);
  }
});

Deno.test("a trial that bursts the robot is rejected, and the optimisation goes on", async () => {
  using sim = await Simulator.create(inflater(2, {}, { type: "pneumatic", pressure: 300 }), F64);
  const rejected = [];
  const best = await optimize(sim, {
    vary: [control({ knots: 1 })],
    maximize: travel("inside", [0, 1]),
    method: "adam",
    learningRate: 1,
    iterations: 12,
    onProgress: (progress) => void (progress.rejected && rejected.push(progress.rejected)),
  });
  assert.match(rejected[0], /Shorter substeps did not help/);
  assert.equal(best.history.length, 12);
  assert(best.value > best.history[0].value);
});

Deno.test("a range that would take too many substeps is refused before any trial", async () => {
  using sim = await Simulator.create(inflater(2), F64);
  const vary = [pliant.stiffness({ range: [1, 1e20] }), pliant.density()];
  const options = { vary, minimize: pliant.rmsSpeed(), iterations: 1 };
  await assertRefused(() => optimize(sim, options), /limit of the variables' ranges, .*substeps/);
});
