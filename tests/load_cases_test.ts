/** Constraints on simulations: infeasible starts, batches, and the load cases of scene files. */

import assert from "node:assert/strict";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { replyTo } from "../cli/serve/protocol.ts";
import { Session } from "../cli/serve/session.ts";
import { readDocument } from "../formats/scene/document.ts";
import { problemOf } from "../formats/scene/problem.ts";
import * as pliant from "../mod.ts";
import { assertClose, assertRefused, F32, F64, slider } from "./support.ts";

const { atLeast, atMost, box, initialVelocity, optimize, Simulator, squared, travel } = pliant;
const CPU = { ...F32, threads: 1 };

const STONE = {
  duration: 0.2,
  spacing: 0.05,
  material: { youngsModulus: 10, density: 1 },
  parts: { stone: { shape: pliant.ball([0, 0], 0.1) } },
};
const THROW = {
  vary: [initialVelocity()],
  minimize: squared(pliant.distanceTo("stone", [0.1, 0])),
};
const rise = travel("stone", [0, 1]);

const BEAM = {
  solver: "fem",
  duration: 0.05,
  damping: 80,
  spacing: 0.008,
  gravity: [0, -9.81],
  material: { youngsModulus: 2e5, density: 1000 },
  pinned: [box([-0.02, -0.02], [0.004, 0.04])],
  markers: { tip: [0.059, 0.008] },
  parts: { beam: { shape: box([0, 0], [0.064, 0.016]) } },
};
const SAG = { type: "travel", part: "tip", direction: [0, -1] };
const SOFTEST_BEAM = {
  ...BEAM,
  optimize: {
    vary: { type: "stiffness", per: "all" },
    maximize: SAG,
    subjectTo: [{ ...SAG, atMost: "3 mm" }],
    cases: { moon: { gravity: [0, "-1.6 m/s^2"] }, loaded: { mass: { beam: "1.5 kg" } }, bare: {} },
  },
};

Deno.test("MMA finds the optimum from a start that breaks the constraint", async () => {
  using sim = await Simulator.create(STONE, CPU);
  const best = await optimize(sim, { ...THROW, method: "mma", subjectTo: [atLeast(rise, 0.05)] });
  assert.equal(best.stopped, "converged");
  assertClose(best.value, 0.05 ** 2, 3e-3);
});

for (const method of ["slsqp", "mma"]) {
  Deno.test(`${method} finds the softest beam that sags 3 mm under the worst of three loads`, async () => {
    using sim = await Simulator.create(BEAM, CPU);
    const sag = travel("tip", [0, -1]);
    const loads = [[0, -2], [0, -14], [0, -5]];
    const best = await optimize(sim, {
      method,
      vary: [pliant.stiffness({ per: "all" })],
      maximize: sag,
      subjectTo: [atMost(sag, 0.003)],
      batch: { size: 3, sample: (_, i) => ({ gravity: loads[i] }) },
      iterations: 10,
    });
    const worst = sag.value(await sim.simulate({ ...best.inputs, gravity: loads[1] }));
    assertClose(worst, 0.003, 1e-3);
    const [{ value, worstCase }] = best.constraints;
    assert.deepEqual([best.feasible, value, worstCase], [true, worst, 1]);
  });
}

Deno.test("a batch is drawn once, even by a sample with its own numbers and arrays", async () => {
  using sim = await Simulator.create(STONE, CPU);
  const gravity = [0, 0];
  const sample = () => (gravity[1] -= 1, { gravity });
  const problem = { ...THROW, subjectTo: [atLeast(rise, 0.01)], batch: { size: 2, sample } };
  const best = await optimize(sim, problem);
  assert.deepEqual([best.stopped, gravity], ["converged", [0, -2]]);
  assertClose(rise.value(await sim.simulate({ ...best.inputs, gravity })), 0.01, 2e-3);
  assertClose(best.history[0].violation, 0.01 + 0.04, 0.1);

  // A checkpoint's score is not trusted: these draws are harsher, as a mean once was kinder.
  const resumed = await optimize(sim, { ...problem, iterations: 1, resume: best.checkpoint });
  assert.deepEqual([resumed.feasible, resumed.constraints[0].worstCase], [false, 1]);
  assert.match(resumed.warnings[1], /missed by 0.04\d* in sample 1 of the batch/);
});

