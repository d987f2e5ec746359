/** The history of one run, from which a backward sweep reads its states. */

import { Pool } from "../common/pool.ts";
import type { Tape } from "../engine/backend.ts";
import { type Stretch, stretchesOf } from "./checkpoints.ts";

/** A stretch to reverse, and whether it must be run first. */
export type Visit = Stretch & { replay: boolean };

/** Where a run of so many substeps must put its states, to have a history on this tape. */
export function historySlots(tape: Tape, substeps: number): Stretch["slot"] {
  const [run] = stretchesOf(substeps, tape.slots);
  return run.slot;
}

/** A run's states on a tape, all of them or checkpoints. */
export class History {
  #intact = true;
  /** Replaying overwrites the tape, so then sweeps take turns. */
  #turns: Pool<null>;

  constructor(readonly tape: Tape, private readonly steps: number) {
    const [run] = stretchesOf(steps, tape.slots);
    this.#turns = new Pool(run.keptFrom === 0 ? Infinity : 1, () => null);
  }

  /** Gives `sweep` the stretches, from the last step to the first. */
  reverse<T>(sweep: (visits: Iterable<Visit>) => Promise<T>): Promise<T> {
    return this.#turns.use(() => sweep(this.#visits()));
  }

  *#visits(): Generator<Visit> {
    for (const stretch of stretchesOf(this.steps, this.tape.slots)) {
      if (stretch.to < this.steps) this.#intact = false;
      yield { ...stretch, replay: !this.#intact };
    }
  }
}
