/** Makes a simulator's tapes, within its memory budget, and takes them back for reuse. */

import { megabytes, PliantError } from "../common/errors.ts";
import { Pool } from "../common/pool.ts";
import type { Backend, Tape } from "../engine/backend.ts";
import { OutOfMemory } from "../engine/device_error.ts";
import { type Budget, EPISODE_SLOTS, type MemoryUse, SCRATCH_SLOTS } from "./budget.ts";

/** A simulator's tapes. They are reused, since fresh memory is slow to touch. */
export class Tapes implements Disposable {
  /** For runs that keep no history. */
  readonly scratch: Pool<Tape>;
  #histories = new Set<Tape>();
  #spare: Tape[] = [];
  /** The slots of every history, made or being made. */
  #held = 0;
  #episodes = new Set<Tape>();
  /** The length of a new history: the budget's, until the device turns out to have less room. */
  #length: number;
  #use: MemoryUse;

  constructor(private readonly backend: Backend, private readonly budget: Budget) {
    this.scratch = new Pool(budget.sweeps, () => backend.createTape(SCRATCH_SLOTS));
    this.#length = budget.slots;
    this.#use = budget.use(budget.slots);
  }

  /** The memory that runs are expected to need. */
  get use(): MemoryUse {
    return this.#use;
  }

  /** A tape for an episode, which is freed when it is given back. */
  async forEpisode(): Promise<Tape> {
    const tape = await this.backend.createTape(EPISODE_SLOTS);
    this.#episodes.add(tape);
    return tape;
  }

  /** A tape for a memo: a shorter one than usual, if earlier memos or the device leave no room. */
  async forHistory(): Promise<Tape> {
    const spare = this.#spare.sort((a, b) => a.slots - b.slots).pop();
    if (spare) return spare;
    const { fewest, allowance, sweeps } = this.budget;
    const { slot } = this.backend.footprint;
    const slots = Math.min(this.#length, allowance - this.#held);
    if (slots < fewest) {
      throw new PliantError(
        `Another history needs at least ${megabytes(fewest * slot)}, and earlier memos hold ` +
          `${megabytes(this.#held * slot)}. Declare each with \`using\`, or raise memoryBudget.`,
      );
    }
    this.#held += slots;
    try {
      const tape = await this.backend.createTape(slots, sweeps);
      this.#histories.add(tape);
      return tape;
    } catch (error) {
      this.#held -= slots;
      if (!(error instanceof OutOfMemory) || slots === fewest) throw error;
      this.#shorten(slots);
      return this.forHistory();
    }
  }

  /** Frees the histories that no memo holds, and has new ones be shorter. Returns the slots freed. */
  makeRoom(): number {
    const before = this.#held;
    for (const tape of this.#spare.splice(0)) {
      this.#shorten(tape.slots);
      this.#held -= tape.slots;
      this.#histories.delete(tape);
      tape[Symbol.dispose]();
    }
    return before - this.#held;
  }

  /** Halves the length of new histories, from one that was too much for the device. */
  #shorten(tooLong: number): void {
    this.#length = Math.min(this.#length, Math.max(this.budget.fewest, Math.floor(tooLong / 2)));
    this.#use = this.budget.use(this.#length);
  }

  giveBack(tape: Tape): void {
    if (this.#episodes.delete(tape)) tape[Symbol.dispose]();
    else this.#spare.push(tape);
  }

  [Symbol.dispose](): void {
    for (const tape of [...this.#histories, ...this.scratch.made, ...this.#episodes]) {
      tape[Symbol.dispose]();
    }
    [this.#histories, this.#spare, this.scratch.made.length] = [new Set(), [], 0];
  }
}
