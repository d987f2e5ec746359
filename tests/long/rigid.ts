/** Rigid bodies, free and bonded into rubber, against closed forms. */

import assert from "node:assert/strict";
import { sum } from "../../common/vectors.ts";
import { ball, box, checkGradient, cylinder, muscle, plane, readout, weighted } from "../../mod.ts";
import { assertClose, assertRefused, everything, F32, F64, mm } from "../support.ts";
import { create, simulated, testRepeats } from "../touch_support.ts";

const distance = (a, b) => Math.hypot(...a.map((x, k) => x - b[k]));

for (const dim of [2, 3]) {
  const cut = (vector) => vector.slice(0, dim);
  const block = (min, max) => mm(cut(min), cut(max));

  Deno.test(`a rigid cylinder rolls down a slope as its inertia says, in ${dim}D`, async () => {
    const [sin, cos] = [Math.sin, Math.cos].map((f) => f(Math.PI / 9));
    const shape = dim === 2 ? ball([0, 0.02], 0.02) : cylinder([0, 0.02, 0], [0, 0.02, 0.01], 0.02);
    const wheel = { shape, rigid: true, body: "wheel" };
    const slab = { shape: block([-10, -7, -4], [70, 0, 14]), material: { youngsModulus: 1e6 } };
    const slopes = [
      // Without friction it slides.
      [1, { floor: {}, parts: { wheel } }],
      [2 / 3, { floor: { friction: 0.5 }, parts: { wheel } }],
      [2 / 3, {
        contact: { friction: 0.5 },
        pinned: [plane(cut([0, -0.007, 0]), cut([0, 1, 0]))],
        parts: { slab, wheel },
      }],
    ];
    for (const [share, slope] of slopes) {
      const gravity = cut([10 * sin, -10 * cos, 0]);
      const run = await simulated({ spacing: 0.04 / 12, duration: 0.2, gravity, ...slope }, F32);
      assertClose(run.centre("wheel")[0], share * 10 * sin * 0.2 ** 2 / 2, 0.03);
    }
  });

  Deno.test(`a rigid ball that strikes another gives it the speed, and momentum is kept, in ${dim}D`, async () => {
    using sim = await create({
      spacing: 0.0025,
      duration: 0.025,
      parts: {
        cue: { shape: ball(cut([0, 0, 0]), 0.02), velocity: cut([0.3, 0, 0]), rigid: true },
        struck: { shape: ball(cut([0.045, 0, 0]), 0.02), rigid: true, body: "struck" },
      },
    });
    const run = await sim.simulate();
    const [cue, struck] = ["cue", "struck"].map((name) => run.velocity(name));
    const [own, other] = sim.parts.map(({ start, count }) =>
      sum(sim.volumes.subarray(start, start + count))
    );
    assert(struck[0] > 0.95 * 0.3, `${struck[0] / 0.3}`);
    assertClose(cue.map((v, k) => v + other / own * struck[k]), cut([0.3, 0, 0]), 1e-9);
  });

  Deno.test(`a bone in rubber does not stretch, and costs no shorter step, in ${dim}D`, async () => {
    const bar = (bone) => ({
      spacing: 0.005,
      duration: 0.4,
      dt: 0.01,
      damping: 300,
      material: { youngsModulus: 1e5, poissonRatio: 0, density: 1000 },
      pinned: [plane(cut([0, 0, 0]), cut([1, 0, 0]))],
      parts: {
        rubber: { shape: block([0, 0, 0], [60, 10, 10]) },
        bone: { shape: block([20, 0, 0], [40, 10, 10]), ...bone },
      },
      loads: {
        pull: {
          region: plane(cut([0.06, 0, 0]), cut([-1, 0, 0])),
          force: cut([100 * 0.01 ** (dim - 1), 0, 0]),
        },
      },
      markers: { end: cut([0.06, 0.005, 0.005]) },
    });
    using plain = await create(bar({}));
    using boned = await create(bar({ rigid: true, material: { youngsModulus: 2e11 } }));
    assert(boned.substeps <= plain.substeps);
    assert.match(boned.warnings.join(), /bone\.material: only "density" has any effect/);
    assertClose((await boned.simulate()).centre("end")[0] - 0.06, 100 / 1e5 * 0.04, 2e-3);
  });

  Deno.test(`a rigid block below the angle of friction does not creep, and its weight is read out, in ${dim}D`, async () => {
    const run = await simulated({
      spacing: 0.005,
      duration: 1,
      gravity: cut([3, -10, 0]),
      floor: { friction: 0.4 },
      parts: { block: { shape: block([0, 0, 0], [30, 10, 20]), rigid: true } },
      readouts: { weight: { type: "force", on: "floor", direction: cut([0, -1, 0]) } },
    }, F32);
    assertClose(run.centre("block"), run.centre("block", 0), 0.01, "in spacings", 0.005);
    assertClose(run.readout("weight"), 3 * (dim === 3 ? 0.02 : 1), 1e-3);
  });

  /** A rubber arm with a bone, which strikes a free stone while that lands on the floor. */
  const throwing = {
    spacing: 0.1,
    dt: 0.03,
    steps: 10,
    substeps: 3,
    gravity: cut([0, -1, 0]),
    floor: { height: -0.02, friction: 0.3 },
    material: { youngsModulus: 10, density: 1 },
    contact: { friction: 0.3 },
    water: { density: 0.2 },
    internalDamping: 2,
    parts: {
      arm: {
        shape: box(cut([0, 0, 0]), cut([0.5, 0.2, 0.3])),
        actuator: muscle(cut([1, 0, 0]), 1),
      },
      bone: { shape: box(cut([0.2, 0.1, 0]), cut([0.5, 0.2, 0.3])), rigid: true },
      stone: {
        shape: ball(cut([0.62, 0.36, 0.16]), 0.17),
        velocity: cut([-0.3, -0.7, 0.1]),
        rigid: true,
        body: "stone",
      },
    },
    morph: { lattice: cut([2, 2, 2]) },
    readouts: {
      blow: { type: "contactForce", on: "stone" },
      ground: { type: "force", on: "floor" },
    },
  };
  const objective = (sim) =>
    weighted([1, everything(sim)], [3, readout("blow", 0.12)], [3, readout("ground", 0.24)]);

  Deno.test(`rigid bodies pass checkGradient, in ${dim}D`, async () => {
    using sim = await create(throwing);
    const at = { control: sim.inputs().control.fill(0.5) };
    const run = await sim.simulate(at);
    assert(run.readout("blow", 0.12) > 0 && run.readout("ground", 0.24) > 0);
    const { worst } = await checkGradient(sim, objective(sim), { at, entries: 2 });
    assert(worst.error < 1e-6, `${worst.name}: ${worst.error}`);
  });

  testRepeats(`a rigid body in ${dim}D`, throwing, objective, {
    inputs: ["velocity", "mass", "morph", "control"],
    part: "stone",
    onGpu: dim === 2,
  });
}