async function opened(scene) {
  const bytes = new TextEncoder().encode(JSON.stringify(scene, null, 1));
  const document = await readDocument("robot.jsonc", [], bytes);
  const sim = await Simulator.create(document.scene, { ...F64, threads: 1 });
  const problem = { ...problemOf(await document.section()), method: "adam", iterations: 1 };
  const run = () => optimize(sim, problem).catch((error) => Promise.reject(document.locate(error)));
  return { sim, run, [Symbol.dispose]: () => sim[Symbol.dispose]() };
}

/** The slider with load cases, and a variable that sets the mass of its other part. */
function sliderWith(cases, changes = {}, section = {}) {
  const vary = { type: "density", parts: ["leg"], range: [1, 2] };
  const minimize = { type: "distanceTo", part: "body" };
  const controller = { type: "schedule", period: 10 };
  return slider(2, { controller, ...changes, optimize: { vary, minimize, cases, ...section } });
}

Deno.test("each field of a load case does what the same change to the scene does", async () => {
  const { body, leg } = slider(2).parts;
  const withBody = (changes) => ({ parts: { body: { ...body, ...changes }, leg } });
  const signals = { leg: [[0, 0], ["100 ms", 1]] };
  const pairs = {
    moon: [{ gravity: [0, "-160 cm/s^2"] }, { gravity: [0, -1.6] }],
    far: [{ target: ["2 m", 0] }, { target: [2, 0] }],
    icy: [{ friction: 0 }, { floor: { height: 0.25 } }],
    rough: [{ friction: [0.9] }, { floor: { height: 0.25, friction: 0.9 } }],
    heavy: [{ mass: { body: "75 g" } }, withBody({ material: { density: 2 } })],
    soft: [{ stiffness: { body: 0.5 } }, withBody({ material: { youngsModulus: 5 } })],
    thrown: [{ velocity: { body: ["50 cm/s", 0] } }, withBody({ velocity: [0.5, 0] })],
    pulling: [{ signals }, { signals }],
  };
  const cases = Object.fromEntries(Object.entries(pairs).map(([name, [load]]) => [name, load]));
  using all = await opened(sliderWith(cases));
  const best = await all.run();
  assert.equal(new Set(best.cases.map(({ value }) => value)).size, 8);
  assertClose(best.value, best.cases.reduce((sum, { value }) => sum + value / 8, 0), 1e-12);
  for (const { name, value } of best.cases) {
    using alone = await opened(sliderWith(undefined, pairs[name][1]));
    assertClose(value, pliant.distanceTo("body").value(await alone.sim.simulate()), 1e-9, name);
  }
});

