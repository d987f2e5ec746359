/** The laws of rubber, fibres and Prony series, against closed forms in whole simulations. */

import assert from "node:assert/strict";
import { evaluator, simplified } from "../compiler/evaluate.ts";
import { Graph } from "../compiler/graph.ts";
import { scalars } from "../compiler/values.ts";
import { designOf } from "../formats/scene/design.ts";
import { deriveMaterial } from "../laws/derivatives.ts";
import { stateWidth } from "../laws/slots.ts";
import { valueFrom } from "../laws/trace.ts";
import { box, checkGradient, cylinder, openScene, Simulator } from "../mod.ts";
import { buildModel } from "../model/build.ts";
import { inflater } from "./fem_support.ts";
import {
  assertClose,
  assertGradientsClose,
  assertRefused,
  everything,
  F32,
  F64,
  GPU,
  gpuTest,
  slider,
} from "./support.ts";

const SOLVERS = ["fem", "mpm"];

const filled = (dim, value) => Array(dim).fill(value);
const diagonal = (entries) => entries.map((x, i) => entries.map((_, j) => i === j ? x : 0));

/**
 * A free unit block, which is one element or one cell of particles. Its actuator pulls it evenly,
 * with the second Piola–Kirchhoff stress `pull` along the axes, times the signal.
 */
function block(solver, material, pull, changes) {
  const dim = pull.length;
  return {
    solver,
    spacing: solver === "fem" ? 1 : 0.5,
    grid: { dx: 1, origin: filled(dim, -6), nodes: filled(dim, 14) },
    material: { density: 1, ...material },
    parts: {
      block: {
        shape: box(filled(dim, 0), filled(dim, 1)),
        actuator: { type: "stress", stress: diagonal(pull.map((x) => -x)) },
      },
    },
    ...changes,
  };
}

/** The first particle's last deformation, by rows. The signal rises to 1 over a share of the run. */
async function pulled(scene, rise = 0.5, options = F64) {
  using sim = await Simulator.create(scene, options);
  const control = sim.inputs().control.map((_, n) => Math.min((n + 1) / (rise * sim.steps), 1));
  return (await sim.simulate({ control })).deformations.slice(0, sim.dim ** 2);
}

/** Each law's constants, and the derivatives of its energy in I₁ and I₂. */
const RUBBERS = {
  yeoh: [{ c1: 0.5, c2: 0.05, c3: 0.01 }, (I) => [0.5 + 0.1 * (I - 3) + 0.03 * (I - 3) ** 2, 0]],
  "mooney-rivlin": [{ c10: 0.4, c01: 0.1 }, () => [0.4, 0.1]],
  gent: [{ mu: 1, jm: 8 }, (I) => [0.5 / (1 - (I - 3) / 8), 0]],
};

/** The second Piola–Kirchhoff stress along x of an incompressible sheet, whose z is free. */
function textbookStress(slopes, [x, y, z]) {
  const [first, second] = slopes(x * x + y * y + z * z);
  return 2 * (1 - (z / x) ** 2) * (first + second * y * y);
}

const TENSIONS = {
  uniaxial: { stretches: [1.5, 1.5 ** -0.5, 1.5 ** -0.5], pull: [1, 0, 0] },
  biaxial: { stretches: [1.25, 1.25, 1.25 ** -2], pull: [1, 1, 0] },
  "plane-strain": { stretches: [1.4, 1, 1 / 1.4], pull: [1, 0] },
};

