/** What MPM gets wrong draws a warning or an error, and the paper's scenes draw none. */

import assert from "node:assert/strict";
import { ARM } from "../examples/arm.ts";
import { BIPED, QUADRUPED } from "../examples/robots.ts";
import { BILLIARDS, FINGER } from "../examples/scenes.ts";
import { ball, muscle, Simulator } from "../mod.ts";
import { assertClose, assertRefused, F32, F64, following, mm, RUBBER } from "./support.ts";

function create(scene, options = F32) {
  return Simulator.create({ spacing: 0.002, material: RUBBER, ...scene }, options);
}

async function warningsOf(scene) {
  using sim = await create({ steps: 1, ...scene });
  return sim.warnings.join("\n");
}

/** The warnings of a run in which the one channel, if any, follows `signal`. */
async function warningsAfter(scene, signal = () => 0, options = F32) {
  using sim = await create(scene, options);
  using memo = await sim.run(following(sim, signal));
  return memo.warnings.join("\n");
}

Deno.test("a gap that MPM will fuse draws a warning", async () => {
  const slit = (width) => ({
    comb: { shape: mm([0, 0], [60, 30]), subtract: [mm([25, 10], [25 + width, 40])] },
  });
  assert.match(await warningsOf({ parts: slit(0.5) }), /comb: has a gap of about 0\.0005.*"fem"/);
  assert.equal(await warningsOf({ parts: slit(9) }), "");
  assert.equal(await warningsOf({ parts: slit(0.5), solver: "fem" }), "");
  const parts = {
    a: { shape: mm([0, 0, 0], [20, 20, 20]) },
    b: { shape: mm([0, 0, 25], [20, 20, 45]) },
  };
  assert.match(await warningsOf({ parts }), /a: has a gap from part "b" of about 0\.005/);
});

Deno.test("a thin box draws a warning, unless it is a layer of something thicker", async () => {
  const strip = { shape: mm([0, 0], [40, 2]) };
  assert.match(await warningsOf({ parts: { strip } }), /strip: has a wall about 0\.002.*"fem"/);
  assert.match(await warningsOf({ parts: { strip }, spacing: 0.001 }), /will bend too far/);
  assert.equal(await warningsOf({ parts: { strip }, spacing: 0.0005 }), "");
  assert.equal(await warningsOf({ parts: { strip, body: { shape: mm([0, 2], [40, 20]) } } }), "");
});

Deno.test("a stiff filling draws a warning with the share of the pressure that it bears", async () => {
  const tube = (youngsModulus) => ({
    spacing: 0.0005,
    parts: {
      tube: { shape: ball([0, 0], 0.012) },
      air: {
        shape: ball([0, 0], 0.01),
        material: { youngsModulus, poissonRatio: 0 },
        actuator: { type: "pneumatic", pressure: 200 },
      },
    },
  });
  // With these fillings the tube swells by 0.49, 0.67 and 1.02 of Lamé's figure.
  assert.match(await warningsOf(tube(2e4)), /air: is a solid filling that bears about 5\d%.*"fem"/);
  assert.match(await warningsOf(tube(1e4)), /bears about 3\d%/);
  assert.equal(await warningsOf(tube(1e3)), "");
});

Deno.test("a stiff part that will damp the others draws a warning", async () => {
  const parts = (youngsModulus) => ({
    beam: { shape: mm([0, 0], [40, 8]) },
    tip: { shape: mm([32, 0], [40, 8]), material: { youngsModulus } },
  });
  assert.match(
    await warningsOf({ parts: parts(1e7) }),
    /tip: is so stiff.* 10 times.*"beam".*"fem"/,
  );
  assert.equal(await warningsOf({ parts: parts(8e5) }), "");
});

Deno.test("a strip that has kept a set draws a warning, and one that is still bent does not", async () => {
  const strip = (duration) => ({
    duration,
    damping: 40,
    pinned: [mm([-50, -50], [4, 50])],
    parts: {
      base: { shape: mm([0, 0], [60, 6]) },
      top: { shape: mm([0, 6], [60, 12]), actuator: muscle([1, 0], 1e4) },
    },
  });
  const strokes = (time) => time < 0.6 ? Math.sin(Math.PI * time / 0.2) ** 2 : 0;
  assert.match(await warningsAfter(strip(1.2), strokes), /has taken a permanent set.*"fem"/);
  assert.equal(await warningsAfter(strip(0.1), strokes), "");
});