Deno.test("a wrong load case is refused, with its name", async () => {
  const refuse = (scene, message) =>
    assertRefused(async () => {
      using file = await opened(scene);
      await file.run();
    }, message);
  const mistakes = [
    [{ gravty: [0, 1] }, /line \d+: scene.optimize.cases.odd: .*Did you mean "gravity"/],
    [{ gravity: [0, "1 kg"] }, /cases.odd.gravity\[1\]: /],
    [{ mass: { bdy: 1 } }, /cases.odd.mass.bdy: there is no part .*Did you mean "body"/],
    [{ mass: { body: 0 } }, /cases.odd.mass.body: wanted a number above 0/],
    [{ friction: [1, 1] }, /cases.odd.friction: wanted one number, or a list of 1/],
    [{ signals: { lag: 1 } }, /line \d+: .*cases.odd.signals.lag: there is no such channel/],
    [{ mass: { leg: 1 } }, /In case "odd": it sets mass that a variable sets too/],
    [{ stiffness: { body: 1e4 } }, /In case "odd": .*largest safe value/],
    [{ gravity: [900, 0] }, /In case "odd": .*left the grid/],
  ];
  for (const [odd, message] of mistakes) await refuse(sliderWith({ fine: {}, odd }), message);
  await refuse(sliderWith({}), /cases: wanted from 1 to 4096 cases/);
  await refuse(sliderWith({ a: { friction: 1 } }, { floor: undefined }), /nothing to slide on/);
  const feedback = { controller: { type: "feedback" } };
  await refuse(sliderWith({ a: { signals: {} } }, feedback), /controller sets the signals/);
  const batch = { size: 1, targets: { min: [0, 0], max: [1, 1] } };
  await refuse(sliderWith({ a: {} }, {}, { batch }), /"cases" or "batch", not both/);
  using sim = await Simulator.create(STONE, CPU);
  await assertRefused(
    () => optimize(sim, { ...THROW, cases: { odd: { gravity: [1] } } }),
    /In case "odd": inputs.gravity: wanted a flat list of 2/,
  );
});

Deno.test("the server gives each constraint in its worst case", async () => {
  const session = new Session();
  const ask = async (request) => JSON.parse(await replyTo(session, JSON.stringify(request))).result;
  await ask({ op: "open", scene: SOFTEST_BEAM, options: CPU });
  const all = await ask({ op: "evaluate", x: [0] });
  const { cases: { loaded }, ...section } = SOFTEST_BEAM.optimize;
  const worst = await ask({ op: "evaluate", x: [0], optimize: { ...section, cases: { loaded } } });
  assert.deepEqual([all.values[1], all.gradients[1]], [worst.values[1], worst.gradients[1]]);
  assert(all.values[0] > worst.values[0], "the loss is the mean, and the sag is maximised");
});

Deno.test("the command names the worst case, and resumes until it holds", async () => {
  const folder = Deno.makeTempDirSync();
  const read = (name) => Deno.readTextFileSync(join(folder, "out", name));
  async function command(...flags) {
    const main = fileURLToPath(new URL("../cli/pliant.ts", import.meta.url));
    const usual = ["--out", "out", "--threads", "1", "--frames", "2"];
    const args = ["run", "-q", "-RW", main, ...flags, ...usual];
    const output = await new Deno.Command(Deno.execPath(), { args, cwd: folder }).output();
    const [out, err] = [output.stdout, output.stderr].map((text) => new TextDecoder().decode(text));
    return { code: output.code, out, err, result: JSON.parse(read("result.json")) };
  }
  try {
    Deno.writeTextFileSync(join(folder, "beam.json"), JSON.stringify(SOFTEST_BEAM));
    const cut = await command("optimize", "beam.json", "--iterations", "1");
    const [missed] = cut.result.constraints;
    assert.deepEqual([cut.code, missed.holds, missed.worstCase], [3, false, "loaded"]);
    assertClose(missed.missedBy, missed.value - 0.003, 1e-12);
    assert.match(cut.err, /ran out of iterations.*\n.*"tip"\) is missed by .* in case "loaded"/);
    assert.match(cut.out, /Missed by +Worst case\n.*\n.* no +[\d.e-]+ +loaded\n/);
    assert.match(read("report.html"), /<th>Worst case<\/th>.*<td>loaded<\/td>/);

    const { code, result } = await command("optimize", "beam.json", "--resume");
    assert.deepEqual([code, result.stopped, result.feasible], [0, "converged", true]);
    assert.deepEqual(result.cases.map(({ name }) => name), ["moon", "loaded", "bare"]);
    assertClose(result.cases[1].constraints, [0.003], 1e-3);
    const again = await command("simulate", "out/design.json");
    assert.deepEqual(again.result.constraints, result.constraints);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});
