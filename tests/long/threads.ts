import assert from "node:assert/strict";
import { box, feedback, Simulator } from "../../mod.ts";
import { assertClose, assertRefused, everything, F32, F64, noise, slider } from "../support.ts";

/** Fine enough that threads share blocks, and have blocks of their own. */
const sceneOf = (dim) =>
  slider(dim, { spacing: dim === 2 ? 0.01 : 0.03, controller: feedback({ period: 3 }) });

async function results(dim, options) {
  using sim = await Simulator.create(sceneOf(dim), options);
  using memo = await sim.run({ control: noise(1)(sim.inputs().control.length) });
  const [gradient, twin] = await Promise.all(
    [1, 1].map((seed) => memo.gradient(everything(sim, seed))),
  );
  assert.deepEqual(twin, gradient);
  const { positions, velocities, deformations, signals } = memo;
  return { positions, velocities, deformations, signals, centre: memo.centre("leg"), ...gradient };
}

for (const dim of [2, 3]) {
  for (const options of [F32, F64]) {
    Deno.test(`threads repeat to the bit, and agree with one, in ${dim}D ${options.precision}`, async () => {
      const alone = await results(dim, { ...options, threads: 1 });
      for (const threads of [1, 2, 5]) {
        const first = await results(dim, { ...options, threads });
        assert.deepEqual(await results(dim, { ...options, threads }), first);
        for (const [name, values] of Object.entries(alone)) {
          assertClose(first[name], values, options === F32 ? 1e-3 : 1e-11, name);
        }
      }
    });
  }
}

Deno.test("threads stop together at a failure, and leave clean grids", async () => {
  using sim = await Simulator.create(sceneOf(2), { threads: 3 });
  const before = await sim.simulate();
  await assertRefused(() => sim.simulate({ gravity: [200, 0] }), /left the grid/);
  assert.deepEqual((await sim.simulate()).positions, before.positions);
});

Deno.test("there may be more threads than particles", async () => {
  const scene = slider(2, { parts: { speck: { shape: box([0.5, 0.5], [0.55, 0.55]) } } });
  using sim = await Simulator.create(scene, { threads: 4 });
  using memo = await sim.run();
  assertClose(
    (await memo.gradient((outcome) => outcome.velocity("speck")[1])).gravity,
    [0, 0.15],
    1e-5,
  );
});

/** Runs a script that must end by itself, and returns what it printed. */
async function finishes(flags, body, env = {}) {
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "--no-prompt", ...flags, "-"],
    stdin: "piped",
    stdout: "piped",
    env,
    signal: AbortSignal.timeout(60_000),
  }).spawn();
  const script = `import * as pliant from "${import.meta.resolve("../../mod.ts")}";
    const scene = ${JSON.stringify(sceneOf(2))};\n${body}`;
  await new Blob([script]).stream().pipeTo(child.stdin);
  const { success, stdout } = await child.output();
  assert(success, "the script must end, and without an error");
  return new TextDecoder().decode(stdout).trim();
}

Deno.test("threads need no permission, and do not keep a finished program alive", async () => {
  const body = `const sim = await pliant.Simulator.create(scene, { threads: 2 });
    const gradient = await (await sim.run()).gradient(pliant.rmsSpeed());
    console.log(String(gradient.gravity.length));`;
  assert.equal(await finishes([], body), "2");
});

Deno.test("NLopt's worker does not keep a finished program alive", async () => {
  const body = `const sim = await pliant.Simulator.create(scene);
    const best = await pliant.optimize(sim, { vary: [pliant.control()], minimize: pliant.rmsSpeed(), iterations: 2 });
    console.log(best.stopped);`;
  assert.equal(await finishes(["--allow-read"], body), "iterations");
});

Deno.test({
  name: "without an adapter, WebGPU is refused and auto takes the CPU",
  ignore: Deno.build.os === "darwin",
  async fn() {
    const body =
      `console.log(await pliant.Simulator.create(scene, { backend: "webgpu" }).catch((e) => e.message));
      console.log((await pliant.Simulator.create({ ...scene, spacing: 0.001 })).backend);`;
    const printed = await finishes([], body, { DENO_WEBGPU_BACKEND: "metal" });
    assert.match(printed, /^WebGPU has no adapter here\. Use backend "cpu".*\ncpu$/);
  },
});
