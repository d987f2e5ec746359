/** The flags that the examples share with the commands: --resume, --export, --set and --json. */

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { openExampleCheckpoint } from "../../cli/example_checkpoint.ts";
import { settingsOf } from "../../cli/run_flags.ts";
import codesign from "../../examples/codesign.ts";
import shape from "../../examples/shape.ts";
import { atMost, ball, distanceTo, initialVelocity, squared } from "../../mod.ts";
import { memoryCheckpoint, quietTask } from "../quiet_task.ts";
import { assertRefused, F32 } from "../support.ts";

const options = { ...F32, threads: 1 };
const STONE = {
  duration: 0.1,
  spacing: 0.05,
  material: { youngsModulus: 10, density: 1 },
  parts: { stone: { shape: ball([0, 0], 0.1) } },
};
const miss = distanceTo("stone", [0.02, 0]);
const THROW = { vary: [initialVelocity()], minimize: squared(miss), iterations: 30 };

function scratchFolder() {
  const path = Deno.makeTempDirSync();
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

/** Runs an example's task with --json, and returns the one object that it prints. */
async function run(name, out, ...flags) {
  const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["task", "--quiet", name, "--json", "--out", out, "--threads", "1", ...flags],
    cwd: fileURLToPath(new URL("../..", import.meta.url)),
  }).output();
  const decoder = new TextDecoder();
  return { code, json: JSON.parse(decoder.decode(stdout)), log: decoder.decode(stderr) };
}

/** Runs an example with its checkpoint in `folder`. Ctrl-C comes after `stopAfter` iterations. */
async function runUntil(example, folder, changes, stopAfter = Infinity) {
  const settings = { ...settingsOf({ out: folder, resume: true }, ""), options, ...changes };
  const checkpoint = await openExampleCheckpoint("test", settings);
  const stop = new AbortController();
  let ran = 0;
  const progress = () => ++ran >= stopAfter && stop.abort();
  const findings = await example(
    quietTask({ ...settings, checkpoint, progress, signal: stop.signal }),
  );
  return { findings, ran };
}

Deno.test("optimisations by Adam, interrupted and resumed, end as if they had not been", async () => {
  using folder = scratchFolder();
  const changes = { iterations: 3, set: [["steps", 60]] };
  const whole = await runUntil(shape, folder.path, { ...changes, mode: "new" });
  const cut = await runUntil(shape, folder.path, { ...changes, mode: "new" }, 4);
  const resumed = await runUntil(shape, folder.path, changes);
  assert.notDeepEqual(cut.findings.result, whole.findings.result);
  assert.deepEqual(resumed.findings, whole.findings);
  assert.deepEqual([whole.ran, cut.ran + resumed.ran], [9, 9]);
});

Deno.test("a resumed co-design has every iteration of every stage in its report", async () => {
  using folder = scratchFolder();
  const changes = { iterations: 2, set: [["steps", 44], ["spacing", 0.02]] };
  const cut = await runUntil(codesign, folder.path, changes, 13);
  const resumed = await runUntil(codesign, folder.path, changes);
  const { rows } = resumed.findings.report.sections[0];
  const iterations = rows.map((row) => row.at(-2));
  assert.deepEqual([iterations, cut.ran + resumed.ran], [[10, 10, 10, 10], 40]);
  const { stopped, constraints } = resumed.findings.result.searches["fixed-300, stage 5"];
  assert.equal(stopped, "iterations");
  assert.equal(constraints[0].missedBy, constraints[0].value - 0.99 * 0.01);
  assert.match(rows.at(-1).join(), /^fixed-300,missed by .*,ran out of iterations, unconverged$/);
  const again = await runUntil(codesign, folder.path, changes);
  assert.deepEqual([again.ran, again.findings.result], [0, resumed.findings.result]);
});

Deno.test("an optimisation that ended by itself is not run again", async () => {
  const stopWhen = (outcome) => miss.value(outcome) < 0.015;
  const optimizations = {
    stopWhen: { ...THROW, method: "adam", stopWhen },
    converged: THROW,
    infeasible: { ...THROW, subjectTo: [atMost(squared(miss), -1)] },
  };
  for (const [stopped, problem] of Object.entries(optimizations)) {
    const checkpoint = memoryCheckpoint();
    const task = quietTask({ options, checkpoint });
    using sim = await task.simulator(STONE);
    const first = await task.optimize("throw", sim, { ...problem, iterations: 200 });
    assert.equal(first.stopped, stopped);
    const resumed = quietTask({ options, checkpoint, progress: () => assert.fail("ran") });
    assert.deepEqual(await resumed.optimize("throw", sim, { ...problem, iterations: 200 }), first);
  }
});

