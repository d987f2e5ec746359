/** The learner that uses Pliant's gradients: Adam, on the scene's own linear controller. */

import { drawFrom } from "../../examples/finger.ts";
import { gait, paced, STEADY_ADAM } from "../../examples/gait.ts";
import { control, optimize, Simulator, squared } from "../../mod.ts";
import type { Snapshot, TrainingJob } from "./job.ts";
import { lossOf, ONE_CORE } from "./tasks.ts";

const { task, settings, seed, seconds: budget, growth }: TrainingJob = JSON.parse(Deno.args[0]);
using sim = await Simulator.create(task.scene, ONE_CORE);
// As in `gait`, the weights of the many sensors take small steps, and those of a finger's target
// take full ones.
const row = sim.inputs().control.length / sim.channels.length;
const variable = task.goal
  ? gait(seed, 0.05)
  : paced(control(), (i) => i % row < sim.dim ? 1 : 0.05);
const binding = variable.bind(sim, sim.inputs());
const stop = new AbortController();
// The first run compiles the kernels, which is start-up and not training.
{
  using memo = await sim.run();
  await memo.gradient(lossOf(task));
}
const started = performance.now();
const elapsed = (): number => (performance.now() - started) / 1e3;

function show(rollouts: number, x: ArrayLike<number>): void {
  const inputs = sim.inputs();
  binding.apply(Float64Array.from(x), inputs);
  const snapshot: Snapshot = { rollouts, seconds: elapsed(), control: [...inputs.control] };
  console.log(JSON.stringify(snapshot));
}

let due = 0;
show(0, binding.start);
await optimize(sim, {
  ...task.goal ? STEADY_ADAM : { method: "adam" },
  vary: [variable],
  minimize: squared(lossOf(task)),
  batch: { size: task.batch, sample: (random) => ({ target: drawFrom(task.region, random) }) },
  learningRate: settings.learningRate,
  iterations: 1e7,
  seed,
  signal: stop.signal,
  onProgress({ iteration, checkpoint }): void {
    const rollouts = iteration * task.batch;
    if (elapsed() >= budget) stop.abort();
    else if (rollouts < due) return;
    due = rollouts * growth;
    show(rollouts, checkpoint().descent!.x);
  },
});
