/**
 * Which states a short tape keeps, so that a backward sweep can run the rest again: Griewank's
 * binomial checkpointing (1992), which repeats close to the fewest steps that the tape allows.
 *
 * A step here is one state to the next, which for finite elements is a substep.
 *
 * The tape is a stack. Slot 0 always holds the first state.
 */

import type { StepRange } from "../engine/scheme.ts";

/** A range of steps that leaves every state from `keptFrom` to its end on the tape. */
export interface Stretch extends StepRange {
  keptFrom: number;
}

/** A tape so short that some step is run again more often than this counts as too short. */
const MOST_REPEATS = 10;

/**
 * The most steps that can be reversed with `free` slots beside the first state's, running none
 * again more than `repeats` times. It is C(free + repeats, repeats + 1), unless there is no second
 * slot for a step to write to.
 */
function reach(free: number, repeats: number): number {
  let steps = 1;
  for (let i = 0; i <= repeats; i++) steps = steps * (free + i) / (i + 1);
  return Math.round(steps);
}

/** How far to go before the next checkpoint, when `steps` is more than `free`. */
function firstLeg(steps: number, free: number): number {
  let repeats = 1;
  while (reach(free, repeats) < steps) repeats++;
  return Math.min(reach(free, repeats - 1), steps - reach(free - 1, repeats - 1));
}

/** The fewest slots with which a run is worth reversing. */
export function fewestSlots(steps: number): number {
  let free = 1;
  while (reach(free, MOST_REPEATS) < steps) free++;
  return free + 1;
}

/**
 * The stretches that reverse a run, in order. The first is the run itself; each later one starts
 * at a checkpoint, and ends where the one before it began to keep every state.
 */
export function* stretchesOf(steps: number, slots: number): Generator<Stretch, void> {
  /** [slot]: the step of the checkpoint in it. */
  const marks = [0];
  for (let to = steps; to > 0; to = marks.pop()!) {
    const from = marks.at(-1)!;
    while (to - marks.at(-1)! > slots - marks.length) {
      marks.push(marks.at(-1)! + firstLeg(to - marks.at(-1)!, slots - marks.length));
    }
    const held = marks.slice();
    const top = held.length - 1;
    let near = top;
    const slot = (step: number): number => {
      if (step >= held[top]) return top + step - held[top];
      while (held[near] < step) near++;
      while (held[near - 1] >= step) near--;
      // On the way to a checkpoint, states take turns in its slot and the one above.
      return near + (held[near] - step) % 2;
    };
    yield { from, to, keptFrom: held[top], slot };
  }
}

/** The steps that one backward sweep runs again. */
export function replayedSteps(steps: number, slots: number): number {
  let total = -steps;
  for (const { from, to } of stretchesOf(steps, slots)) total += to - from;
  return total;
}
