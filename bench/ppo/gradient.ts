/** The learner that uses Pliant's gradients: Adam, on a network of the size of PPO's policy. */

import { drawFrom } from "../../examples/finger.ts";
import { paced, STEADY_ADAM } from "../../examples/gait.ts";
import { control, optimize, Simulator, squared } from "../../mod.ts";
import type { Snapshot, TrainingJob } from "./job.ts";
import { HIDDEN, lossOf, ONE_CORE, withPolicy } from "./tasks.ts";

const { task, settings, seed, seconds: budget, growth }: TrainingJob = JSON.parse(Deno.args[0]);
using sim = await Simulator.create(withPolicy(task, seed), ONE_CORE);
const sensors = sim.dim * (1 + 2 * sim.parts.length);
const inputs = sensors + 2 * sim.model.controller.clock.length + 1;

/**
 * The scale of a weight, at the start and in each step. Nothing normalises the observations, and the
 * many sensors rise and fall together, so they would drown the target and the clock.
 */
function scaleOf(weight: number): number {
  if (weight >= inputs * HIDDEN[0]) return 1;
  const input = weight % inputs;
  return input >= sim.dim && input < sensors ? settings.sensing : settings.cue;
}

const start = sim.inputs();
start.control = start.control.map((weight, i) => weight * scaleOf(i));
const variable = paced(control(), scaleOf);
const binding = variable.bind(sim, start);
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
  ...STEADY_ADAM,
  start,
  vary: [variable],
  minimize: squared(lossOf(task)),
  batch: { size: task.batch, sample: (random) => ({ target: drawFrom(task.region, random) }) },
  // The steps shrink to nothing as the time runs out, which averages away the batches' noise.
  learningRate: () => settings.learningRate * Math.max(1 - elapsed() / budget, 0.01),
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
