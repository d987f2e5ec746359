/** A user's own material, through the public API alone. */

import assert from "node:assert/strict";
import { designOf } from "../formats/scene/design.ts";
import * as pliant from "../mod.ts";
import {
  assertClose,
  assertGradientsClose,
  assertRefused,
  everything,
  F64,
  noise,
  onEveryDevice,
  slider,
} from "./support.ts";

const { box, checkGradient, muscle, optimize, parameter, Simulator } = pliant;

/** Corotated, with the λ of plane stress, which is not linear in Lamé's parameters. */
const PLANE_STRESS = {
  parameters: { youngsModulus: {}, poissonRatio: {} },
  wgsl: `
    fn energy(F: Mat, p: Parameters) -> f32 {
      let nu = p.poissonRatio;
      let mu = p.youngsModulus / (2.0 * (1.0 + nu));
      let lambda = p.youngsModulus * nu / (1.0 - nu * nu);
      return mu * rotation_gap(F) + 0.5 * lambda * pow(volume_ratio(F) - 1.0, 2.0);
    }`,
};

/** A spring, beside a spring and a dashpot in series, on Green's strain. */
const STANDARD_SOLID = {
  parameters: {
    slow: { unit: "stress", above: 0 },
    fast: { unit: "stress", above: 0 },
    relaxation: { unit: "time", above: 0 },
  },
  state: { creep: "Mat" },
  wgsl: `
    fn strain(F: Mat) -> Mat { return 0.5 * (transpose(F) * F - IDENTITY); }
    fn energy(F: Mat, p: Parameters, s: State) -> f32 {
      let elastic = strain(F) - s.creep;
      return 0.5 * (p.slow * contract(strain(F), strain(F)) + p.fast * contract(elastic, elastic));
    }
    fn evolve(F: Mat, p: Parameters, s: State, dt: f32) -> State {
      return State(s.creep + (1.0 - exp(-dt / p.relaxation)) * (strain(F) - s.creep));
    }`,
};

const laws = { sheet: PLANE_STRESS, solid: STANDARD_SOLID };
const SHEET = { model: "sheet", youngsModulus: 10, poissonRatio: 0.35, density: 1 };
const SOLID = { model: "solid", parameters: { slow: 4, fast: 6, relaxation: 0.03 }, density: 1 };

/** A sheet on a leg that has a state. */
function mixed(dim) {
  const scene = slider(dim, { laws, material: { density: 1 } });
  scene.parts.body.material = SHEET;
  scene.parts.leg.material = SOLID;
  return scene;
}

/** A free square that a small uniform stress squeezes along y. Returns its mean strains. */
async function squeezed(material, steps, changes) {
  const parts = { square: { shape: box([0.4, 0.4], [0.8, 0.8]), actuator: muscle([0, 1], 1e-4) } };
  const world = { gravity: undefined, floor: undefined, damping: 20 };
  const scene = slider(2, { laws, material, parts, steps, ...world, ...changes });
  using sim = await Simulator.create(scene, F64);
  const { deformations } = await sim.simulate({ control: Array(steps).fill(1) });
  return [0, 3].map((k) => deformations.reduce((sum, x, i) => sum + (i % 4 === k) * x, 0) / 64 - 1);
}

Deno.test("a plane-stress law strains as Hooke's law says", async () => {
  assertClose(await squeezed(SHEET, 1000), [0.35e-5, -1e-5], 1e-3);
});

Deno.test("a law with a state creeps as the standard linear solid does", async () => {
  // Creep is slow beside the square's vibration, so the strain follows the static closed form.
  const material = { ...SOLID, parameters: { slow: 4, fast: 6, relaxation: 4 } };
  const retardation = 4 * (4 + 6) / 4;
  for (const time of [5, 20]) {
    const [, strain] = await squeezed(material, time / 0.01, { dt: 0.01 });
    const compliance = 1 / 4 - (1 / 4 - 1 / 10) * Math.exp(-time / retardation);
    assertClose(strain, -1e-4 * compliance, 1e-2);
  }
});

for (
  const [name, scene, inputs] of [
    ["a plane-stress law", slider(2, { laws, material: SHEET }), ["youngsModulus", "poissonRatio"]],
    ["a law with a state in 2D", mixed(2), ["slow", "fast", "relaxation", "poissonRatio"]],
    ["a law with a state in 3D", mixed(3), ["slow", "fast", "relaxation", "poissonRatio"]],
  ]
) {
  Deno.test(`${name} passes checkGradient`, async () => {
    using sim = await Simulator.create(scene, F64);
    const at = { control: noise(7)(sim.steps, 0.7) };
    const { worst, entries } = await checkGradient(sim, everything(sim), { at });
    assert(worst.error < 1e-6, JSON.stringify(worst));
    for (const input of inputs) {
      const own = entries.filter((entry) => entry.name.startsWith(input));
      assert(own.length === 4 && own.every((entry) => entry.adjoint !== 0), input);
    }
  });
}

