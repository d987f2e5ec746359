/** `energyCorrection`, against another solver's mesh that is graded into the corners. */

import assert from "node:assert/strict";
import { checkGradient, plane, shape, Simulator, stiffness, travel } from "../mod.ts";
import { assertClose, assertRefused, everything, F64, mm } from "./support.ts";

/** An upside-down L under its own weight. It has one inner corner, and its foot is clamped. */
function bracket(poissonRatio, more, depth = []) {
  const [near, far] = [depth.map((z) => -z), depth];
  const zero = depth.map(() => 0);
  return {
    solver: "fem",
    analysis: "static",
    spacing: 0.004,
    energyCorrection: true,
    gravity: [0, -1, ...zero],
    material: { youngsModulus: 1e7, poissonRatio, density: 1000 },
    pinned: [plane([0, 0, ...zero], [0, 1, ...zero])],
    parts: {
      bracket: {
        shape: mm([0, 0, ...near], [24, 24, ...far]),
        subtract: [mm([8, 0, ...near], [24, 16, ...far])],
      },
    },
    markers: { tip: [0.024, 0.024, ...zero] },
    ...more,
  };
}

async function sagOf(scene) {
  using sim = await Simulator.create(scene, F64);
  const run = await sim.simulate();
  return run.centre("tip", 0)[1] - run.centre("tip")[1];
}

/** Poisson's ratio, and the tip's sag from felupe 12.3 with 3,072 graded quadratic elements. */
const SAGS = [[0, 1.7095e-6], [0.3, 1.5417e-6], [0.4, 1.4118e-6], [0.49, 1.2613e-6]];

Deno.test("a corrected bracket is within 1% with four elements through it, where a plain one is not", async () => {
  for (const [ratio, wanted] of SAGS) {
    const plain = await sagOf(bracket(ratio, { spacing: 0.002, energyCorrection: false }));
    assert(plain < 0.975 * wanted);
    // The error falls as the square of the spacing.
    for (const [spacing, error] of [[0.004, 0.03], [0.002, 0.01], [0.0005, 0.001]]) {
      assertClose(await sagOf(bracket(ratio, { spacing })), wanted, error, `${ratio}, ${spacing}`);
    }
  }
});

Deno.test("in 3D, edges are corrected as corners are in 2D, with or without a mirror", async () => {
  // With ν = 0 the depth makes no difference.
  assertClose(await sagOf(bracket(0, {}, [4])), await sagOf(bracket(0)), 1e-6);
  const whole = await sagOf(bracket(0.45, {}, [8]));
  assertClose(await sagOf(bracket(0.45, { mirrors: { z: 0 } }, [8])), whole, 1e-6);
});

Deno.test("a rigid part is corrected for as a clamp is", async () => {
  const { parts } = bracket(0.45);
  const motion = { analysis: "dynamic", duration: 0.002, dt: 0.002, substeps: 1000 };
  const footed = {
    ...motion,
    pinned: [plane([0, -0.004], [0, 1])],
    parts: { ...parts, foot: { shape: mm([0, -4], [8, 0]), rigid: true } },
  };
  assertClose(await sagOf(bracket(0.45, footed)), await sagOf(bracket(0.45, motion)), 1e-3);
});

Deno.test("gradients are right with the correction, in a motion and of a shape", async () => {
  const rubber = { youngsModulus: 1e4, poissonRatio: 0.45, density: 1000 };
  const more = { material: rubber, morph: { lattice: [2, 2] } };
  const motion = { ...more, analysis: "dynamic", steps: 4, dt: 0.005 };
  using moving = await Simulator.create(bracket(0.45, motion), F64);
  const { worst } = await checkGradient(moving, everything(moving), { entries: 2 });
  assert(worst.error < 1e-6, `${worst.name}: ${worst.error}`);
  using still = await Simulator.create(bracket(0.45, more));
  const vary = [shape({ range: 0.002 }), stiffness({ per: "particle" })];
  assert((await checkGradient(still, travel("tip", [0, -1]), { vary })).worst.error < 1e-6);
});

Deno.test("MPM refuses the correction", async () => {
  const scene = bracket(0.3, { solver: "mpm", analysis: undefined, duration: 0.001 });
  await assertRefused(() => Simulator.create(scene), /energyCorrection/, /"fem"/);
});
