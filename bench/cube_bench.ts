/** `deno bench`: a run and a gradient of each falling cube, on each back end that is there. */

import { PliantError, Simulator, type SimulatorOptions } from "../mod.ts";
import { cube, CUBES, rise } from "./cube.ts";

const DEVICES: SimulatorOptions[] = [
  { backend: "cpu", precision: "f32" },
  { backend: "cpu", precision: "f64" },
  { backend: "webgpu", precision: "f32" },
];

for (const [dim, side] of CUBES) {
  for (const options of DEVICES) {
    const name = `${side}^${dim} ${options.backend} ${options.precision}`;
    const sim = await Simulator.create(cube(dim, side), options).catch((error: Error) => {
      if (!(error instanceof PliantError)) throw error;
      console.error(`${name}: ${error.message}`);
    });
    // A software adapter takes minutes over the largest cube, and says nothing of a GPU's speed.
    const ignore = !sim || (side ** dim > 10_000 && sim.device.includes("software"));
    const settings = { ignore, n: 3, warmup: 1, baseline: options === DEVICES[0] };
    Deno.bench(
      { ...settings, name: `${name} forward`, group: `${side}^${dim} forward` },
      async () => {
        using _memo = await sim!.run();
      },
    );
    Deno.bench(
      { ...settings, name: `${name} backward`, group: `${side}^${dim} backward` },
      async (timer) => {
        using memo = await sim!.run();
        timer.start();
        await memo.gradient(rise(dim));
        timer.end();
      },
    );
  }
}
