/** Makes the `Task` that an example is handed, from the flags, the terminal and the checkpoint. */

import { isDeepStrictEqual } from "node:util";
import type { Task, Terminal } from "../examples/task.ts";
import { exportFiles } from "../formats/export/files.ts";
import { readDocument } from "../formats/scene/document.ts";
import type { Scene } from "../scene/types.ts";
import type { Simulator } from "../simulator/simulator.ts";
import type { ExampleCheckpoint } from "./example_checkpoint.ts";
import { optimizeForTask } from "./example_optimize.ts";
import type { RunSettings } from "./run_flags.ts";
import { openSimulator } from "./runner.ts";

/** Applies `--set` to a scene, as it would be applied to a scene file. */
async function withChanges(scene: Scene, set: RunSettings["set"]): Promise<Scene> {
  if (set.length === 0) return scene;
  // Going through JSON separates the objects that several parts share.
  const fields = Object.entries(JSON.parse(JSON.stringify(scene)));
  // The scene's own fields are set in an empty file, so that no message cites a line of it.
  const empty = new TextEncoder().encode("{}");
  const document = await readDocument("The example", [...fields, ...set], empty);
  return document.scene;
}

/** Returns the task, and the files of `--export`, which appear when the example names its run. */
export function createTask(
  settings: RunSettings,
  terminal: Terminal,
  checkpoint: ExampleCheckpoint,
): { task: Task; exported: Record<string, Uint8Array> } {
  const { options, iterations, seed = 1, set, formats, frames, size, look } = settings;
  const exported: Record<string, Uint8Array> = {};
  const labels = new Set<string>();
  let opened = false;

  /** Two pieces of work with one label would overwrite each other in the checkpoint. */
  function claim(label: string): void {
    if (labels.has(label)) throw new Error(`The example uses the label "${label}" twice.`);
    labels.add(label);
  }

  const task: Task = {
    ...terminal,
    options,
    iterations,
    seed,
    exporting: formats.length > 0,
    scene: (scene) => withChanges(scene, set),

    async simulator(scene, forElements): Promise<Simulator> {
      const first = !opened;
      opened = true;
      let changed = await task.scene(scene);
      if (changed.solver === "fem") changed = await task.scene({ ...scene, ...forElements });
      const sim = await openSimulator(changed, first ? settings : { ...settings, formats: [] });
      using onFailure = new DisposableStack();
      onFailure.use(sim);
      if (first) {
        checkpoint.useScene(changed);
        terminal.log(`Running on ${sim.device}.`);
      }
      for (const warning of sim.warnings) terminal.warn(warning);
      onFailure.move();
      return sim;
    },

    async optimize(label, sim, options) {
      claim(label);
      const best = await optimizeForTask(task, checkpoint, label, sim, options);
      // A GPU that has failed meanwhile adds a warning.
      for (const warning of sim.warnings) terminal.warn(warning);
      return best;
    },

    async measure<T>(label: string, measure: () => Promise<T>): Promise<T> {
      claim(label);
      if (checkpoint.measurements.has(label)) return checkpoint.measurements.get(label) as T;
      const value = await measure();
      // What JSON would alter, such as NaN, is not saved, and so is measured again.
      if (isDeepStrictEqual(JSON.parse(JSON.stringify(value)), value)) {
        checkpoint.measurements.set(label, value);
        checkpoint.save();
      }
      return value;
    },

    async export(sim, inputs = {}): Promise<void> {
      if (sim.solver === "mpm" && !task.signal.aborted) {
        for (const warning of (await sim.simulate(inputs)).warnings) terminal.warn(warning);
      }
      if (!task.exporting) return;
      const snapshots = Math.min(frames, sim.steps + 1);
      Object.assign(
        exported,
        await exportFiles(sim, formats, { inputs, frames: snapshots, size, ...look }),
      );
    },
  };
  return { task, exported };
}
