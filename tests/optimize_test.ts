import assert from "node:assert/strict";
import * as pliant from "../mod.ts";
import { Basis } from "../optim/basis.ts";
import { assertClose, assertRefused, F64, noise, norm, slider } from "./support.ts";

const {
  actuationCost,
  atLeast,
  atMost,
  control,
  initialVelocity,
  optimize,
  Simulator,
  squared,
  stiffness,
} = pliant;

/** Σ (u − 1/2)² dt, which needs no backward sweep. */
const offHalf = {
  value: ({ signals, dt }) => norm(signals.map((u) => u - 0.5)) ** 2 * dt,
  gradient: ({ signals, dt }) => ({ signals: signals.map((u) => 2 * (u - 0.5) * dt) }),
};
const mean = ({ signals }) => signals.reduce((a, b) => a + b) / signals.length;

for (const method of ["slsqp", "mma"]) {
  Deno.test(`${method} finds an optimum on a constraint, and one on a bound`, async () => {
    using sim = await Simulator.create(slider(2), F64);
    const constrained = await optimize(sim, {
      method,
      vary: [control()],
      minimize: actuationCost(),
      subjectTo: [atLeast(mean, 0.3, 1e-6)],
    });
    assert(constrained.feasible);
    assertClose(constrained.inputs.control, Array(30).fill(0.3), 1e-3);
    const bounded = await optimize(sim, {
      method,
      vary: [control({ knots: 3, range: [-1, 0.2] })],
      minimize: offHalf,
    });
    assertClose(bounded.inputs.control, Array(30).fill(0.2), 1e-6);
    assert.equal(bounded.stopped, "converged");
  });
}

for (
  const [method, settings] of Object.entries({
    "slsqp": {},
    "mma": {},
    "adam": { learningRate: (i) => 0.1 * 0.98 ** i, iterations: 250 },
    "gradient-descent": { learningRate: 10, clip: 0.02, iterations: 200 },
  })
) {
  Deno.test(`${method} recovers a velocity from where the body ends`, async () => {
    using sim = await Simulator.create(slider(2, { floor: { height: -5 } }), F64);
    const velocity = sim.inputs().velocity.map((_, i) => [1.2, 0.4][i % 2]);
    const seen = (await sim.simulate({ velocity })).centre("body");
    const minimize = squared(pliant.distanceTo("body", seen));
    const best = await optimize(sim, {
      method,
      vary: [initialVelocity({ per: "all" })],
      minimize,
      ...settings,
    });
    assertClose(best.inputs.velocity, velocity, 1e-3);
  });

  Deno.test(`${method} rejects trials that leave the grid, and goes on`, async () => {
    using sim = await Simulator.create(slider(2, { floor: { height: -5 } }), F64);
    const reasons = [];
    const eager = method === "slsqp" || method === "mma" ? {} : { learningRate: 20 };
    const best = await optimize(sim, {
      method,
      ...eager,
      iterations: 40,
      vary: [initialVelocity({ per: "all", range: [-30, 30] })],
      maximize: pliant.travel("body", [1, 0]),
      onProgress: ({ rejected }) => rejected && reasons.push(rejected),
    });
    assert.match(reasons[0], /left the grid/);
    assert.equal(best.history.filter((score) => score === null).length, reasons.length);
    assert(best.value > 0.7, `it must come near the edge: ${best.value}`);
    assertClose(
      pliant.travel("body", [1, 0]).value(await sim.simulate(best.inputs)),
      best.value,
      1e-12,
    );
  });
}

Deno.test("an impossible constraint gives the least infeasible point, and says so", async () => {
  using sim = await Simulator.create(slider(2), F64);
  const best = await optimize(sim, {
    vary: [control({ knots: 2 })],
    minimize: actuationCost(),
    subjectTo: [atLeast(mean, 2)],
    iterations: 20,
  });
  assert(!best.feasible);
  assertClose(best.violation, 1, 1e-3);
});

Deno.test("SLSQP works past the size at which NLopt's memory grows, and refuses thousands", async () => {
  using sim = await Simulator.create(slider(2, { steps: 480, dt: 2e-4 }));
  const options = { method: "slsqp", vary: [control()], minimize: offHalf, iterations: 3 };
  const best = await optimize(sim, options);
  assert(best.value < 0.9 * best.history[0].value);
  using long = await Simulator.create(slider(2, { steps: 2800, dt: 1e-5 }));
  await assertRefused(
    () => optimize(long, options),
    /2,800 variables would take about 5.1 minutes an iteration/,
    /"mma"/,
  );
});

Deno.test("a search stops when told to, and keeps its best", async () => {
  using sim = await Simulator.create(slider(2));
  const problem = { method: "mma", vary: [control()], minimize: offHalf };
  const halt = new AbortController();
  const aborted = await optimize(sim, {
    ...problem,
    signal: halt.signal,
    onProgress: ({ iteration }) => iteration === 3 && halt.abort(),
  });
  assert.deepEqual([aborted.stopped, aborted.history.length], ["aborted", 3]);
  assert.equal(aborted.value, Math.min(...aborted.history.map((score) => score.value)));
  assert.equal((await optimize(sim, { ...problem, signal: halt.signal })).history.length, 1);
  const reached = await optimize(sim, { ...problem, stopWhen: (outcome) => mean(outcome) > 0.1 });
  assert.equal(reached.stopped, "stopWhen");
  assert(mean({ signals: reached.inputs.control }) > 0.1);
});