Deno.test("a body that has torn, and bodies that have stuck, draw warnings", async () => {
  const pair = (gap, speed) => ({
    duration: 0.03,
    parts: {
      left: { shape: mm([0, 0], [20, 10]), velocity: [-speed, 0] },
      right: { shape: mm([20 + gap, 0], [40 + gap, 10]), velocity: [speed, 0] },
    },
  });
  assert.match(await warningsAfter(pair(0, 30)), /"left" has torn.*"fem"/);
  assert.equal(await warningsAfter(pair(0, 0.1)), "");
  assert.match(await warningsAfter(pair(14, -0.15)), /"right" ends against part "left"/);
  assert.equal(await warningsAfter(pair(14, 0.15)), "");
});

Deno.test("strains that float32 cannot keep draw a warning", async () => {
  const block = {
    duration: 0.2,
    damping: 100,
    spacing: 0.01,
    gravity: [0, -9.81],
    floor: {},
    material: { youngsModulus: 5e7, density: 1000, poissonRatio: 0 },
    parts: { block: { shape: mm([0, 0], [40, 40]) } },
  };
  assert.match(await warningsAfter(block), /in float32.*"f64".*"fem"/);
  assert.equal(await warningsAfter(block, undefined, F64), "");
});

for (const solver of ["mpm", "fem"]) {
  Deno.test(`a block that hits the floor at its wave speed recovers, or is an error [${solver}]`, async () => {
    const thrown = (speed, model = "neo-hookean") =>
      create({
        solver,
        duration: 0.15,
        damping: 20,
        floor: {},
        material: { ...RUBBER, model },
        parts: { block: { shape: mm([0, 0], [40, 40]), velocity: [0, -speed] } },
      });
    using gentle = await thrown(4);
    const xs = (await gentle.simulate()).positions.filter((_, i) => i % 2 === 0);
    assertClose(Math.max(...xs) - Math.min(...xs), 0.038, 0.05);
    using hard = await thrown(12);
    await assertRefused(() => hard.simulate(), /Part "block" was crushed/);
    using flattened = await thrown(20, "corotated");
    await assertRefused(() => flattened.run(), /Part "block" was crushed/);
  });
}

Deno.test("with MPM, internal damping quiets each body, and slows no fall and no spin", async () => {
  const scene = {
    duration: 0.1,
    spacing: 0.005,
    internalDamping: 300,
    gravity: [0, -9.81],
    parts: {
      left: { shape: mm([0, 0], [20, 20]), velocity: [0.3, 0] },
      right: { shape: mm([20, 0], [40, 20]), velocity: [-0.3, 0] },
      stone: { shape: ball([0.15, 0], 0.03), velocity: [0.5, 0] },
    },
  };
  using sim = await create(scene, F64);
  const run = await sim.simulate();
  const { start } = sim.parts[2];
  assertClose(run.velocities.slice(0, 2 * start), Array(start).fill([0, -0.981]), 1e-4);
  assertClose(run.velocity("stone"), [0.5, -0.981], 1e-9);

  const spun = async (internalDamping) => {
    const parts = { stone: { shape: ball([0, 0], 0.03) } };
    using sim = await create({ ...scene, internalDamping, gravity: [0, 0], parts }, F64);
    const velocity = sim.inputs().position.map((_, i, x) => i % 2 ? 5 * x[i - 1] : -5 * x[i + 1]);
    return (await sim.simulate({ velocity })).positions;
  };
  assertClose(await spun(300), await spun(0), 0.005);

  const halves = { shape: mm([0, 0], [100, 20]), subtract: [mm([30, -5], [70, 25])] };
  await assertRefused(
    () => create({ ...scene, parts: { halves } }),
    /halves: is in separate pieces/,
  );
});

Deno.test("the paper's scenes draw no warning", async () => {
  for (const scene of [ARM, BIPED, QUADRUPED, BILLIARDS, FINGER]) {
    using sim = await Simulator.create(scene, F32);
    assert.deepEqual(sim.warnings, []);
    if (sim.dim === 2) assert.deepEqual((await sim.simulate()).warnings, []);
  }
});
