/** What the tests share: the devices to loop over, comparisons, and small scenes. */

import assert from "node:assert/strict";
import { seeded } from "../common/random.ts";
import { findDevice } from "../engine/webgpu/device.ts";
import { box, muscle, PliantError } from "../mod.ts";

/** Without an adapter, WebGPU tests are reported as skipped. Under CI they run, and fail. */
export const skipGpu = !(await findDevice()) && !Deno.env.get("CI");

export const GPU = { backend: "webgpu", precision: "f32" };
export const F32 = { backend: "cpu", precision: "f32" };
export const F64 = { backend: "cpu", precision: "f64" };

export function gpuTest(name, fn) {
  Deno.test({ name, fn, ignore: skipGpu });
}

/** Defines one test for each back end. `within(a, b)` is `a` in float32 and `b` in float64. */
export function onEveryDevice(name, fn) {
  for (const options of [GPU, F32, F64]) {
    const within = (single, double) => options.precision === "f32" ? single : double;
    Deno.test({
      name: `${name} [${options.backend} ${options.precision}]`,
      ignore: options === GPU && skipGpu,
      fn: () => fn(options, within),
    });
  }
}

export function flat(values) {
  return typeof values === "number" ? [values] : Array.from(values).flatMap(flat);
}

export function norm(values) {
  return Math.sqrt(flat(values).reduce((sum, x) => sum + x * x, 0));
}

/** ‖got − wanted‖ ≤ tolerance × scale, where the scale is ‖wanted‖ unless given. */
export function assertClose(got, wanted, tolerance, what = "", scale = norm(wanted)) {
  const a = flat(got);
  const b = flat(wanted);
  assert.equal(a.length, b.length, `${what}: length`);
  const error = norm(a.map((x, i) => x - b[i]));
  assert(
    error <= tolerance * scale,
    `${what}: error ${error / scale} > ${tolerance}; got ${a.slice(0, 6)}, wanted ${b.slice(0, 6)}`,
  );
}

/** Compares two gradients input by input, so that a large one cannot hide the error of a small one. */
export function assertGradientsClose(got, wanted, tolerance) {
  for (const input of Object.keys(wanted)) assertClose(got[input], wanted[input], tolerance, input);
}

/** Awaits a failure that a user can cure, whose message matches every pattern. */
export async function assertRefused(work, ...patterns) {
  await assert.rejects(async () => await work(), (error) => {
    assert(error instanceof PliantError, `not a PliantError: ${error.stack}`);
    for (const pattern of patterns) assert.match(error.message, pattern);
    return true;
  });
}

export const RUBBER = { youngsModulus: 1e5, density: 1000 };

/** A box that is given in millimetres. */
export const mm = (min, max) => box(min.map((x) => x / 1e3), max.map((x) => x / 1e3));

/** The control of a scene with one channel, from a function of time. */
export function following(sim, signal) {
  return { control: sim.inputs().control.map((_, step) => signal(step * sim.dt)) };
}

/** A source of arrays of seeded numbers in [−size, size]. */
export function noise(seed) {
  const random = seeded(seed);
  return (length, size = 1) => Float64Array.from({ length }, () => size * (2 * random() - 1));
}

/** An objective that depends on every particle's last position, velocity and deformation. */
export function everything(sim, seed = 1) {
  const draw = noise(seed);
  const n = sim.volumes.length;
  const { dim } = sim;
  const weights = {
    positions: draw(n * dim),
    velocities: draw(n * dim, 0.1),
    deformations: draw(n * dim * dim, 0.1),
  };
  const weigh = (outcome, name) =>
    weights[name].reduce((sum, w, i) => sum + w * outcome[name][i], 0);
  return {
    value: (outcome) => Object.keys(weights).reduce((sum, name) => sum + weigh(outcome, name), 0),
    gradient: () => weights,
  };
}

/** A small two-part robot that slides onto a floor. Tests that share it share compiled passes. */
export function slider(dim, changes = {}) {
  const cut = (vector) => vector.slice(0, dim);
  return {
    grid: { dx: 0.1, nodes: cut([16, 12, 12]) },
    dt: 0.005,
    steps: 30,
    gravity: cut([0, -3, 0]),
    floor: { height: 0.25, friction: 0.4 },
    material: { youngsModulus: 10, density: 1 },
    parts: {
      body: {
        shape: box(cut([0.41, 0.42, 0.41]), cut([0.66, 0.57, 0.56])),
        velocity: cut([0.8, -0.5, 0.2]),
      },
      leg: {
        shape: box(cut([0.41, 0.27, 0.41]), cut([0.56, 0.42, 0.56])),
        velocity: cut([0.6, -0.6, 0.1]),
        actuator: muscle(cut([0.3, 1, 0.2]), 2),
      },
    },
    ...changes,
  };
}
