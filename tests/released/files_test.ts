import assert from "node:assert/strict";
import { openScene, optimize, Simulator } from "../../mod.ts";
import { assertHolds, copyOfFiles, frozen, pathOf, pliant, readJson } from "./support.ts";

const OPTIONS = { backend: "cpu", precision: "f64", threads: 1 };
const RESULT = frozen("files/result.json");

Deno.test("the command resumes the release's checkpoint, and writes the same files", async () => {
  using folder = copyOfFiles();
  const args = "optimize scene.jsonc --precision f64 --out . --resume".split(" ");
  for (const name of ["result.json", "design.json"]) Deno.removeSync(`${folder.path}/${name}`);
  // A search that started afresh would end at the same point, so the history gets a mark.
  const checkpoint = frozen("files/checkpoint.json");
  assert.equal(checkpoint.finished, false);
  checkpoint.search.history[0].value = 123;
  Deno.writeTextFileSync(`${folder.path}/checkpoint.json`, JSON.stringify(checkpoint));

  const { code, stderr } = await pliant(args, folder.path);
  assert.equal(code, 0, stderr);
  const result = { ...RESULT, history: RESULT.history.with(0, 123) };
  assertHolds(readJson(`${folder.path}/result.json`), result, "result");
  assertHolds(readJson(`${folder.path}/design.json`), frozen("files/design.json"), "written");
});

Deno.test("the release's design runs to the objective that it was stored with", async () => {
  const { scene, problem } = await openScene(pathOf("files/design.json"));
  using sim = await Simulator.create(scene, OPTIONS);
  using memo = await sim.run();
  assertHolds(memo.value(problem.minimize), RESULT.objective, "objective");
  assertHolds(memo.centre("tip"), RESULT.markers.tip.centre, "tip");
});

Deno.test("the library resumes the release's checkpoint", async () => {
  const { scene, problem } = await openScene(pathOf("files/scene.jsonc"));
  using sim = await Simulator.create(scene, OPTIONS);
  const tried = [];
  const best = await optimize(sim, {
    ...problem,
    resume: frozen("files/search.json"),
    onProgress: ({ iteration }) => tried.push(iteration),
  });
  assert.deepEqual(tried, [4, 5, 6]);
  assertHolds(best.history.map(({ value }) => value), RESULT.history, "history");
});

Deno.test("the release's controller loads, and drives the robot in the same way", async () => {
  const controller = frozen("files/controller.json");
  const { scene } = await openScene(pathOf("files/scene.jsonc"));
  using sim = await Simulator.create({ ...scene, controller }, OPTIONS);
  const outcome = await sim.simulate();
  const today = { signals: [...outcome.signals], tip: outcome.centre("tip") };
  assertHolds(today, frozen("files/controller_run.json"), "run");
  assertHolds(sim.trainedController({}), controller, "controller");
});
