/** Tendons against closed forms. Their gradients are in fem_gradients_test.ts. */

import assert from "node:assert/strict";
import { designOf } from "../formats/scene/design.ts";
import { Simulator } from "../mod.ts";
import { assertClose, assertRefused, F32, F64, following, mm, norm } from "./support.ts";

const MODULUS = 1e7;

/** A clamped beam of 100 × 10 mm with ν = 0. The tendon runs `offset` above its middle, from the clamp. */
function beam(drive, offset = 0) {
  const path = Array.from({ length: 11 }, (_, k) => [0.01 * k - 0.01, 0.005 + offset]);
  return {
    solver: "fem",
    duration: 0.1,
    damping: 200,
    spacing: 0.0025,
    material: { youngsModulus: MODULUS, poissonRatio: 0, density: 1000 },
    pinned: [mm([-30, -10], [0, 20])],
    parts: { beam: { shape: mm([-20, 0], [100, 10]) } },
    markers: { near: [0.02, 0.005], far: [0.07, 0.005], tip: [0.1, 0.005] },
    tendons: { line: { path, ...drive } },
  };
}

async function held(scene, signal) {
  using sim = await Simulator.create(scene, F64);
  return await sim.simulate(following(sim, (time) => signal * Math.min(time / 0.01, 1)));
}

Deno.test("a tendon off the middle bends a beam with the moment of its tension", async () => {
  const [tension, offset] = [20, 0.0043];
  const curvature = tension * offset / (MODULUS * 0.01 ** 3 / 12);
  const rise = curvature * 0.09 * (0.09 / 2 + 0.01);
  assertClose((await held(beam({ tension }, offset), 1)).centre("tip")[1] - 0.005, rise, 0.02);
  assertClose((await held(beam({ tension }, offset), -1)).centre("tip"), [0.1, 0.005], 1e-12);
});

Deno.test("a tendon that is taken in shares its stroke with the beam, as two springs do", async () => {
  const ofBeam = MODULUS * 0.01 / 0.09;
  for (const stiffness of [ofBeam, 100 * ofBeam]) {
    const run = await held(beam({ stroke: 1e-4, stiffness }), 1);
    const strain = 1 - (run.centre("far")[0] - run.centre("near")[0]) / 0.05;
    assertClose(strain, 1e-4 * stiffness / (stiffness + ofBeam) / 0.09, 0.02);
  }
});

Deno.test("a tendon neither moves nor turns a free body, however far that has gone", async () => {
  const scene = {
    solver: "fem",
    duration: 0.08,
    internalDamping: 400,
    spacing: 0.005,
    material: { youngsModulus: 1e6, density: 1000 },
    parts: { bar: { shape: mm([0, 0, 0], [40, 10, 10]) } },
    markers: { a: [0, 0, 0], b: [0.04, 0, 0] },
    tendons: {
      line: {
        path: [[0.002, 0.01, 0.003], [0.02, 0.009, 0.006], [0.038, 0.01, 0.004]],
        tension: 2,
      },
    },
  };
  using sim = await Simulator.create(scene, F32);
  const { position } = sim.inputs();
  const pulled = following(sim, () => 1);
  const here = await sim.simulate(pulled);
  assertClose(here.velocities, here.velocities.map(() => 0), 1e-4, "at rest", 1);
  assertClose(here.centre("bar"), [0.02, 0.005, 0.005], 1e-5);
  assert(here.centre("a")[1] > 2e-4);
  const away = await sim.simulate({ ...pulled, position: position.map((x) => x + 500) });
  // The length of each column of F does not change if rounding has turned the body a little.
  const stretches = ({ deformations: F }) =>
    [...F.keys()].filter((i) => i % 9 < 3).map((i) => norm([F[i], F[i + 3], F[i + 6]]));
  assertClose(stretches(away), stretches(here), 1e-4);

  using saved = await Simulator.create(designOf(scene, sim, { ...sim.inputs(), ...pulled }), F32);
  assertClose((await saved.simulate()).positions, here.positions, 1e-6);
});

Deno.test("a tendon that cannot act is refused", async () => {
  const mistakes = [
    [{}, /tendons\.line: wanted either "tension", or both/],
    [{ stroke: 1 }, /wanted either/],
    [{ tension: 1, stroke: 1, stiffness: 1 }, /wanted either/],
    [{ tension: 1, path: [[0, 0]] }, /at least two points/],
    [{ tension: 1, path: [[0, 0], [0, 0]] }, /path\[1\]: is the same/],
    [{ tension: 1, path: [[0, 0], [50, 5]] }, /path\[1\]: has too little material.*units/],
    [{ tension: 1, radius: 1e-4 }, /larger "radius"/],
  ];
  for (const [drive, message] of mistakes) {
    await assertRefused(() => Simulator.create(beam(drive)), message);
  }
  const scene = { ...beam({ tension: 1 }), solver: "mpm" };
  await assertRefused(() => Simulator.create(scene), /tendons: need "solver": "fem"/);
});
