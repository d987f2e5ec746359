import assert from "node:assert/strict";
import { seeded } from "../common/random.ts";
import { RowChunks } from "../engine/cpu/mesh/rows.ts";
import { box, Simulator, travel } from "../mod.ts";
import { nodeOrderOf } from "../model/node_order.ts";
import { modelOf } from "../simulator/simulator.ts";

const comb = (turned) => {
  const turn = (point) => turned ? [point[2], point[1], point[0]] : point;
  const block = (min, max) => box(turn(min), turn(max));
  return {
    solver: "fem",
    duration: 0.05,
    spacing: 0.1,
    gravity: [0, -10, 0],
    material: { youngsModulus: 100, density: 1 },
    pinned: [block([-1, -1, -1], [0, 1, 1])],
    parts: {
      back: { shape: block([0, 0, 0], [1.3, 0.2, 0.3]) },
      teeth: {
        shape: block([0, 0.2, 0], [1.3, 0.5, 0.3]),
        subtract: [block([0.6, 0.2, 0], [0.7, 1, 1])],
      },
    },
  };
};

Deno.test("rows: most elements of a lattice are in rows, along whichever axis is longest", async () => {
  for (const turned of [false, true]) {
    using sim = await Simulator.create(comb(turned), { backend: "cpu" });
    const { mesh, parts } = modelOf(sim);
    const list = { nodes: mesh.corners, each: 8, rowStep: mesh.rowStep };
    const chunks = new RowChunks(parts.map(({ count }) => count), 4, list);
    // The back has 6 rows of 13, and the teeth 18 of 6.
    assert.equal(chunks.isRow.filter(Boolean).length, 6 * 3 + 18);
    chunks.placeOf.forEach((place, member) => assert.equal(chunks.memberAt[place], member));
  }
});

Deno.test("rows: a run and its gradient do not depend on how wide the rows are", async () => {
  const results = [];
  for (const [precision, threads] of [["f64", 1], ["f32", 1], ["f32", 3]]) {
    using sim = await Simulator.create(comb(false), { backend: "cpu", precision, threads });
    using memo = await sim.run();
    const { youngsModulus } = await memo.gradient(travel("teeth", [0, 1, 0]));
    results.push([memo.velocities, youngsModulus]);
  }
  for (const result of results.slice(1)) {
    result.forEach((values, k) => {
      const size = Math.max(...results[0][k].map(Math.abs));
      values.forEach((x, i) => assert(Math.abs(x - results[0][k][i]) < 1e-4 * size));
    });
  }
});

Deno.test("rows: every node gets one number, in rings and in tangles", () => {
  const ring = [0, 1, 2, 3, 4].flatMap((k) => [k, (k + 1) % 5, 5 + k, 5 + (k + 1) % 5]);
  const random = seeded(1);
  const tangles = Array.from(
    { length: 50 },
    () => [...ring, ...ring.map(() => Math.floor(10 * random()))],
  );
  for (const corners of [ring, ...tangles]) {
    const { order, bodies } = nodeOrderOf(Int32Array.from(corners), 2, 10);
    assert.deepEqual([...order.toSorted()], [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    assert.deepEqual(bodies, [10]);
  }
});
