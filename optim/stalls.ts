/** Tests of whether a search has stopped getting anywhere. */

/** A change by this share of a value is no progress. It is about the rounding of float32 runs. */
export const NEGLIGIBLE_SHARE = 1e-6;
/** An infeasible point is nearer than another if its miss is smaller by this share. */
export const NEARER_SHARE = 1e-3;

/** Whether there are `count` figures, and the last `count` are within `margin` of the very last. */
export function isLevel(figures: readonly number[], count: number, margin: number): boolean {
  const last = figures.slice(-count);
  return last.length === count && last.every((each) => Math.abs(each - last.at(-1)!) <= margin);
}

/** Counts the trials since a figure last fell to a new low. */
export class Patience {
  #least = Infinity;
  #waited = 0;

  constructor(private readonly trials: number) {}

  /** Takes the next trial's figure. It is a new low only if it is lower by more than `margin`. */
  runsOut(figure: number, margin: number): boolean {
    if (figure >= this.#least - margin) return ++this.#waited >= this.trials;
    this.#least = figure;
    this.#waited = 0;
    return false;
  }
}