Deno.test("with more iterations an optimisation goes on, and the one that follows starts afresh", async () => {
  async function twoInTurn(changes) {
    const task = quietTask({ options, ...changes });
    using sim = await task.simulator(STONE);
    const problem = { ...THROW, method: "adam", note: miss.value };
    const first = await task.optimize("first", sim, problem);
    return await task.optimize("second", sim, { ...problem, start: first.inputs });
  }
  const checkpoint = memoryCheckpoint();
  await twoInTurn({ checkpoint, iterations: 2 });
  const resumed = await twoInTurn({ checkpoint, iterations: 4 });
  assert.equal(resumed.notes.length, 4);
  assert.deepEqual(resumed, await twoInTurn({ iterations: 4 }));
});

Deno.test("a checkpoint of another problem, or a damaged one, is refused only by --resume", async () => {
  using folder = scratchFolder();
  const throwing = (scene) => async (task) => {
    using sim = await task.simulator(scene);
    return await task.optimize("throw", sim, THROW);
  };
  const attempt = (changes, scene = STONE) => runUntil(throwing(scene), folder.path, changes, 1);
  await attempt({});
  await assertRefused(() => attempt({ seed: 2 }), /another problem: --set or --seed/);
  await assertRefused(() => attempt({ set: [["damping", 1]] }), /another problem/);
  await assertRefused(() => attempt({}, { ...STONE, damping: 1 }), /the example's scene/);
  assert.equal((await attempt({ mode: "new" })).findings.history.length, 1);
  Deno.writeTextFileSync(join(folder.path, "test.checkpoint.json"), '{"version": 2}');
  await assertRefused(() => attempt({}), /damaged, or is from a newer Pliant/);
  assert.equal((await attempt({ mode: "new" })).findings.history.length, 1);
});

Deno.test("--set takes units, and changes only the part that it names", async () => {
  const part = { shape: ball([0, 0], 0.1) };
  const scene = { ...STONE, parts: { a: part, b: part } };
  assert.equal(await quietTask().scene(scene), scene);
  const { parts } = await quietTask({ set: [["parts.a.shape.radius", "20 cm"]] }).scene(scene);
  assert.deepEqual([parts.a.shape.radius, parts.b.shape.radius], [0.2, 0.1]);
  assert.equal(part.shape.radius, 0.1);
});

Deno.test("an example exports its run, and prints its result as JSON", async () => {
  using folder = scratchFolder();
  const flags = "--iterations 1 --export csv,vtk --frames 2 --set steps=20".split(" ");
  const { code, json, log } = await run("billiards", folder.path, ...flags, "--resume");
  assert.equal(code, 0, log);
  assert.match(log, /nothing to resume/);
  const read = (name) => Deno.readTextFileSync(join(folder.path, name));
  assert.deepEqual(JSON.parse(read("result.json")), json);
  assert.deepEqual(json.set, { steps: 20 });
  assert(json.files.includes("vtk/frame_0001.vtu"));
  for (const name of json.files) assert(existsSync(join(folder.path, name)), name);
  assert.equal(read("observations.csv").trim().split("\n").length, 22);
});

Deno.test("an export that is too large is refused before the optimisation", async () => {
  using folder = scratchFolder();
  const { code, json } = await run("codesign", folder.path, "--export", "gif", "--frames", "700");
  assert.deepEqual([code, json.exitCode], [1, 1]);
  assert.match(json.error, /^Cannot export/);
  assert.deepEqual([...Deno.readDirSync(folder.path)], []);
});

Deno.test("every example applies --set to its scene, and refuses a wrong path", async () => {
  const names = "codesign billiards walker finger quadruped crawler arm3d shape pneumatic accuracy";
  for (const name of names.split(" ")) {
    const { default: example } = await import(`../../examples/${name}.ts`);
    const task = quietTask({ options, set: [["gravty", [0, 1]]] });
    await assertRefused(() => example(task), /as set: .*Did you mean "gravity"/);
  }
});
