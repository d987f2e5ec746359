/** Scenes and checks that the tests of terrain and of moving colliders share. */

import assert from "node:assert/strict";
import { extent } from "../common/vectors.ts";
import { depthIn } from "../geometry/obstacles.ts";
import { ball, box, checkGradient, plane, readout, Simulator, weighted } from "../mod.ts";
import { corners } from "../picture/bounds.ts";
import { assertClose, assertGradientsClose, everything, F64, norm } from "./support.ts";

export const SOLVERS = ["fem", "mpm"];
export const G = 9.81;

export const cutTo = (dim) => (vector) => vector.slice(0, dim);

/** A block 40 mm long and 20 mm high, whose lowest corner is at the origin. */
export function blockOn(solver, dim, colliders, changes = {}) {
  const cut = cutTo(dim);
  return {
    solver,
    duration: 0.4,
    spacing: 0.01,
    gravity: cut([0, -G, 0]),
    internalDamping: 50,
    material: { youngsModulus: 5e4, density: 1000 },
    parts: { block: { shape: box(cut([0, 0, 0]), cut([0.04, 0.02, 0.04])) } },
    colliders,
    ...changes,
  };
}

export async function outcomeOf(scene, options) {
  using sim = await Simulator.create(scene, options);
  return await sim.simulate();
}

export async function warningsOf(scene) {
  using sim = await Simulator.create(scene);
  return sim.warnings.join("\n");
}

/** The block's mean acceleration between two times. */
export function accelerationOf(outcome, from, to) {
  const before = outcome.velocity("block", from);
  return [...outcome.velocity("block", to)].map((v, axis) => (v - before[axis]) / (to - from));
}

/** The block lands on uneven ground. If they `move`, the ground rises and a ball strikes it. */
export function bumpy(solver, dim, move) {
  const cut = cutTo(dim);
  const rows = [[0, 10, -4, 6, 0], [3, 2, 4, 1, 0], [0, 10, 2, 6, 0]]
    .map((row) => row.map((mm) => mm / 1000));
  const heights = dim === 2 ? rows[0] : rows;
  const ground = { type: "heightmap", heights, cell: 0.03, origin: cut([-0.04, -0.011, -0.01]) };
  const pathTo = (time, shift) => move && { path: [[0.01, cut([0, 0, 0])], [time, cut(shift)]] };
  const colliders = [
    { shape: ground, friction: 0.3, name: "ground", ...pathTo(0.05, [0.01, 0.013, 0.002]) },
    {
      shape: ball(cut([0.073, 0.021, 0.02]), 0.031),
      friction: 0.2,
      ...pathTo(0.07, [-0.015, 0.002, 0.001]),
    },
  ];
  const shape = box(cut([0, 0, 0]), cut([0.04, 0.03, 0.04]));
  return blockOn(solver, dim, colliders, {
    duration: 0.06,
    dt: 0.002,
    internalDamping: 0,
    material: { youngsModulus: 1e4, density: 1000 },
    parts: { block: { shape, velocity: cut([0.1, -0.2, 0.02]) } },
    ...solver === "fem" && { readouts: { push: { type: "force", on: "ground" } } },
  });
}

function lossOf(sim) {
  const all = everything(sim);
  if (sim.model.readouts.length === 0) return all;
  const push = readout("push", 0.04);
  return weighted([1, all], [sim.dim === 2 ? 1e-3 : 0.03, push]);
}

/** Checks every input's gradient against differences. Those that are `named` must matter. */
export async function checkAgainstDifferences(scene, ...named) {
  using sim = await Simulator.create(scene, F64);
  const { worst, entries } = await checkGradient(sim, lossOf(sim), { entries: 4 });
  assert(worst.error < 1e-6, JSON.stringify(worst));
  for (const input of named) {
    const slopes = entries.filter(({ name }) => name.startsWith(input)).map((e) => e.adjoint);
    assert(norm(slopes) > 1e-3, `${input} must matter`);
  }
}

export async function gradientOf(scene, options) {
  using sim = await Simulator.create(scene, options);
  using memo = await sim.run();
  return { gradient: await memo.gradient(lossOf(sim)), memory: sim.memory };
}

