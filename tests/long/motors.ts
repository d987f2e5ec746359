/** Clamps that hold a whole part, and that the controller moves. */

import assert from "node:assert/strict";
import { ball, box, checkGradient, readout, weighted } from "../../mod.ts";
import { assertClose, assertRefused, everything, F32, mm } from "../support.ts";
import { create, simulated, testRepeats } from "../touch_support.ts";

/** How far a critically damped servo has gone, if it goes 95% of the way in `responseTime`. */
function response(time, responseTime) {
  const lags = 4.744 * time / responseTime;
  return 1 - (1 + lags) * Math.exp(-lags);
}

for (const dim of [2, 3]) {
  const cut = (vector) => vector.slice(0, dim);

  Deno.test(`motors slide and turn a part as their signals say, and bear its load, in ${dim}D`, async () => {
    const motors = [
      { channel: "lift", slide: cut([0, 0.5, 0]), responseTime: 0.2 },
      { channel: "wrist", turn: Math.PI / 2, pivot: cut([0.01, 0, 0]), responseTime: 0.2 },
    ];
    const run = await simulated({
      spacing: 0.005,
      duration: 1.5,
      dt: 0.01,
      internalDamping: 0,
      gravity: cut([0, -10, 0]),
      material: { youngsModulus: 1e6, density: 1000, prony: [{ g: 0.3, tau: 0.001 }] },
      clamps: { hand: { part: "palm", motors } },
      parts: {
        palm: { shape: mm(cut([0, 0, 0]), cut([20, 10, 10])), material: { youngsModulus: 2e11 } },
        pad: { shape: mm(cut([0, -10, 0]), cut([20, 0, 10])) },
      },
      readouts: { load: { type: "force", on: "hand", direction: cut([0, -1, 0]) } },
    }, F32);
    for (const time of [0.05, 0.2, 1.5]) {
      const level = response(time, 0.2);
      const [sin, cos] = [Math.sin, Math.cos].map((f) => f(level * Math.PI / 2));
      const wanted = cut([0.01 - 0.005 * sin, 0.5 * level + 0.005 * cos, 0.005]);
      assertClose(run.centre("palm", time), wanted, 2e-3, `at ${time}`);
    }
    assertClose(run.readout("load"), 4 * (dim === 3 ? 0.01 : 1), 0.01);
  });

  /** A tool on two motors, under a feedback controller, pushes a ball. Another clamp has a path. */
  const pushing = {
    spacing: 0.1,
    dt: 0.03,
    steps: 10,
    material: { youngsModulus: 10, density: 1 },
    contact: { friction: 0.3 },
    parts: {
      tool: { shape: box(cut([0, 0, 0]), cut([0.2, 0.4, 0.3])), rigid: true },
      pad: { shape: box(cut([0.2, 0, 0]), cut([0.3, 0.4, 0.3])) },
      ball: { shape: ball(cut([0.5, 0.21, 0.16]), 0.17), body: "ball" },
      post: { shape: box(cut([1, 0, 0]), cut([1.2, 0.2, 0.2])) },
    },
    clamps: {
      post: { part: "post", path: [[0, cut([0, 0, 0])], [0.3, cut([0.1, 0, 0])]] },
      hand: {
        part: "tool",
        motors: [
          { channel: "push", slide: cut([0.2, 0.05, 0]), responseTime: 0.2 },
          {
            channel: "tilt",
            turn: 0.4,
            pivot: cut([0.1, 0.3, 0]),
            ...dim === 3 && { axis: [1, 2, 3] },
            responseTime: 0.3,
          },
        ],
      },
    },
    morph: { lattice: cut([2, 2, 2]), min: cut([-1, -1, -1]), max: cut([2, 1, 1]) },
    readouts: {
      effort: { type: "force", on: "hand" },
      touch: { type: "contactForce", on: "ball" },
    },
  };
  const objective = (sim) => weighted([1, everything(sim)], [3, readout("effort", 0.15)]);

  Deno.test(`motors pass checkGradient, in ${dim}D`, async () => {
    using sim = await create({ ...pushing, controller: { type: "feedback" } });
    const at = { control: sim.inputs().control.map((_, k) => 0.1 + 0.05 * Math.sin(k)) };
    assert((await sim.simulate(at)).velocity("ball")[0] > 0.1);
    const { worst } = await checkGradient(sim, objective(sim), { at, entries: 2 });
    assert(worst.error < 1e-6, `${worst.name}: ${worst.error}`);
  });

  testRepeats(`a motor in ${dim}D`, pushing, objective, {
    inputs: ["control", "morph"],
    part: "ball",
    onGpu: dim === 2,
  });
}

Deno.test("a held part may be set down on the floor, and is not driven through it in silence", async () => {
  const lowered = (depth) =>
    simulated({
      spacing: 0.005,
      duration: 0.3,
      dt: 0.002,
      floor: { friction: 0.5 },
      parts: { tool: { shape: mm([0, 10], [10, 20]) } },
      clamps: {
        hand: {
          part: "tool",
          motors: [{ channel: "down", slide: [0.01, -depth], responseTime: 0.1 }],
        },
      },
    });
  assertClose((await lowered(0.01)).centre("tool"), [0.015, 0.005], 1e-3);
  await assertRefused(() => lowered(0.02), /Material that is held was forced into a collider/);
});

Deno.test("a clamp or a motor that makes no sense is refused", async () => {
  const motor = { channel: "go", slide: [0.01, 0], responseTime: 0.1 };
  const refused = (hand, pattern, changes) =>
    assertRefused(() =>
      create({
        spacing: 0.005,
        duration: 0.1,
        parts: { palm: { shape: mm([-10, 0], [10, 10]) } },
        clamps: { hand },
        ...changes,
      }), pattern);
  const driven = (...motors) => ({ part: "palm", motors });
  await refused({}, /hand: wanted either a "region" or a "part"/);
  await refused({ part: "plam" }, /hand\.part: there is no such solid part.*"palm"/);
  await refused({ ...driven(motor), path: [[0, [0, 0]]] }, /either these or a "path"/);
  await refused({ ...driven(motor), axes: ["x"] }, /hold along every axis/);
  await refused(driven({ channel: "go", responseTime: 1 }), /wanted a "slide", a "turn"/);
  await refused(driven({ ...motor, turn: 1 }), /pivot: wanted the point/);
  await refused(driven({ ...motor, pivot: [0, 0] }), /pivot: needs a "turn"/);
  await refused(driven(motor), /leaves the mirror "x"/, { mirrors: { x: 0 } });
  await refused(driven(motor), /an equilibrium cannot move them/, { analysis: "static" });
  await refused(driven(motor), /one of them moves/, { pinned: [mm([0, 0], [5, 5])] });
});
