/** Scenes and a loss that reach every part of the adjoint of finite elements. */

import assert from "node:assert/strict";
import * as pliant from "../mod.ts";
import { inflater } from "./fem_support.ts";
import { assertGradientsClose, everything, F64, noise, norm } from "./support.ts";

const { ball, box, feedback, Simulator } = pliant;

export function scenes(dim) {
  const cut = (vector) => vector.slice(0, dim);
  const liquid = { type: "hydraulic", bulkModulus: 8, expansion: 0.3 };
  return {
    "air on a floor": inflater(dim),
    "a pinned robot of Yeoh rubber": inflater(dim, {
      material: { model: "yeoh", c1: 2, c2: 0.3, c3: 0.1, poissonRatio: 0.45, density: 1 },
      pinned: [box(cut([-0.1, 0.25, -0.1]), cut([0.05, 0.4, 0.4]))],
      damping: 2,
    }),
    "a liquid with everything at once": inflater(dim, {
      material: { model: "neo-hookean", youngsModulus: 10, poissonRatio: 0.4, density: 1 },
      internalDamping: 3,
      damping: 1,
      tendons: {
        // A signal below 0 leaves it slack.
        pulled: {
          path: [[0, 0.3, 0.1], [0.2, 0.28, 0.1], [0.4, 0.25, 0.2]].map(cut),
          tension: 0.03,
        },
        wound: { path: [[0.02, 0, 0.1], [0.38, 0.05, 0.1]].map(cut), stroke: 0.1, stiffness: 0.5 },
      },
      loads: {
        push: {
          region: ball(cut([0.4, 0.3, 0.1]), 0.12),
          force: cut([0.02, -0.01, 0.01]),
          channel: "leg",
        },
        weight: {
          region: box(cut([-1, 0.3, -1]), cut([0.2, 1, 1])),
          force: cut([0, 0.01, 0]),
          mass: 0.004,
        },
      },
      controller: feedback({ hidden: [3], clock: [5], period: 3 }),
      colliders: [{ shape: ball(cut([0.62, 0.05, 0.2]), 0.2), friction: 0.2 }],
    }, liquid),
  };
}

export async function prepared(scene, options) {
  const sim = await Simulator.create(scene, options);
  const distance = (name) => (time) => pliant.squared(pliant.distanceTo(name, undefined, time));
  const loss = pliant.weighted(
    [1, everything(sim)],
    ...["body", "air", "stalk", "inside"].map((
      name,
    ) => [3, pliant.meanOverTime(distance(name), 3)]),
    [1, pliant.actuationCost()],
    ...["leg", "air", "stalk"].map((name) => [1, (outcome) => outcome.velocity(name, 0.1)[1] ** 2]),
  );
  return { sim, loss, at: { control: noise(7)(sim.inputs().control.length, 0.7) } };
}

async function gradientOn(scene, options) {
  const { sim, loss, at } = await prepared(scene, options);
  using _sim = sim;
  using memo = await sim.run(at);
  return await memo.gradient(loss);
}

/** Compares a back end with float64, and with itself, on the scene that has everything. */
export async function assertGradientOfFloat64(dim, options) {
  const scene = scenes(dim)["a liquid with everything at once"];
  const got = await gradientOn(scene, options);
  const wanted = await gradientOn(scene, F64);
  assert(norm(wanted.friction) > 1e-3, "friction must matter");
  assertGradientsClose(got, wanted, 1e-3);
  assert.deepEqual(await gradientOn(scene, options), got, "a second run gives the same bits");
}
