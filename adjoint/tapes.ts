import type { Machine, Tape } from "../engine/backend.ts";
import { megabytes, PliantError } from "../scene/errors.ts";
import { type Budget, SCRATCH_SLOTS } from "./budget.ts";

/** A simulator's tapes. They are reused, since fresh memory is slow to touch. */
export class Tapes implements Disposable {
  #all: Tape[] = [];
  #spare: Tape[] = [];
  /** The slots of every tape, made or being made. */
  #held = 0;

  constructor(private readonly machine: Machine, private readonly budget: Budget) {}

  /** A tape for a run that keeps no history. */
  async forScratch(): Promise<Tape> {
    return this.#take((slots) => slots === SCRATCH_SLOTS) ?? await this.#make(SCRATCH_SLOTS);
  }

  /** A tape for a memo: a shorter one than usual, if earlier memos leave no more room. */
  async forHistory(): Promise<Tape> {
    const { slots, fewest, allowance } = this.budget;
    const spare = this.#take((length) => length === slots) ??
      this.#take((length) => length >= fewest);
    if (spare) return spare;
    const left = allowance - this.#held;
    if (left >= fewest) return await this.#make(Math.min(slots, left));
    const { slot } = this.machine.footprint;
    throw new PliantError(
      `Another history needs at least ${
        megabytes(fewest * slot)
      }, and earlier memos and episodes ` +
        `hold ${megabytes(this.#held * slot)}. Declare each with \`using\`, or raise memoryBudget.`,
    );
  }

  giveBack(tape: Tape): void {
    this.#spare.push(tape);
  }

  #take(suits: (slots: number) => boolean): Tape | undefined {
    const index = this.#spare.findIndex((tape) => suits(tape.slots));
    return index < 0 ? undefined : this.#spare.splice(index, 1)[0];
  }

  async #make(slots: number): Promise<Tape> {
    this.#held += slots;
    try {
      const tape = await this.machine.createTape(slots);
      this.#all.push(tape);
      return tape;
    } catch (error) {
      this.#held -= slots;
      throw error;
    }
  }

  [Symbol.dispose](): void {
    for (const tape of this.#all) tape[Symbol.dispose]();
  }
}
