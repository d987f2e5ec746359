/** Colliders and clamps that are thin, that abut, or that hold a part at the start, on both solvers. */

import assert from "node:assert/strict";
import { seeded } from "../common/random.ts";
import { maximalBoxes } from "../geometry/bounds.ts";
import { ball, plane, Simulator } from "../mod.ts";
import { assertClose, F32, mm, RUBBER } from "./support.ts";

function create(solver, scene) {
  const world = { solver, spacing: 0.004, gravity: [0, -9.81], material: RUBBER };
  return Simulator.create({ ...world, ...scene }, F32);
}

const solid = (min, max, friction) => ({ shape: mm(min, max), friction });

/** Each is level at y = 0. They all have three colliders, so that they share compiled passes. */
const GROUNDS = {
  "abutting boxes": [[-100, -40, 61], [61, -40, 64], [64, -40, 400]],
  "boxes of other depths": [[-100, -20, 60], [60, -80, 92], [92, -30, 400]],
  "boxes that overlap": [[-100, -40, 80], [70, -80, 120], [100, -40, 400]],
};

for (const solver of ["mpm", "fem"]) {
  Deno.test(`a block slides over seams as over one box [${solver}]`, async () => {
    const parts = { block: { shape: mm([0, 0], [40, 20]), velocity: [0.5, 0] } };
    for (const [name, boxes] of Object.entries(GROUNDS)) {
      const colliders = boxes.map(([from, depth, to]) => solid([from, depth], [to, 0], 0.1));
      using sim = await create(solver, { duration: 0.3, parts, colliders });
      const slid = 0.5 * 0.3 - 0.1 * 9.81 * 0.3 ** 2 / 2;
      assertClose((await sim.simulate()).centre("block")[0] - 0.02, slid, 0.005, name);
      assert.deepEqual(sim.warnings, []);
    }
  });

  Deno.test(`tiles and a ball make one surface in 3D, and a step still stops a block [${solver}]`, async () => {
    const colliders = [
      solid([-100, -40, -50], [30, 0, 10]),
      solid([-100, -40, 10], [40, 0, 70]),
      solid([30, -20, -50], [400, 0, 10]),
      solid([40, -60, 10], [400, 0, 70]),
      { shape: ball([0.05, -0.03, 0.01], 0.03) },
      solid([100, 0, -50], [140, 40, 70]),
    ];
    const parts = { block: { shape: mm([0, 0, 0], [20, 16, 16]), velocity: [0.5, 0, 0] } };
    using sim = await create(solver, { duration: 0.2, gravity: [0, -9.81, 0], parts, colliders });
    const run = await sim.simulate();
    assertClose(run.velocity("block", 0.12)[0], 0.5, 1e-3);
    assert(run.velocity("block")[0] < -0.2);
  });

  Deno.test(`a thin table holds a block that is thrown at either side [${solver}]`, async () => {
    for (const [up, top] of [[1, 101], [1, 107.5], [-1, 104]]) {
      using sim = await create(solver, {
        duration: 0.1,
        gravity: [0, -100 * up],
        grid: { origin: [-0.1, -0.3], nodes: [40, 80] },
        colliders: [solid([-200, up * top - 0.25], [200, up * top + 0.25])],
        parts: {
          block: { shape: mm([0, 130 * up - 20], [40, 130 * up + 20]), velocity: [0, -3 * up] },
        },
      });
      const { positions } = await sim.simulate();
      const heights = positions.filter((_, i) => i % 2 === 1).map((y) => up * y);
      assert(Math.min(...heights) > top / 1e3 - sim.grid.dx);
      assert.equal(
        /colliders\[0\]: is too thin.*"fem"/.test(sim.warnings.join()),
        solver === "mpm",
      );
    }
  });

  Deno.test(`a thin clamp or pinned part holds, wherever the grid lies [${solver}]`, async () => {
    const block = { shape: mm([0, 110], [40, 150]) };
    const wall = { shape: mm([-3, 110], [0, 150]), pinned: true };
    const holds = [{ parts: { block }, pinned: [mm([0, 0], [3, 200])] }, {
      parts: { block, wall },
    }];
    for (const hold of holds) {
      for (const grid of [undefined, { origin: [-0.1, 0], nodes: [30, 30] }]) {
        using sim = await create(solver, { duration: 0.1, damping: 50, grid, ...hold });
        assertClose((await sim.simulate()).centre("block"), [0.02, 0.13], 1e-3, "centre", 1);
      }
    }
  });

  Deno.test(`a part that starts inside a collider draws a warning [${solver}]`, async () => {
    const warningsOf = async (scene) => {
      const parts = { block: { shape: mm([-20, -20], [20, 20]) } };
      using sim = await create(solver, { duration: 0.1, parts, ...scene });
      return sim.warnings.join();
    };
    assert.match(await warningsOf({ floor: {} }), /floor: part "block" starts inside it/);
    for (
      const shape of [ball([0.03, 0], 0.02), mm([10, -50], [50, 0]), plane([0.01, 0], [-1, 1])]
    ) {
      assert.match(
        await warningsOf({ colliders: [{ shape }] }),
        /colliders\[0\]: part "block" starts/,
      );
    }
    assert.equal(await warningsOf({ floor: { height: -0.02 } }), "");
    assert.equal(await warningsOf({ floor: {}, pinned: [mm([-30, -30], [30, 0])] }), "");
  });

  Deno.test(`boxes that are too tangled to be joined draw a warning [${solver}]`, async () => {
    // Two stepped ridges cross back to back, and a box fits through each pair of their steps.
    const steps = Array.from({ length: 16 }, (_, k) => [200 - 10 * k, 20 + 10 * k]);
    const colliders = steps.flatMap(([width, height]) => [
      solid([-width, -height, -300], [width, 0, 300]),
      solid([-300, 0, -width], [300, height, width]),
    ]);
    const parts = { block: { shape: mm([0, 300, 0], [16, 316, 16]) } };
    using sim = await create(solver, {
      steps: 1,
      dt: 1e-4,
      gravity: [0, -9.81, 0],
      parts,
      colliders,
    });
    assert.match(sim.warnings.join(), /colliders: the boxes cross each other in too many ways/);
  });

  Deno.test(`a collider that the nodes can miss draws a warning [${solver}]`, async () => {
    const parts = { block: { shape: mm([0, 0], [40, 20]) } };
    for (const shape of [ball([0.021, -0.01], 0.001), mm([21, -50], [22, -5])]) {
      using sim = await create(solver, { duration: 0.1, parts, colliders: [{ shape }] });
      assert.match(sim.warnings.join(), /colliders\[0\]: is .*spacing/);
    }
  });
}