async function gradientOf(scene, options) {
  using sim = await Simulator.create(scene, options);
  using memo = await sim.run({ control: noise(7)(sim.steps, 0.7) });
  return { replayed: sim.memory.replayed, gradient: await memo.gradient(everything(sim)) };
}

onEveryDevice("a user's laws give float64's gradient", async (options) => {
  const { gradient: wanted } = await gradientOf(mixed(2), F64);
  const { gradient } = await gradientOf(mixed(2), options);
  assertGradientsClose(gradient, wanted, 1e-3);
});

Deno.test("a law's state survives checkpoints, and only a scene that has one pays for it", async () => {
  const long = (scene) => ({ ...scene, steps: 200, dt: 0.001 });
  using plain = await Simulator.create(long(slider(2, { laws })), F64);
  using bare = await Simulator.create(long(slider(2)), F64);
  using stateful = await Simulator.create(long(mixed(2)), F64);
  assert.deepEqual(plain.memory, bare.memory);
  assert.deepEqual(Object.keys(plain.inputs()), Object.keys(bare.inputs()));
  assert(stateful.memory.gradient > plain.memory.gradient);
  const memoryBudget = (stateful.memory.simulate + stateful.memory.gradient) / 2;
  const short = await gradientOf(long(mixed(2)), { ...F64, memoryBudget });
  assert(short.replayed > 0);
  assert.deepEqual(short.gradient, (await gradientOf(long(mixed(2)), F64)).gradient);
});

Deno.test("any parameter can be identified", async () => {
  using sim = await Simulator.create(mixed(2), F64);
  const start = { control: new Float64Array(sim.steps).fill(1) };
  const { relaxation, poissonRatio } = sim.inputs();
  const truth = await sim.simulate({
    ...start,
    relaxation: relaxation.map((value) => 2 * value),
    poissonRatio: poissonRatio.map((value) => value && 0.2),
  });
  const error = ({ positions }) => positions.map((x, i) => 1e3 * (x - truth.positions[i]));
  const { inputs } = await optimize(sim, {
    start,
    vary: [parameter({ name: "relaxation" }), pliant.poissonRatio()],
    minimize: {
      value: (outcome) => error(outcome).reduce((sum, e) => sum + e * e / 2, 0),
      gradient: (outcome) => ({ positions: error(outcome).map((e) => 1e3 * e) }),
    },
  });
  assertClose(inputs.relaxation.at(-1), 0.06, 1e-3);
  assertClose(inputs.poissonRatio[0], 0.2, 1e-3);
});

Deno.test("stiffness and occupancy scale every modulus, and nothing else", async () => {
  using sim = await Simulator.create(mixed(2), F64);
  const inputs = sim.inputs();
  pliant.stiffness({ per: "all" }).bind(sim, inputs).apply([Math.log(2)], inputs);
  const { youngsModulus, slow, fast, relaxation } = inputs;
  assertClose(
    [youngsModulus[0], slow.at(-1), fast.at(-1), relaxation.at(-1)],
    [20, 8, 12, 0.03],
    1e-14,
  );
  for (
    const vary of [
      [pliant.stiffness(), parameter({ name: "relaxation", per: "particle" })],
      [pliant.occupancy({ volume: 0.7 })],
      [parameter({ name: "poissonRatio", range: [-0.2, 0.4] }), parameter({ name: "fast" })],
    ]
  ) {
    const at = { control: noise(7)(sim.steps, 0.7) };
    const { worst } = await checkGradient(sim, everything(sim), { vary, at });
    assert(worst.error < 1e-6, JSON.stringify(worst));
  }
});

Deno.test("a design keeps its laws and their parameters", async () => {
  using sim = await Simulator.create(mixed(2), F64);
  const inputs = sim.inputs();
  inputs.fast = inputs.fast.map((value, p) => value * (1 + p / 100));
  const design = JSON.parse(JSON.stringify(designOf(mixed(2), sim, inputs)));
  using again = await Simulator.create(design, F64);
  assert.deepEqual(again.inputs(), inputs);
  assert.deepEqual((await again.simulate()).positions, (await sim.simulate(inputs)).positions);
});

