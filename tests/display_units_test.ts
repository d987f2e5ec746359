/** Results read back in a scene's own units, and a saved design runs for another duration. */

import assert from "node:assert/strict";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { shownUnit } from "../common/display_units.ts";
import { designOf } from "../formats/scene/design.ts";
import { readDocument } from "../formats/scene/document.ts";
import { box, muscle, Simulator } from "../mod.ts";
import { assertClose, assertRefused, F64 } from "./support.ts";
import { utf8 } from "./tables_support.ts";

const read = (scene, set = {}) =>
  readDocument("scene.json", Object.entries(set), utf8(JSON.stringify(scene)));

const BAR = {
  solver: "fem",
  duration: "20 ms",
  spacing: "0.5 cm",
  material: { youngsModulus: "50 kPa", density: "1 g/cm^3" },
  parts: { bar: { shape: box([0, 0], ["40 mm", "10 mm"]), velocity: ["100 mm/s", 0] } },
  markers: { tip: ["40 mm", "5 mm"] },
  optimize: {
    vary: { type: "stiffness", per: "all" },
    minimize: { type: "distanceTo", part: "tip", point: [0, "5 mm"] },
    subjectTo: { type: "travel", part: "tip", direction: [1, 0], atLeast: "1 mm", atMost: "3 mm" },
    iterations: 1,
  },
};

Deno.test("each quantity is shown in the unit that the file uses most, unless it names one", async () => {
  const { units } = await read(BAR);
  const symbols = ["length", "stress", "time", "density", "volume", "force", "angle"].map((
    quantity,
  ) => shownUnit(units, quantity).symbol);
  assert.deepEqual(symbols, ["mm", "kPa", "ms", "g/cm³", "mm³", "N", "deg"]);
  assert.equal((await read(BAR, { "displayUnits.length": "in" })).units.length, "in");
  await assertRefused(
    () => read(BAR, { "displayUnits.length": "kPa" }),
    /displayUnits.length: wanted a unit of length/,
  );
  const plain = {
    steps: 1,
    material: { youngsModulus: 1, density: 1 },
    parts: { a: { shape: box([0, 0], [1, 1]) } },
  };
  assert.equal((await read(plain)).units, undefined);
});

Deno.test("the terminal gives millimetres and kilopascals, also for the saved design, and JSON stays SI", async () => {
  const cwd = Deno.makeTempDirSync();
  const entry = fileURLToPath(new URL("../cli/pliant.ts", import.meta.url));
  const pliant = async (...args) => {
    const command = new Deno.Command(Deno.execPath(), {
      args: ["run", "-RW", "--no-check", entry, ...args, "--backend", "cpu"],
      cwd,
    });
    return new TextDecoder().decode((await command.output()).stdout);
  };
  try {
    Deno.writeTextFileSync(join(cwd, "bar.json"), JSON.stringify(BAR));
    const best = await pliant("optimize", "bar.json", "--out", "best");
    for (
      const line of [
        /At the end \(mm\)/,
        /^tip +42 +5 +2 +0$/m,
        /Best \(mm\)/,
        /\(mm\) +2 +at most +3 +yes/,
        /youngsModulus \(kPa\) +bar +50 /,
      ]
    ) assert.match(best, line);
    assertClose(
      JSON.parse(Deno.readTextFileSync(join(cwd, "best/result.json"))).markers.tip.centre,
      [0.042, 0.005],
      1e-5,
    );
    assert.match(
      await pliant("simulate", "best/design.json", "--set", "duration=50 ms"),
      /^tip +45 +5 +5 +0$/m,
    );
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
});

for (const solver of ["mpm", "fem"]) {
  Deno.test(`a design that is given longer retraces its run, and then holds its last signals [${solver}]`, async () => {
    const scene = {
      solver,
      duration: 0.1,
      spacing: 0.05,
      controller: { type: "schedule", period: 3 },
      material: { youngsModulus: 20, density: 1 },
      parts: {
        leg: { shape: box([0, 0], [0.2, 0.4]), actuator: muscle([0, 1], 2), velocity: [1, 0] },
      },
      markers: { knee: [0.1, 0.4] },
    };
    using sim = await Simulator.create(scene, F64);
    const inputs = sim.inputs();
    inputs.control = inputs.control.map((_, k, { length }) => (k + 1) / length);
    const first = await sim.simulate(inputs);
    const design = designOf(scene, sim, inputs);
    const { scene: longer, warnings } = await read(design, { duration: 3 });
    using again = await Simulator.create(longer, F64);
    const run = await again.simulate();
    assertClose(run.centre("knee", first.duration), first.centre("knee"), 1e-9);
    assertClose([run.duration, run.centre("leg")[0], run.signals.at(-1)], [3, 3.1, 1], 0.01);
    assert.match([...warnings].join(), /holds its last signals/);
    using shorter = await Simulator.create(
      (await read(design, { duration: 4 * sim.dt })).scene,
      F64,
    );
    assertClose((await shorter.simulate()).centre("knee"), first.centre("knee", 4 * sim.dt), 1e-9);
    await assertRefused(() => read(design, { duration: 1e9 }), /steps/);
  });
}