Deno.test("MPM's grid lines up with a clamp, so that a real beam sags as it should", async () => {
  // A converged finite-element solution of this beam sags by 6.91 mm.
  for (const root of [0, 3.7]) {
    using sim = await create("mpm", {
      duration: 0.2,
      damping: 85,
      spacing: 0.005,
      gravity: [0, -9.81, 0],
      material: { youngsModulus: 263.8e3, poissonRatio: 0.45, density: 1070 },
      pinned: [mm([root - 30, -50, -50], [root, 80, 50])],
      parts: { beam: { shape: mm([root - 10, 0, -15], [root + 100, 30, 15]) } },
      markers: { tip: [root / 1e3 + 0.1, 0.024, 0.021] },
    });
    assertClose(0.024 - (await sim.simulate()).centre("tip")[1], 6.91e-3, 0.05);
    assert.deepEqual(sim.warnings, []);
  }
});

Deno.test("MPM's grid lies alike under a floor, a plane and a box, and says if it misses a clamp", async () => {
  const parts = { block: { shape: mm([0, 13], [40, 33]) } };
  for (const shape of [plane([0, 0.0113], [0, 1]), mm([-50, -50], [90, 11.3])]) {
    using sim = await create("mpm", { steps: 1, parts, colliders: [{ shape }] });
    assertClose((0.0113 - sim.grid.origin[1]) / sim.grid.dx % 1, 0.5, 1e-9);
  }
  const pinned = [mm([-20, 0], [4, 50]), mm([32, 0], [60, 50])];
  using bridge = await create("mpm", { steps: 1, parts, pinned });
  assert.match(bridge.warnings.join(), /pinned\[1\]: has a face at 0\.032 that lies 0\.5 cells/);
});

Deno.test("a point is as deep in the maximal boxes as it is in their union", () => {
  const random = seeded(3);
  const whole = (most) => Math.floor(most * random());
  for (let trial = 0; trial < 40; trial++) {
    const boxes = Array.from({ length: 6 }, () => {
      const min = [whole(6), whole(6)];
      return { min, max: min.map((low) => low + 1 + whole(4)) };
    });
    const depthIn = (list, point) =>
      Math.max(
        ...list.map(({ min, max }) =>
          Math.min(...point.flatMap((x, k) => [x - min[k], max[k] - x]))
        ),
      );
    const cells = Array.from({ length: 144 }, (_, i) => [i % 12 - 0.5, Math.floor(i / 12) - 0.5]);
    const empty = cells.filter((cell) => depthIn(boxes, cell) < 0);
    const maximal = maximalBoxes(boxes, 1e-9, 100);
    for (const [x, y] of cells.filter((cell) => !empty.includes(cell))) {
      const nearest = Math.min(
        ...empty.map(([u, v]) => Math.max(Math.abs(u - x), Math.abs(v - y))),
      );
      assert.equal(depthIn(maximal, [x, y]), nearest - 0.5);
    }
  }
});