Deno.test("a seeded batch repeats, and resumes from JSON to the same bits", async () => {
  using sim = await Simulator.create(slider(2, { controller: pliant.feedback() }));
  const targets = [];
  const problem = {
    vary: [control()],
    minimize: squared(pliant.distanceTo("body")),
    batch: {
      size: 3,
      sample: (random) => (targets.push(random()), { target: [targets.at(-1), 0.4] }),
    },
    iterations: 6,
    seed: 7,
  };
  const whole = await optimize(sim, problem);
  assert.equal(new Set(targets).size, 18);
  const half = await optimize(sim, { ...problem, iterations: 3 });
  const resume = JSON.parse(JSON.stringify(half.checkpoint));
  assert.deepEqual(await optimize(sim, { ...problem, resume }), whole);
  assert.notDeepEqual((await optimize(sim, { ...problem, seed: 8 })).inputs, whole.inputs);

  const first = await Promise.all(
    targets.slice(0, 3).map((x) => sim.simulate({ target: [x, 0.4] })),
  );
  assertClose(
    whole.history[0].value,
    first.reduce((sum, o) => sum + problem.minimize.value(o) / 3, 0),
    1e-12,
  );
  await assertRefused(
    () => optimize(sim, { ...problem, resume: { ...resume, version: 2 } }),
    /resume\.version/,
  );
  await assertRefused(
    () => optimize(sim, { ...problem, resume, vary: [stiffness()] }),
    /one for each variable/,
  );
});

Deno.test("NLopt resumes from its best point", async () => {
  using sim = await Simulator.create(slider(2), F64);
  const problem = { method: "mma", vary: [control()], minimize: offHalf };
  const first = await optimize(sim, { ...problem, iterations: 3 });
  const second = await optimize(sim, { ...problem, iterations: 8, resume: first.checkpoint });
  assert.equal(second.history[3].value, first.value);
  assert(second.value < first.value);
});

Deno.test("occupancy holds the volume, and a later search starts where it ended", async () => {
  using sim = await Simulator.create(slider(2), F64);
  const problem = {
    vary: [pliant.occupancy({ volume: 0.5 })],
    minimize: pliant.rmsSpeed(),
    method: "adam",
    learningRate: 0.5,
  };
  const best = await optimize(sim, { ...problem, iterations: 8 });
  const total = (values) => values.reduce((a, b) => a + b);
  assertClose(total(best.inputs.mass), total(sim.inputs().mass) / 2, 1e-12);
  assert(best.value < best.history[0].value);
  assertClose(
    (await optimize(sim, { ...problem, iterations: 1, start: best.inputs })).value,
    best.value,
    1e-9,
  );
});

Deno.test("a basis recovers its own coefficients, and its transpose is exact", () => {
  const draw = noise(2);
  const basis = Basis.lattice(draw(400), [3, 4]).widened(2);
  const x = draw(basis.size);
  const y = draw(400);
  const dot = (a, b) => a.reduce((sum, v, i) => sum + v * b[i], 0);
  assertClose(basis.fit(basis.expand(x)), x, 1e-9);
  assertClose(dot(basis.expand(x), y), dot(x, basis.collect(y)), 1e-12);
});

Deno.test("a wrong problem is refused before any search", async () => {
  using sim = await Simulator.create(slider(2));
  const refuse = (changes, ...messages) =>
    assertRefused(
      () => optimize(sim, { vary: [control()], minimize: offHalf, ...changes }),
      ...messages,
    );
  await refuse({ vary: [] }, /vary: wanted a list of variables/);
  await refuse({ vary: [control] }, /vary: wanted a list of variables/);
  await refuse({ maximize: offHalf }, /one of "minimize" and "maximize"/);
  await refuse({ minimise: offHalf }, /wanted only the fields .*"minimise"/);
  await refuse({ minimize: 3 }, /Wanted an objective/);
  await refuse({ method: "adam", subjectTo: [atMost(mean, 1)] }, /takes no constraints/);
  await refuse({ learningRate: 0.1 }, /has no learningRate/);
  await refuse(
    { vary: [stiffness({ range: [1, 100] })] },
    /variables' ranges/,
    /largest safe value is/,
  );
  await refuse({ vary: [pliant.density({ range: [0.01, 1] })] }, /largest safe value is/);
  await refuse(
    { vary: [stiffness({ range: [2, 3] })] },
    /starts at 10, outside its range of 20 to 30/,
  );
  await refuse(
    { vary: [stiffness(), pliant.occupancy({ volume: 0.5 })] },
    /two variables set the same youngsModulus/,
  );
  await refuse({ vary: [stiffness({ parts: ["arm"] })] }, /no part named "arm"/);
  await refuse({ vary: [stiffness({ lattice: [2] })] }, /lattice: wanted 2 counts/);
  await refuse({ start: { gravity: [900, 0] } }, /left the grid/);
  await assertRefused(() => stiffness({ range: [4, 1] }), /stiffness\.range: wanted a low bound/);
});