Deno.test("a rigid rod swings about a pin with the period of a physical pendulum", async () => {
  const run = await simulated({
    spacing: 0.005,
    duration: 1,
    dt: 0.002,
    gravity: [0.2, -10],
    pinned: [ball([0, 0], 0.001)],
    parts: { rod: { shape: mm([-5, -100], [5, 0]), rigid: true, material: { density: 7800 } } },
  }, F32);
  const period = 2 * Math.PI * Math.sqrt((0.1 ** 2 / 3 + 0.01 ** 2 / 12) / (10 * 0.05));
  // It swings about the tilted vertical, which is 1 mm to the side at its centre.
  const wanted = (time) => 0.001 * (1 - Math.cos(2 * Math.PI * time / period));
  for (const time of [0.13, 0.39, 0.65, 0.91]) {
    assertClose(run.centre("rod", time)[0], wanted(time), 0.03, `at ${time}`, 0.001);
  }
});

Deno.test("a spinning rigid plate wobbles as Euler's equations say, and keeps its shape", async () => {
  for (const [options, rounding] of [[F64, 1e-5], [F32, 1e-4]]) {
    using sim = await create({
      spacing: 0.005,
      duration: 2,
      dt: 0.01,
      substeps: 200,
      parts: { plate: { shape: mm([-20, -20, -5], [20, 20, 5]), rigid: true } },
      markers: { pole: [0, 0, 0.005], corner: [0.02, 0.02, -0.005] },
      readouts: { energy: { type: "kineticEnergy" } },
    }, options);
    const { position } = sim.inputs();
    const velocity = position.map((_, i) => {
      const [x, y, z] = position.subarray(i - i % 3);
      return [-10 * y + 0.5, 10 * x - 3 * z, 3 * y][i % 3];
    });
    const run = await sim.simulate({ velocity });
    const axisAt = (time) =>
      run.centre("pole", time).map((x, k) => (x - run.centre("plate", time)[k]) / 0.005);
    assertClose(run.velocity("plate"), [0.5, 0, 0], rounding);
    assertClose(run.readout("energy"), run.readout("energy", 0.01), rounding);
    const span = (time) => distance(run.centre("pole", time), run.centre("corner", time));
    assertClose(span(2), span(0), rounding);

    // Its axis turns about the angular momentum L, at the rate |L| over the inertia across it. The
    // inertias are those of the nodes' masses, and each node starts with its elements' velocity.
    const [wide, thin] = [40, 10].map((side) => side ** 2 / 12 + 25 / 6);
    const [wideStart, thinStart] = [40, 10].map((side) => side ** 2 / 12 - 25 / 12);
    const L = [3 * (wideStart + thinStart), 0, 10 * 2 * wideStart];
    const [sin, , cos] = L.map((x) => x / Math.hypot(...L));
    const angle = Math.hypot(...L) / (wide + thin) * 2;
    const wanted = [
      sin * cos * (1 - Math.cos(angle)),
      -sin * Math.sin(angle),
      cos ** 2 + sin ** 2 * Math.cos(angle),
    ];
    assertClose(axisAt(2), wanted, 1e-3);
  }
});

