/** The file from which a search goes on after Ctrl-C or a kill. */

import { createHash } from "node:crypto";
import { join } from "node:path";
import { flag, z } from "../common/checks.ts";
import { PliantError, quoted } from "../common/errors.ts";
import { readBytes } from "../formats/scene/files.ts";
import type { Checkpoint } from "../optim/options.ts";
import { removeFile, writeFile } from "./output.ts";

export const CHECKPOINT = "checkpoint.json";

/** `optimize` checks `search`. */
const STORED = z.object({
  version: z.literal(1),
  problem: z.string(),
  finished: flag,
  search: z.looseObject({}),
});
type Stored = { version: 1; problem: string; finished: boolean; search: Checkpoint };

/** Saving may take at most one part in this many of a search's time. */
const PATIENCE = 20;

export interface Checkpoints {
  /** What to go on from. */
  resume?: Checkpoint;
  /** Saves after an iteration, unless saving so often would slow the search. */
  offer(checkpoint: () => Checkpoint): void;
  /** A finished search may be replaced without being asked. */
  save(search: Checkpoint, finished: boolean): void;
}

async function stored(path: string): Promise<Stored | undefined> {
  try {
    const text = new TextDecoder().decode(await readBytes(path));
    return STORED.parse(JSON.parse(text)) as unknown as Stored;
  } catch (error) {
    if ((error as Error).cause instanceof Deno.errors.NotFound) return undefined;
    if (error instanceof PliantError) throw error;
    throw new PliantError(
      `${quoted([path])} is damaged, or is from a newer Pliant. Use --restart to replace it.`,
    );
  }
}

/** Takes charge of a folder's checkpoint. `identity` is JSON data that tells problems apart. */
export async function openCheckpoints(
  folder: string,
  identity: unknown,
  mode: "resume" | "restart" | "new",
): Promise<Checkpoints> {
  const path = join(folder, CHECKPOINT);
  const found = mode === "restart" ? undefined : await stored(path);
  const problem = createHash("sha256").update(JSON.stringify(identity)).digest("hex");
  const cures = "--restart to discard it, or another --out";
  if (found && mode === "new" && !found.finished) {
    throw new PliantError(
      `${quoted([path])} holds an unfinished search. Use --resume to go on with it, ${cures}.`,
    );
  }
  if (found && mode === "resume" && found.problem !== problem) {
    throw new PliantError(
      `${
        quoted([path])
      } is of another problem: the scene, its measurements, the optimize section, ` +
        `--set or --seed has changed. Change it back, or use ${cures}.`,
    );
  }
  // If this search is killed before it saves, --resume must not find the one before.
  if (mode !== "resume") removeFile(folder, CHECKPOINT);
  const save = (search: Checkpoint, finished: boolean): void =>
    void writeFile(folder, CHECKPOINT, JSON.stringify({ version: 1, problem, finished, search }));
  let due = 0;
  return {
    resume: mode === "resume" ? found?.search : undefined,
    save,
    offer(checkpoint: () => Checkpoint): void {
      const start = performance.now();
      if (start < due) return;
      save(checkpoint(), false);
      due = start + PATIENCE * (performance.now() - start);
    },
  };
}
