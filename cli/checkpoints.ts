/**
 * Checkpoints: the files from which work goes on after Ctrl-C or a kill. Here is what all of them
 * share, and the one that `pliant optimize` keeps.
 */

import { createHash } from "node:crypto";
import { join } from "node:path";
import { flag, z } from "../common/checks.ts";
import { PliantError, quoted } from "../common/errors.ts";
import { readBytes } from "../formats/scene/files.ts";
import type { Checkpoint } from "../optim/options.ts";
import { removeFile, writeFile } from "./output.ts";
import type { CheckpointMode } from "./run_flags.ts";

export const CHECKPOINT = "checkpoint.json";
/** What the user is told when Ctrl-C has left a checkpoint. */
export const RESUME_HINT = "To go on, run the same command with --resume.";
const CURES = "--restart to discard it, or another --out";

/** The contents of `search` are checked by `optimize`. */
const COMMAND_FILE = z.object({
  version: z.literal(1),
  problem: z.string(),
  finished: flag,
  search: z.looseObject({}),
});

/** The share of an optimisation's time that the command may spend on saving. */
const SAVING_SHARE = 1 / 20;

/** The SHA-256 hash of some JSON data. Checkpoints hold it, so it must never change. */
export function hashOf(data: unknown): string {
  return createHash("sha256").update(JSON.stringify(data)).digest("hex");
}

/** Reads the checkpoint at `path`, if there is one. */
export async function readCheckpoint<T>(
  path: string,
  schema: z.ZodType<T>,
): Promise<T | undefined> {
  try {
    const text = new TextDecoder().decode(await readBytes(path));
    return schema.parse(JSON.parse(text));
  } catch (error) {
    if ((error as Error).cause instanceof Deno.errors.NotFound) return undefined;
    if (error instanceof PliantError) throw error;
    throw new PliantError(
      `${quoted([path])} is damaged, or is from a newer Pliant. Use --restart to replace it.`,
    );
  }
}

/** The refusal to resume from `path`. `suspects` names what may have changed since it was saved. */
export function anotherProblem(path: string, suspects: string): PliantError {
  return new PliantError(
    `${quoted([path])} is of another problem: ${suspects} has changed. ` +
      `Change it back, or use ${CURES}.`,
  );
}

/** Wraps `save` so that it takes at most `share` of the time. Calls that come too soon do nothing. */
export function throttled<T>(share: number, save: (value: T) => void): (value: T) => void {
  let due = 0;
  return (value) => {
    const start = performance.now();
    if (start < due) return;
    save(value);
    due = start + (performance.now() - start) / share;
  };
}

/** The checkpoint of `pliant optimize`, which holds one optimisation. */
export interface CommandCheckpoint {
  /** What to go on from. */
  resume?: Checkpoint;
  /** Saves after an iteration, unless saving so often would slow the optimisation. */
  offer(checkpoint: () => Checkpoint): void;
  /** Saves now. A later run may replace a `finished` optimisation without --restart. */
  save(checkpoint: Checkpoint, finished: boolean): void;
}

/** Whether a folder's checkpoint is of the problem with this identity. */
export async function hasCheckpointOf(folder: string, identity: unknown): Promise<boolean> {
  const found = await readCheckpoint(join(folder, CHECKPOINT), COMMAND_FILE);
  return found?.problem === hashOf(identity);
}

/** Opens a folder's checkpoint. `identity` is JSON data that tells problems apart. */
export async function openCommandCheckpoint(
  folder: string,
  identity: unknown,
  mode: CheckpointMode,
): Promise<CommandCheckpoint> {
  const path = join(folder, CHECKPOINT);
  const found = mode === "restart" ? undefined : await readCheckpoint(path, COMMAND_FILE);
  const problem = hashOf(identity);
  if (mode === "either") {
    mode = found?.problem === problem && !found.finished ? "resume" : "restart";
  }
  if (found && mode === "new" && !found.finished) {
    throw new PliantError(
      `${quoted([path])} holds an unfinished optimisation. ` +
        `Use --resume to go on with it, ${CURES}.`,
    );
  }
  if (found && mode === "resume" && found.problem !== problem) {
    throw anotherProblem(
      path,
      "the scene, its measurements, the optimize section, --set or --seed",
    );
  }
  // If this optimisation is killed before it saves, --resume must not find the one before.
  if (mode !== "resume") removeFile(folder, CHECKPOINT);
  const save = (checkpoint: Checkpoint, finished: boolean): void =>
    void writeFile(
      folder,
      CHECKPOINT,
      JSON.stringify({ version: 1, problem, finished, search: checkpoint }),
    );
  return {
    resume: mode === "resume" ? found?.search as Checkpoint | undefined : undefined,
    save,
    offer: throttled(SAVING_SHARE, (checkpoint) => save(checkpoint(), false)),
  };
}