Deno.test("a rigid body floats as Archimedes says", async () => {
  const run = await simulated({
    spacing: 0.005,
    duration: 2,
    damping: 10,
    gravity: [0, -10],
    water: { density: 1000, level: 0 },
    parts: { raft: { shape: mm([0, -10], [80, 10]), rigid: true, material: { density: 250 } } },
  }, F32);
  assertClose(run.centre("raft")[1], 0.005, 0.01);
});

Deno.test("what a rigid part cannot do is refused, and one that is forced out of shape is named", async () => {
  const stone = { shape: mm([0, 0], [20, 20]), rigid: true };
  const scene = { spacing: 0.005, duration: 0.1, material: { density: 1000 }, parts: { stone } };
  await assertRefused(() => create({ ...scene, solver: "mpm" }), /stone\.rigid: needs "solver"/);
  await assertRefused(
    () => create({ ...scene, analysis: "static" }),
    /stone\.rigid: an equilibrium/,
  );
  await assertRefused(
    () => create({ ...scene, parts: { stone: { ...stone, actuator: muscle([1, 0], 1) } } }),
    /stone\.actuator: cannot deform a rigid part/,
  );
  const clamps = {
    hand: { region: plane([0.02, 0], [-1, 0]), path: [[0, [0, 0]], [0.1, [0.02, 0]]] },
  };
  await assertRefused(
    () => simulated({ ...scene, pinned: [plane([0, 0], [1, 0])], clamps }),
    /The rigid part "stone" was forced out of shape/,
  );
});
