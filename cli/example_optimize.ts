/**
 * One optimisation of an example: `optimize`, tied to the flags, the terminal and the checkpoint.
 */

import type { Task, TaskOptimizeOptions, TaskOptimum } from "../examples/task.ts";
import { optimize } from "../optim/optimize.ts";
import type { Checkpoint, Progress } from "../optim/options.ts";
import { warningsOf } from "../optim/verdict.ts";
import type { Simulator } from "../simulator/simulator.ts";
import { hashOf, throttled } from "./checkpoints.ts";
import type { ExampleCheckpoint, SavedOptimization } from "./example_checkpoint.ts";

/** The share of its time that an optimisation may spend on saving. Several may run side by side. */
const SAVING_SHARE = 1 / 400;

/**
 * What the checkpoint holds of an optimisation, unless that optimisation started from other inputs.
 */
function savedOptimization(
  task: Task,
  { optimizations }: ExampleCheckpoint,
  label: string,
  start: string,
): SavedOptimization | undefined {
  const saved = optimizations.get(label);
  if (!saved || saved.start === start) return saved;
  task.log(`Starting "${label}" afresh, since the optimisation before it has gone further.`);
}

/** Does what `Task.optimize` promises. */
export async function optimizeForTask<Note>(
  task: Task,
  file: ExampleCheckpoint,
  label: string,
  sim: Simulator,
  { place: [index, count] = [0, 1], note, onProgress, ...options }: TaskOptimizeOptions<Note>,
): Promise<TaskOptimum<Note>> {
  const start = hashOf(options.start ?? null);
  const saved = savedOptimization(task, file, label, start);
  const notes = [...saved?.notes ?? []] as Note[];
  const before = saved?.checkpoint.history.length ?? 0;
  let ended = saved?.ended;
  // Given no more iterations than it has had, `optimize` returns its best point and runs nothing.
  const iterations = ended ? before : Math.min(options.iterations, task.iterations ?? Infinity);
  if (saved && before < iterations) task.log(`Resuming "${label}" after iteration ${before}.`);
  else if (saved) task.log(`Keeping "${label}", which ended at iteration ${before}.`);

  const save = (checkpoint: Checkpoint): void => {
    file.optimizations.set(label, { start, ended, notes: [...notes], checkpoint });
    file.save();
  };
  const offer = throttled(SAVING_SHARE, (progress: Progress) => save(progress.checkpoint()));
  const showProgress = ({ iteration, best }: Progress): void =>
    task.progress(index + iteration / iterations, count, `${label} ${best.value.toPrecision(3)}`);

  const best = await optimize(sim, {
    seed: task.seed,
    ...options,
    iterations,
    signal: task.signal,
    ...saved && { resume: saved.checkpoint },
    stopWhen(outcome): boolean {
      // A checkpoint of this iteration must say that it was the last, in case a kill follows.
      if (options.stopWhen?.(outcome)) ended = "stopWhen";
      return ended === "stopWhen";
    },
    onProgress(progress): unknown {
      if (note && progress.trial) notes.push(note(progress.trial.outcome));
      offer(progress);
      return (onProgress ?? showProgress)(progress, notes);
    },
  });
  // The first release saved "converged" even where the best point was infeasible.
  const hasSettled = [best.stopped, ended].some((why) =>
    why === "converged" || why === "infeasible"
  );
  if (hasSettled) ended = best.feasible ? "converged" : "infeasible";
  save(best.checkpoint);
  const found = { ...best, stopped: ended ?? best.stopped, notes };
  return { ...found, warnings: warningsOf(best.checkpoint.method, found) };
}