const withEnergy = (wgsl, law) =>
  Simulator.create(slider(2, {
    laws: { mine: { parameters: { k: { unit: "stress" } }, wgsl, ...law } },
    material: { model: "mine", parameters: { k: 3 }, density: 1 },
  }));
const energy = (body) => `// A law.\nfn energy(F: Mat, p: Parameters) -> f32 {\n  ${body}\n}`;

Deno.test("a mistake in a law is reported with its line", async () => {
  const mistakes = [
    [energy("return p.K * rotation_gap(F);"), 3, /Did you mean "k"/],
    [energy("return p.k * rotation_gap(F)"), 3, /;/],
    [energy("return p.k * F;"), 3, /f32/],
    [energy("return p.k * rotation_gapp(F);"), 3, /Did you mean "rotation_gap"/],
    [energy("return dot(Vec(1.0, 2.0, 3.0), F[0]);"), 3, /2/],
    [energy("if p.k > 1.0 { return 1.0; } return 2.0;"), 3, /`select`/],
    [energy("while true {} return 1.0;"), 3, /`while`/],
    ["\nfn energy(F: Mat) -> f32 { return 1.0; }", 2, /Wanted a function `fn energy\(F: Mat, p: /],
    [energy("let J = det(F);"), 3, /Did you mean "determinant"\?\n {2}let J = det\(F\);$/],
    [`\nstruct Parameters { k: f32 }${energy("return 1.0;")}`, 2, /for you.*Delete this/],
    ["\nfn energy(F: mat3x3f, p: Parameters) -> f32 { return 1.0; }", 2, /2D .* Mat is mat2x2f/],
    [
      "struct State { a: f32 }\nfn energy(F: Mat, p: Parameters, s: State) -> f32 { return 1.0; }",
      2,
      /delete `struct State`, and list its variables in the law's "state"/,
    ],
    [
      `${energy("return scaled(F, p.k * trace(F));")}
      fn scaled(F: Mat, k: f32) -> f32 { return k * rotation_gap(F); }
      fn scaled_adjoint(F: Mat, k: f32, y: f32, bar: f32) -> Mat {
        return 2.0 * k * bar * (F - rotation(F));
      }`,
      6,
      /first argument alone/,
    ],
  ];
  for (const [wgsl, line, words] of mistakes) {
    await assertRefused(
      () => withEnergy(wgsl),
      RegExp(`^scene.laws.mine.wgsl, line ${line}:`),
      words,
    );
  }
  const stateful = { state: { memory: "f32" } };
  await assertRefused(() => withEnergy(energy("return 1.0;"), stateful), /s: State\) -> f32`/);
  await assertRefused(
    () => withEnergy(`struct State { memory: f32 }${energy("return 1.0;")}`, stateful),
    /line 1: Pliant declares `State` for you/,
  );
  await assertRefused(
    () => withEnergy(energy("return 1.0;").replace("energy", "Energy")),
    /^scene.laws.mine.wgsl: Wanted a function `fn energy.*Is `Energy` misspelt\?$/,
  );
  const reserved = { parameters: { k: {}, ref: { default: 1 } } };
  await assertRefused(
    () => withEnergy(energy("return 1.0;"), reserved),
    /parameters\.ref: WGSL reserves/,
  );
});

Deno.test("an energy that cannot be simulated is refused, and a doubtful one draws a warning", async () => {
  await assertRefused(() => withEnergy(energy("return p.k;")), /has no stiffness/);
  await assertRefused(
    () => withEnergy(energy("return p.k * sqrt(rotation_gap(F));")),
    /no finite derivative/,
  );
  await assertRefused(
    () => withEnergy(energy("return -p.k * rotation_gap(F);")),
    /unstable|negative/,
  );
  const endless = "var x = trace(F); for (var i = 0; i < 4000; i++) { x = sin(x); } return x;";
  await assertRefused(() => withEnergy(energy(endless)), /operations, and the limit is 3,?000/);
  using stressed = await withEnergy(energy("return p.k * contract(F, F);"));
  assert.match(stressed.warnings.join(), /the stress is 6, so the part will move by itself/);
});

Deno.test("a law may take a name that the algebra has", async () => {
  const own = "fn volume_ratio(F: Mat) -> f32 { return 2.0 * rotation_gap(F); }\n" +
    "fn trace(x: f32) -> f32 { return x / 2.0; }\n";
  using shadowing = await withEnergy(own + energy("return p.k * trace(volume_ratio(F));"));
  using plain = await withEnergy(energy("return p.k * rotation_gap(F);"));
  assertClose((await shadowing.simulate()).positions, (await plain.simulate()).positions, 1e-6);
});

Deno.test("values and inputs that a part's law does not take are not ignored in silence", async () => {
  using sim = await Simulator.create(mixed(2));
  const { youngsModulus, slow } = sim.inputs();
  await assertRefused(
    () => sim.simulate({ youngsModulus: youngsModulus.fill(5) }),
    /wanted 0, as the "solid" material of part "leg" has no such parameter/,
  );
  await assertRefused(() => sim.simulate({ slow: slow.map((x) => -x) }), /wanted a number above 0/);
  await assertRefused(() => sim.simulate({ slow: slow.map((x) => 1e3 * x) }), /stability limit/);
  const vary = (options) => () =>
    optimize(sim, { vary: [parameter(options)], minimize: pliant.rmsSpeed() });
  await assertRefused(vary({ name: "sloow" }), /no "sloow" in the material of any part.*"slow"\?/);
  await assertRefused(vary({ name: "slow", parts: ["body"] }), /material of part "body"/);
  await assertRefused(vary({ name: "slow", range: [-1, 9] }), /must be a number above 0/);
  await assertRefused(vary({ name: "slow", range: [1, 1e4] }), /At the limit of the variables/);
  using unused = await Simulator.create(
    slider(2, { laws, material: { ...SOLID, poissonRatio: 0 } }),
  );
  assert.match(unused.warnings.join(), /material\.poissonRatio: has no effect/);
  await assertRefused(
    () => Simulator.create(slider(2, { laws, material: { model: "solid", density: 1 } })),
    /material\.parameters\.slow: wanted a number above 0, here or in scene\.material/,
  );
});

async function warningsOf(scene) {
  using sim = await Simulator.create(scene, F64);
  return sim.warnings.join("\n");
}

Deno.test("a material's value that every shape overrides draws a warning", async () => {
  using sim = await Simulator.create(mixed(2), F64);
  const design = designOf(mixed(2), sim, sim.inputs());
  assert.equal(await warningsOf(design), "");
  const material = { youngsModulus: 3, density: 2, relativeStiffness: 2, parameters: { slow: 1 } };
  const all = await warningsOf({ ...design, material });
  for (const field of ["youngsModulus", "density", "relativeStiffness", "parameters.slow"]) {
    assert.match(all, RegExp(`scene.material.${field}: has no effect, as the "particles" shape`));
  }
  const leg = { ...design.parts.leg, material: { model: "solid", parameters: { fast: 1 } } };
  assert.match(
    await warningsOf({ ...design, parts: { ...design.parts, leg } }),
    /^scene.parts.leg.material.parameters.fast: has no effect.*part "leg"/,
  );
  // One part that takes the value is enough, and a relative actuator reads the material's modulus.
  const { mass: _mass, ...shape } = design.parts.leg.shape;
  const actuator = { ...muscle([0, 1], 0.1), relative: true };
  const parts = { ...design.parts, leg: { ...design.parts.leg, shape, actuator } };
  const used = { density: 1, youngsModulus: 3 };
  assert.equal(await warningsOf({ ...design, parts, material: used }), "");
});

Deno.test("a forgotten model, or a change of model, is named as the cause", async () => {
  const create = (material) => () => Simulator.create(slider(2, { laws, material }));
  await assertRefused(
    create({ ...SOLID, model: undefined }),
    /The default model "corotated" needs "youngsModulus"\. No part uses the scene's law "sheet"/,
  );
  await assertRefused(create({ ...SHEET, model: "yeoh" }), /The model "yeoh" needs "c1"/);
  assert.match(
    await warningsOf(slider(2, { laws, material: SHEET })),
    /^scene.laws.solid: has no effect, as no part uses it[^\n]*$/,
  );
});

Deno.test("the model's view is frozen, and is enough to write a variable with", async () => {
  using sim = await Simulator.create(mixed(2));
  const { parts, colliders, controller, spacing } = sim.model;
  assert.deepEqual(parts.map((part) => part.material), ["sheet", "solid"]);
  assert.deepEqual(parts[1].actuators, [{ ...muscle([0.3, 1], 2), channel: "leg" }]);
  assert.equal(parts[1].parameters.relaxation.unit, "time");
  assert.deepEqual([colliders[0].friction, controller.periods, spacing], [0.4, 30, 0.05]);
  assert.throws(() => parts[1].actuators[0].fibre[0] = 1, TypeError);
  // The leg's waves are as fast as sqrt(slow + fast), and the sheet's faster.
  assertClose(sim.stepLimit().dt, 0.9 * 0.1 / Math.sqrt(10 / (1 - 0.35)), 1e-12);
  assert.equal(sim.stepLimit({ fast: sim.inputs().fast.map((x) => 3 * x) }).part, "leg");
});