/** Checks that a back end gives the gradient of float64. */
export async function checkAgainstFloat64(scene, options) {
  const { gradient: got } = await gradientOf(scene, options);
  const { gradient: wanted } = await gradientOf(scene, F64);
  assertGradientsClose(got, wanted, 2e-3);
}

/** Checks that a gradient from checkpoints has the same bits. */
export async function checkCheckpoints(scene, options) {
  const { gradient, memory } = await gradientOf(scene, options);
  const memoryBudget = memory.simulate + 0.5 * (memory.gradient - memory.simulate);
  const tight = await gradientOf(scene, { ...options, memoryBudget });
  assert(tight.memory.replayed > 0);
  assert.deepEqual(tight.gradient, gradient);
}

export function boxMesh(min, max) {
  const vertices = corners({ min, max }).flat();
  const faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [
    1,
    3,
    7,
    5,
  ]];
  return { type: "mesh", vertices, triangles: faces.flatMap(([a, b, c, d]) => [a, b, c, a, c, d]) };
}

/** `shape` must be the slope y = −x/2. The block accelerates at g (sin θ − μ cos θ). */
export async function checkSlope(solver, dim, shape) {
  const [angle, friction] = [Math.atan(0.5), 0.2];
  const outcome = await outcomeOf(blockOn(solver, dim, [{ shape, friction }]));
  const [x, y] = accelerationOf(outcome, 0.25, 0.4);
  const wanted = G * (Math.sin(angle) - friction * Math.cos(angle));
  assertClose(x * Math.cos(angle) - y * Math.sin(angle), wanted, 0.01);
  const plain = [{ shape: plane(cutTo(dim)([0, 0, 0]), cutTo(dim)([1, 2, 0])), friction }];
  const onPlane = await outcomeOf(blockOn(solver, dim, plain));
  assertClose(outcome.centre("block"), onPlane.centre("block"), 1e-3, "as on a plane");
}

/** Pulls a block against a riser, and then down four steps. */
export async function checkStairs(solver, dim) {
  const cut = cutTo(dim);
  const row = [-12, -12, -12, -12, -9, -6, -3, 0, 0, 5, 10].map((cm) => cm / 100);
  const shape = {
    type: "heightmap",
    stepped: true,
    heights: dim === 2 ? row : [row],
    cell: [0.05, 0.16].slice(0, dim - 1),
    origin: cut([-0.37, 0, -0.06]),
  };
  using sim = await Simulator.create(blockOn(solver, dim, [{ shape, friction: 0.2 }]));
  // Finite elements stop at the surface, and MPM within half a cell of it.
  const slack = solver === "fem" ? 5e-4 : 0.01;
  const pulled = async (pull) => {
    const { frames } = await sim.record({ gravity: cut([pull, -G, 0]) }, 100, { fields: true });
    const points = frames.flatMap(({ nodes, positions }) => [...nodes ?? positions]);
    const depth = depthIn(shape, points);
    for (let at = 0; at < points.length; at += dim) assert(depth(at) < slack, `${depth(at)} deep`);
    return extent(points, dim);
  };
  // A particle of MPM is half a spacing inside the block.
  const front = (await pulled(4)).max[0] + (solver === "mpm" ? 0.005 : 0);
  assertClose(front, 0.08, slack, "it goes as far as the riser", 1);
  assert((await pulled(-6)).min[1] < -0.09, "it goes down the stairs");
}

/** A plate sets off at 0.4 under the block, which slips at μ g and is then carried. */
export async function checkPlate(solver, dim, shape) {
  const cut = cutTo(dim);
  const path = [[0.05, cut([0, 0, 0])], [1.05, cut([0.4, 0, 0])]];
  const outcome = await outcomeOf(blockOn(solver, dim, [{ shape, friction: 0.2, path }]));
  assertClose(accelerationOf(outcome, 0.1, 0.2)[0], 0.2 * G, 0.01, "slipping");
  assertClose(outcome.velocity("block"), cut([0.4, 0, 0]), 0.01, "carried");
}
