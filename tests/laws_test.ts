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
import { checkGradient, renderReport, Simulator } from "../mod.ts";
import {
  assertClose,
  assertGradientsClose,
  assertRefused,
  everything,
  F32,
  F64,
  GPU,
  gpuTest,
  noise,
  slider,
} from "./support.ts";

/** Values that suit the slider, for any law. Each point lies beyond the one before it. */
function sampleValues({ parameters }, dim) {
  const cut = (vector) => vector.slice(0, dim);
  const sample = ({ form, unit, above, below, default: usual }, k) => {
    if (form === "point") return cut([0.1, 0.2, 0.3]).map((x) => x + 0.7 * k);
    if (form === "direction") return cut([1, 3, -1]);
    if (form === "matrix") return cut([[1, 2, 0], [-1, 0.5, 1], [0.3, 0, 2]]).map(cut);
    if (form === "flag") return undefined;
    // Rubber's default Poisson's ratio would be too stiff for the slider's step.
    if (usual) return Math.min(usual, 0.3);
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

/** A function that gives a collider's signed distance at a point, followed by its normal. */
function distanceAndNormal(type, law, values, dim) {
  const g = new Graph();
  const slots = slotsOf(law.parameters, valuesOf(law.parameters, values)).map((x) => g.real(x));
  const point = { x: inputOf(g, "", "Vec", dim), slots };
  const { distance, normal } = deriveCollider(g, type, law, { dim, precision: "f64" }, point);
  const evaluate = evaluator(simplified([distance, ...scalars(normal)]));
  return (x) => evaluate((name) => x[JSON.parse(name)]);
}

/** A collider's shape, with its points moved so that its surface passes through `target`. */
function shapeThrough(target, type, law) {
  const values = sampleValues(law, target.length);
  const at = distanceAndNormal(type, law, values, target.length);
  let onSurface = target;
  for (let step = 0; step < 20; step++) {
    const [distance, ...normal] = at(onSurface);
    onSurface = onSurface.map((x, axis) => x - distance * normal[axis]);
  }
  assertClose(at(onSurface)[0], 0, 1e-9, `the distance from the surface of ${type}`, 1);
  for (const [name, { form }] of Object.entries(law.parameters)) {
    if (form !== "point") continue;
    values[name] = values[name].map((x, axis) => x + target[axis] - onSurface[axis]);
  }
  return { type, ...values };
}

/**
 * Every material in one scene, each in a slice of the slider, with every actuator on the last and
 * every collider cutting through the body.
 */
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
  const colliders = Object.entries(COLLIDERS).map(([type, law]) => ({
    shape: shapeThrough([0.47, 0.43, 0.48].slice(0, dim), type, law),
    friction: 0.1,
  }));
  return slider(dim, { material: { density: 1 }, colliders, parts: Object.fromEntries(parts) });
}

async function assertRightGradient(scene, inputs) {
  using sim = await Simulator.create(scene, F64);
  assert.doesNotMatch(sim.warnings.join(), /scene\.(laws|material)|has no effect/);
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
      const at = distanceAndNormal(type, law, sampleValues(law, dim), dim);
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

  Deno.test(`a report has every collider, or says which it leaves out, in ${dim}D`, async () => {
    using sim = await Simulator.create(allLaws(dim), F64);
    const recording = await sim.record();
    const colliders = [...recording.colliders, { shape: { type: "<cone>" } }];
    const clips = [{ name: "run", recording: { ...recording, colliders } }];
    const sections = [{ type: "animation", title: "Motion", clips }];
    const page = await renderReport({ title: "Laws", sections });
    assert(/Colliders of type [^<]*cone[^<]* are not drawn/.test(page));
  });

  const agreesWithFloat64 = (options) => async () => {
    const [got, wanted] = await Promise.all([options, F64].map(async (each) => {
      using sim = await Simulator.create(allLaws(dim), each);
      using memo = await sim.run({ control: noise(7)(sim.inputs().control.length, 0.7) });
      return await memo.gradient(everything(sim));
    }));
    assertGradientsClose(got, wanted, 1e-3);
  };
  Deno.test(`every law gives float64's gradient in float32, in ${dim}D`, agreesWithFloat64(F32));
  gpuTest(`every law gives float64's gradient on WebGPU, in ${dim}D`, agreesWithFloat64(GPU));
}

Deno.test("a built-in law with a parameter that WGSL reserves is named in the error", async () => {
  const law = { ...COLLIDERS.ball, parameters: { from: { form: "point" } } };
  await assertRefused(
    () => distanceAndNormal("rod", law, { from: [0, 0] }, 2),
    /The law "rod": WGSL reserves the name "from"/,
  );
});
