/**
 * An example's checkpoint: one file that holds all its optimisations and measurements, by label.
 */

import { join } from "node:path";
import { z } from "../common/checks.ts";
import type { Checkpoint } from "../optim/options.ts";
import { anotherProblem, hashOf, readCheckpoint } from "./checkpoints.ts";
import { removeFile, writeFile } from "./output.ts";
import type { RunSettings } from "./run_flags.ts";

const SAVED_OPTIMIZATION = z.object({
  /** The hash of the inputs from which it started, which an earlier optimisation may have given. */
  start: z.string(),
  /** Why it ended, if more iterations would not take it further. */
  ended: z.enum(["converged", "infeasible", "stopWhen"]).optional(),
  /** What the example noted of each iteration. */
  notes: z.array(z.unknown()),
  /** The rest of this is checked by `optimize`. */
  checkpoint: z.custom<Checkpoint>((value) => Array.isArray(Object(value).history)),
});

const EXAMPLE_FILE = z.object({
  version: z.literal(1),
  /** The hash of --set and --seed. */
  problem: z.string(),
  /** The hash of the scene that is optimised, which changes if the example is edited. */
  scene: z.string().optional(),
  /** Its optimisations. Stored files have this key, so it keeps its name. */
  searches: z.record(z.string(), SAVED_OPTIMIZATION),
  measurements: z.record(z.string(), z.unknown()),
});

/** One optimisation, as far as it has come. */
export type SavedOptimization = z.infer<typeof SAVED_OPTIMIZATION>;

/** What an example has done so far. It is empty at first, unless the run is resumed. */
export interface ExampleCheckpoint {
  optimizations: Map<string, SavedOptimization>;
  measurements: Map<string, unknown>;
  /** Says which scene is in use. Refuses it if the checkpoint was saved with another. */
  useScene(scene: object): void;
  /** Writes the file. */
  save(): void;
}

/** Opens an example's checkpoint. Without --resume the example starts afresh, whatever is there. */
export async function openExampleCheckpoint(
  example: string,
  { folder, mode, set, seed = 1 }: RunSettings,
): Promise<ExampleCheckpoint> {
  // It is not checkpoint.json, so that an example never replaces a command's optimisation.
  const name = `${example}.checkpoint.json`;
  const path = join(folder, name);
  const problem = hashOf([set, seed]);
  const found = mode === "resume" ? await readCheckpoint(path, EXAMPLE_FILE) : undefined;
  if (found && found.problem !== problem) throw anotherProblem(path, "--set or --seed");
  const optimizations = new Map(Object.entries(found?.searches ?? {}));
  const measurements = new Map(Object.entries(found?.measurements ?? {}));
  let scene: string | undefined;
  return {
    optimizations,
    measurements,
    useScene(used: object): void {
      scene = hashOf(used);
      if (found?.scene && found.scene !== scene) throw anotherProblem(path, "the example's scene");
      // If this run is killed before it saves, --resume must not find the one before.
      if (!found) removeFile(folder, name);
    },
    save(): void {
      const file: z.infer<typeof EXAMPLE_FILE> = {
        version: 1,
        problem,
        scene,
        searches: Object.fromEntries(optimizations),
        measurements: Object.fromEntries(measurements),
      };
      writeFile(folder, name, JSON.stringify(file));
    },
  };
}
