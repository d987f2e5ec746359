/** Tests that follow from the laws' declarations, so that a new law is tested with no line added. */

import assert from "node:assert/strict";
import { evaluator, simplified } from "../compiler/evaluate.ts";
import { Graph } from "../compiler/graph.ts";
import { scalars } from "../compiler/values.ts";
import { atRest } from "../laws/at_rest.ts";
import { ACTUATORS, COLLIDERS, MATERIALS } from "../laws/catalogue.ts";
import { deriveCollider } from "../laws/derivatives.ts";
import { slotsOf, valuesOf } from "../laws/slots.ts";
import { inputOf } from "../laws/trace.ts";
import { checkGradient, Simulator } from "../mod.ts";
import { assertClose, everything, F32, F64, GPU, gpuTest, noise, slider } from "./support.ts";

/** Values that suit the slider, for any law. Each point lies beyond the one before it. */
function sampleValues({ parameters }, dim) {
  const cut = (vector) => vector.slice(0, dim);
  const sample = ({ form, unit, above, below, default: usual }, k) => {
    if (form === "point") return cut([0.1, 0.2, 0.3]).map((x) => x + 0.7 * k);
    if (form === "direction") return cut([1, 3, -1]);
    if (form === "matrix") return cut([[1, 2, 0], [-1, 0.5, 1], [0.3, 0, 2]]).map(cut);
    if (form === "flag") return undefined;
    if (usual) return usual;
    if (below !== undefined) return (below + (above ?? below - 1)) / 2;
    return (above ?? 0) + (unit === "stress" ? 2 : 0.4);
  };
  return Object.fromEntries(
    Object.entries(parameters).map(([name, parameter], k) => [name, sample(parameter, k)]),
  );
}

function sceneWith(dim, { material, actuator }) {
  const scene = slider(dim, material && { material: { ...material, density: 1 } });
  if (actuator) scene.parts.leg.actuator = actuator;
  return scene;
}

/** Every material in one scene, each in a slice of the slider, with every actuator on the last. */
function allLaws(dim) {
  const { shape: { min, max }, velocity } = slider(dim).parts.body;
  const materials = Object.entries(MATERIALS);
  const parts = materials.map(([model, law], k) => {
    const [low, high] = [min, max].map((corner) =>
      corner.with(0, 0.41 + 0.05 * (k + (corner === max)))
    );
    const shape = { type: "box", min: low.with(1, 0.27), max: high };
    return [model, { shape, velocity, material: { model, ...sampleValues(law, dim) } }];
  });
  parts.at(-1)[1].actuator = Object.entries(ACTUATORS).slice(-8)
    .map(([type, law]) => ({ type, ...sampleValues(law, dim) }));
  return slider(dim, { material: { density: 1 }, parts: Object.fromEntries(parts) });
}

async function assertRightGradient(scene, inputs) {
  using sim = await Simulator.create(scene, F64);
  assert.deepEqual(sim.warnings, []);
  const at = { control: noise(7)(sim.inputs().control.length, 0.7) };
  const { worst, entries } = await checkGradient(sim, everything(sim), { at, entries: 2 });
  assert(worst.error < 1e-6, JSON.stringify(worst));
  for (const input of inputs) {
    const own = entries.filter(({ name }) => name.startsWith(`${input}[`));
    assert(own.some(({ adjoint }) => Math.abs(adjoint) > 1e-9), `${input} must matter`);
  }
}

for (const dim of [2, 3]) {
  for (const [model, law] of Object.entries(MATERIALS)) {
    const values = sampleValues(law, dim);
    Deno.test(`the material ${model} passes checkGradient in ${dim}D`, () =>
      assertRightGradient(sceneWith(dim, { material: { model, ...values } }), Object.keys(values)));

    if (!law.waveModulus) continue;
    Deno.test(`the material ${model} states the wave speed of its energy, in ${dim}D`, () => {
      assertClose(law.waveModulus(values, dim), atRest(model, law, dim)(values).waveModulus, 1e-12);
    });
  }

  for (const [type, law] of Object.entries(ACTUATORS)) {
    const actuator = { type, ...sampleValues(law, dim) };
    Deno.test(`the actuator ${type} passes checkGradient in ${dim}D`, () =>
      assertRightGradient(sceneWith(dim, { actuator }), ["control"]));
  }

  for (const [type, law] of Object.entries(COLLIDERS)) {
    Deno.test(`the collider ${type} has the unit normal of its distance, in ${dim}D`, () => {
      const g = new Graph();
      const values = valuesOf(law.parameters, sampleValues(law, dim));
      const slots = slotsOf(law.parameters, values).map((value) => g.real(value));
      const point = { x: inputOf(g, "", "Vec", dim), slots };
      const { distance, normal } = deriveCollider(g, type, law, { dim, precision: "f64" }, point);
      const evaluate = evaluator(simplified([distance, ...scalars(normal)]));
      const at = (x) => evaluate((name) => x[JSON.parse(name)]);
      const draw = noise(dim);
      for (let trial = 0; trial < 20; trial++) {
        const x = [...draw(dim)];
        const differences = x.map((value, axis) =>
          (at(x.with(axis, value + 1e-7))[0] - at(x.with(axis, value - 1e-7))[0]) / 2e-7
        );
        assertClose(at(x).slice(1), differences, 1e-7);
        assertClose(Math.hypot(...differences), 1, 1e-7);
      }
    });
  }

  const parameters = Object.values(MATERIALS).flatMap((law) => Object.keys(law.parameters));
  Deno.test(`every law in one scene passes checkGradient in ${dim}D`, () =>
    assertRightGradient(allLaws(dim), parameters));

  const agreesWithFloat64 = (options) => async () => {
    const [got, wanted] = await Promise.all([options, F64].map(async (each) => {
      using sim = await Simulator.create(allLaws(dim), each);
      using memo = await sim.run({ control: noise(7)(sim.inputs().control.length, 0.7) });
      return await memo.gradient(everything(sim));
    }));
    for (const input of Object.keys(wanted)) assertClose(got[input], wanted[input], 1e-3, input);
  };
  Deno.test(`every law gives float64's gradient in float32, in ${dim}D`, agreesWithFloat64(F32));
  gpuTest(`every law gives float64's gradient on WebGPU, in ${dim}D`, agreesWithFloat64(GPU));
}