for (const solver of SOLVERS) {
  for (const [model, [constants, slopes]] of Object.entries(RUBBERS)) {
    Deno.test(`${model} stretches as its closed forms say [${solver}]`, async () => {
      for (const [name, { stretches, pull }] of Object.entries(TENSIONS)) {
        // The solvers share their laws, so one of them is enough for the 2D invariants.
        if (solver === "mpm" && pull.length === 2) continue;
        const stress = textbookStress(slopes, stretches);
        const material = { model, ...constants, poissonRatio: 0.4995 };
        const scene = block(solver, material, pull.map((x) => x * stress), {
          duration: 16,
          damping: 3,
        });
        const [stretch] = await pulled(scene, 0.2);
        assertClose(stretch - 1, stretches[0] - 1, 0.01, name);
      }
    });
  }

  Deno.test(`a run that reaches Gent's limit of stretch says so [${solver}]`, async () => {
    const material = { model: "gent", mu: 1, jm: 0.5 };
    const scene = block(solver, material, [0, 0], { duration: 1, spacing: 0.25, grid: undefined });
    scene.parts.block.shape = box([0, 0], [1, 0.5]);
    scene.parts.thrown = { shape: box([1, 0], [2, 0.5]), velocity: [0, 60] };
    await assertRefused(() => pulled(scene), /Part "\w+" reached its material's limit of stretch/);
  });

  Deno.test(`fibres add k (s − 1) in tension, and nothing in compression [${solver}]`, async () => {
    const [constants, slopes] = RUBBERS["mooney-rivlin"];
    const matrix = { model: "mooney-rivlin", ...constants, poissonRatio: 0.4995 };
    // Two families at ±30° to x. Those along y are squeezed.
    const slanted = [1, -1].map((sign) => ({ direction: [Math.sqrt(3), sign], stiffness: 5 }));
    const along = Math.sqrt(0.75 * 1.4 ** 2 + 0.25 / 1.4 ** 2);
    const inFibres = 2 * 5 * (along - 1) / along;
    const inMatrix = textbookStress(slopes, [1.4, 1, 1 / 1.4]);
    const cases = [
      [slanted, [inMatrix + 0.75 * inFibres, 0.25 * inFibres]],
      [[{ direction: [0, 1], stiffness: 50 }], [inMatrix, 0]],
    ];
    for (const [fibres, pull] of cases) {
      const scene = block(solver, { ...matrix, fibres }, pull, { duration: 16, damping: 3 });
      assertClose((await pulled(scene, 0.2))[0] - 1, 0.4, 0.01);
    }
  });

  Deno.test(`a Prony term creeps as the standard linear solid does [${solver}]`, async () => {
    const material = { youngsModulus: 2.6, density: 1e-3, prony: [{ g: 0.6, tau: 4 }] };
    for (const duration of [2, 10]) {
      // Pure shear of a long-term modulus of 1, which creeps with the time τ/(1 − g).
      const scene = block(solver, material, [1e-3, -1e-3], { duration, damping: 60 });
      const [x, , , y] = await pulled(scene, 1e-9);
      assertClose(x - y, 1e-3 * (1 - 0.6 * Math.exp(-duration / 10)), 0.01);
    }
  });
}

/** The last Cauchy stress of a material point that follows `deformation(t)`, by the law's own steps. */
async function stressAlong(material, deformation, dt, steps) {
  const { laws, inputs } = await buildModel(block("mpm", material, [0, 0, 0], { steps: 1 }));
  const [[name, law]] = laws.materials;
  const g = new Graph();
  let count = 0;
  const next = () => g.input(String(count++));
  const response = deriveMaterial(g, name, law, { dim: 3, precision: "f64" }, {
    F: valueFrom("Mat", 3, next),
    history: Array.from({ length: stateWidth(law, 3) }, next),
    parameter: (key) => g.real(inputs[key][0]),
    scale: g.real(1),
    dt: g.real(dt),
  });
  const evaluate = evaluator(simplified([...scalars(response.stress), ...response.history]));
  let results = filled(count, 0);
  for (let n = 0; n <= steps; n++) {
    const given = [...deformation(n * dt).flat(), ...results.slice(9)];
    results = evaluate((slot) => given[slot]);
  }
  // The stress comes by columns.
  const F = deformation(steps * dt);
  return F.map((_, i) =>
    F.map((row) => row.reduce((sum, x, k) => sum + results[3 * k + i] * x, 0))
  );
}

const VISCOUS = {
  model: "yeoh",
  ...RUBBERS.yeoh[0],
  prony: [{ g: 0.3, tau: 0.5 }, { g: 0.2, tau: 3 }],
};

Deno.test("a large stretch relaxes as its Prony series says, however the body spins", async () => {
  const stretches = [2, 0.5 ** 0.5, 0.5 ** 0.5];
  const lasting = 4 * textbookStress(RUBBERS.yeoh[1], stretches);
  const relaxed = 0.3 * (1 - Math.exp(-1 / 0.5)) + 0.2 * (1 - Math.exp(-1 / 3));
  for (const turns of [0, 3]) {
    const spun = (t) => {
      const [c, s] = [Math.cos, Math.sin].map((f) => f(2 * Math.PI * turns * t));
      return [[c, -s, 0], [s, c, 0], [0, 0, 1]].map((row) => row.map((x, k) => x * stretches[k]));
    };
    const stress = await stressAlong(VISCOUS, spun, 0.005, 200);
    assertClose(stress[0][0] - stress[2][2], lasting * (1 - relaxed) / 0.5, 2e-3);
    assertClose(stress[0][1], 0, 1e-9, "shear", 1);
  }
});

Deno.test("no step is stiffer than the instantaneous modulus, and a long one is viscous", async () => {
  const material = { youngsModulus: 2.6, prony: [{ g: 0.9, tau: 1 }] };
  const sheared = (x) => [[1, 1e-6 * x, 0], [0, 1, 0], [0, 0, 1]];
  for (const dt of [1e-9, 0.3, 3, 1e12]) {
    const [[, stress]] = await stressAlong(
      material,
      (t) => sheared(Math.cos(Math.PI * t / dt)),
      dt,
      40,
    );
    assert(stress > 0.999e-6 && stress < 10.001e-6, `${stress} at a step of ${dt}`);
  }
  // At a steady rate the term is a dashpot, of viscosity g G₀ τ.
  const [[, stress]] = await stressAlong(material, sheared, 20, 5);
  assertClose(stress, 1e-6 * (100 + 9), 1e-3);
});

Deno.test("the step follows the instantaneous stiffness, and that of the fibres", async () => {
  const stepOf = async (added) => {
    const material = { youngsModulus: 1, poissonRatio: 0, ...added };
    using sim = await Simulator.create(block("mpm", material, [0, 0], { steps: 1 }), F64);
    return sim.dt;
  };
  const plain = await stepOf({});
  assertClose(await stepOf({ prony: [{ g: 0.75, tau: 1 }] }), plain / 2, 1e-12);
  assert(await stepOf({ fibres: [{ direction: [1, 0], stiffness: 99 }] }) <= plain / 10);
});

/** A robot whose body has wound and straight fibres, and whose leg has only the Prony terms. */
function reinforced(solver, dim) {
  const cut = (vector) => vector.slice(0, dim);
  const scene = solver === "fem" ? inflater(dim, { steps: 6 }) : slider(dim, { steps: 20 });
  const axis = dim === 3 && { direction: [1, 2, 3] };
  const fibres = [
    { stiffness: 4, around: cut([0.1, 0.2, 0.3]), ...axis, angle: 0.6 },
    { stiffness: 6, direction: cut([3, -1, 1]) },
  ];
  const prony = [{ g: 0.3, tau: 0.05 }, { g: 0.1, tau: 0.002 }];
  scene.material = { model: "gent", mu: 3, jm: 5, poissonRatio: 0.3, density: 1, fibres, prony };
  scene.parts.leg.material = { fibres: [] };
  return scene;
}

for (const [solver, dim] of [["fem", 3], ["mpm", 2]]) {
  Deno.test(`fibres and Prony terms pass checkGradient [${solver}, ${dim}D]`, async () => {
    using sim = await Simulator.create(reinforced(solver, dim), F64);
    assert.doesNotMatch(sim.warnings.join(), /has no effect/);
    const at = { control: sim.inputs().control.fill(0.7) };
    const { worst, entries } = await checkGradient(sim, everything(sim), { at, entries: 1 });
    assert(worst.error < 1e-6, JSON.stringify(worst));
    for (const input of Object.keys(sim.model.parts[0].parameters)) {
      const own = entries.filter(({ name }) => name.startsWith(`${input}[`));
      assert(own.some(({ adjoint }) => Math.abs(adjoint) > 1e-9), `${input} must matter`);
    }
  });

  Deno.test(`a saved design keeps its fibres and Prony terms [${solver}, ${dim}D]`, async () => {
    const scene = reinforced(solver, dim);
    using sim = await Simulator.create(scene, F64);
    const inputs = sim.inputs();
    inputs.control.fill(0.7);
    inputs.pronyTau1[0] *= 2;
    inputs.fibreAngle1[1] = -0.4;
    const design = JSON.parse(JSON.stringify(designOf(scene, sim, inputs)));
    using again = await Simulator.create(design, F64);
    assert.doesNotMatch(again.warnings.join(), /has no effect/);
    assertClose((await again.simulate()).positions, (await sim.simulate(inputs)).positions, 1e-12);
  });
}

for (const [options, test] of [[F32, Deno.test], [GPU, gpuTest]]) {
  test(`fibres and Prony terms give float64's gradient in float32 [${options.backend}]`, async () => {
    const [got, wanted] = await Promise.all([options, F64].map(async (each) => {
      using sim = await Simulator.create(reinforced("mpm", 2), each);
      using memo = await sim.run({ control: sim.inputs().control.fill(0.7) });
      return await memo.gradient(everything(sim));
    }));
    assertGradientsClose(got, wanted, 2e-3);
  });
}

Deno.test("a tube lengthens in hoops, shortens in steep helices, and twists in one", async () => {
  const inflated = async (angles) => {
    const axis = { around: [0, 0, 0], direction: [0, 0, 1] };
    const fibres = angles.map((degrees) => ({
      ...axis,
      stiffness: 30,
      angle: degrees * Math.PI / 180,
    }));
    using sim = await Simulator.create({
      solver: "fem",
      spacing: 0.4,
      duration: 20,
      damping: 0.7,
      material: { model: "gent", mu: 1, jm: 50, poissonRatio: 0.4, density: 1, fibres },
      parts: {
        tube: { shape: cylinder([0, 0, 0], [0, 0, 4], 1.2) },
        air: {
          shape: cylinder([0, 0, 0.4], [0, 0, 3.6], 0.8),
          actuator: { type: "pneumatic", pressure: 0.3 },
        },
      },
      markers: { low: [1, 0, 1], high: [1, 0, 3] },
    }, F64);
    const run = await sim.simulate({ control: sim.inputs().control.fill(1) });
    const [low, high] = ["low", "high"].map((name) => run.centre(name));
    return { stretch: (high[2] - low[2]) / 2, twist: high[1] - low[1] };
  };
  assert((await inflated([90, 90])).stretch > 1.02);
  assert((await inflated([30, -30])).stretch < 0.98);
  // A McKibben muscle keeps its length at atan √2.
  assertClose((await inflated([54.7, -54.7])).stretch, 1, 0.01);
  // A right-handed helix unwinds.
  assert((await inflated([60])).twist < -0.05);
});

Deno.test("a scene file gives fibres and Prony terms with units", async () => {
  const path = await Deno.makeTempFile({ suffix: ".jsonc" });
  const material = {
    model: "mooney-rivlin",
    c10: "40 kPa",
    c01: "-2 kPa",
    density: "1.07 g/cm3",
    fibres: [{ stiffness: "5 MPa", around: ["5 mm", "5 mm"], angle: "90 deg" }],
    prony: [{ g: 0.2, tau: "30 ms" }],
  };
  const parts = { block: { shape: box([0, 0], [0.01, 0.01]) } };
  await Deno.writeTextFile(path, JSON.stringify({ steps: 1, spacing: "5 mm", material, parts }));
  const { scene } = await openScene(path).finally(() => Deno.remove(path));
  using sim = await Simulator.create(scene, F64);
  const wanted = {
    c10: 4e4,
    c01: -2e3,
    poissonRatio: 0.49,
    fibreStiffness1: 5e6,
    fibreAngle1: Math.PI / 2,
    fibreHoopX1: Math.SQRT1_2,
    fibreHoopY1: -Math.SQRT1_2,
    pronyTau1: 0.03,
  };
  for (const [name, value] of Object.entries(wanted)) {
    assertClose(sim.inputs()[name][0], value, 1e-12, name);
  }
});

Deno.test("constants, fibres and Prony terms that make no sense are refused", async () => {
  const create = (material) =>
    Simulator.create(block("mpm", { youngsModulus: 1, ...material }, [0, 0], { steps: 1 }), F64);
  const term = { g: 0.6, tau: 1 };
  const cases = [
    [{ model: "mooney-rivlin", c10: 1, c01: -1 }, /block\.material: wanted c10 \+ c01.*got 0/],
    [{ model: "gent", mu: 1 }, /The model "gent" needs "jm"/],
    [{ prony: [term, term] }, /add up to less than 1; got 1\.2/],
    [{ prony: [{ g: 0.1, tau: 0 }] }, /prony\[0\]\.tau: wanted a number above 0/],
    [{ prony: [term], parameters: { pronyG1: 0.1 } }, /"pronyG1" is also given in "prony"/],
    [{ parameters: { pronyG1: 2, pronyTau1: 1 } }, /pronyG1: wanted a number above 0 and below 1/],
    [{ fibres: [{ stiffness: 1 }] }, /fibres\[0\]\.direction: wanted the direction of the fibres/],
    [{ fibres: [{ stiffness: 1, direction: [0, 0] }] }, /a direction that is not zero/],
    [{ fibres: [{ stiffness: 1, direction: [1, 0], angle: 1 }] }, /angle: is for wound fibres/],
    [{ fibres: [{ stiffness: 1, around: [0, 0], angle: 30 }] }, /wanted radians.*"30 deg"/],
    [{ fibres: [{ stiffness: 1, around: [0, 0], direction: [1, 0] }] }, /out of the plane/],
  ];
  for (const [material, pattern] of cases) await assertRefused(() => create(material), pattern);
  using sim = await create({ prony: [term, { g: 0.1, tau: 1 }] });
  const pronyG2 = sim.inputs().pronyG2.fill(0.5);
  await assertRefused(() => sim.simulate({ pronyG2 }), /in part "block".*less than 1; got 1\.1/);
});
