/** Fitting a scene to tracks that have lost samples. */

import assert from "node:assert/strict";
import { openScene, optimize, readTracks, Simulator, trackError } from "../mod.ts";
import { labPath } from "./lab_support.ts";
import { assertClose, F32, F64 } from "./support.ts";
import { utf8 } from "./tables_support.ts";

Deno.test("lab: lost samples leave the modulus as it is, as gaps or under a robust fit", async () => {
  const modulus = async (changes) => {
    const set = Object.fromEntries(
      Object.entries(changes).map(([key, value]) => [`optimize.minimize.${key}`, value]),
    );
    const { scene, problem, warnings } = await openScene(labPath("dlc-likelihood/scene.jsonc"), {
      set,
    });
    using sim = await Simulator.create(scene, F32);
    return [(await optimize(sim, problem)).inputs.youngsModulus[0], warnings?.join()];
  };
  const [gaps, toldOfGaps] = await modulus({});
  const [robust, toldOfJump] = await modulus({ "options.minConfidence": 0, robust: "2 mm" });
  assertClose([gaps, robust], [19.8e3, 19.8e3], 0.02);
  assert.match(toldOfGaps, /2 of "front"/);
  assert.match(toldOfJump, /jumps.*"front" at time 0.045/);
});

Deno.test("lab: the robust error has an exact gradient", async () => {
  const { scene } = await openScene(labPath("dlc-likelihood/scene.jsonc"), {
    set: { duration: "10 ms" },
  });
  using sim = await Simulator.create(scene, F64);
  using memo = await sim.run();
  const table = utf8("t,back x,back y\n0.005,0.01,0.025\n0.01,0.03,0");
  const term = trackError(await readTracks(table, "tracks.csv"), { robust: 0.002 });
  const [exact, differenced] = [
    await memo.gradient(term),
    await memo.gradient((run) => term.value(run)),
  ];
  assertClose(exact.velocity, differenced.velocity, 1e-6);
});
