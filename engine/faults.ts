/** The errors of a run that went wrong. */

import { brief, count, PliantError } from "../common/errors.ts";
import type { Model } from "../model/model.ts";

/**
 * A run that blew up, left the grid or inverted an element, or a gradient that overflowed. `optimize` rejects such a
 * trial and goes on.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ball, SimulationError, Simulator } from "@pliant/pliant";
 *
 * using sim = await Simulator.create({
 *   duration: 1,
 *   grid: { dx: 0.1, nodes: [10, 10] },
 *   material: { youngsModulus: 10, density: 1 },
 *   parts: { stone: { shape: ball([0.5, 0.5], 0.1), velocity: [1, 0] } },
 * });
 * await assert.rejects(sim.simulate(), SimulationError);
 * ```
 */
export class SimulationError extends PliantError {
  /** The class's name, as shown before the message. */
  override name = "SimulationError";
}

/** A failure that shorter substeps may cure. */
export class UnstableRun extends SimulationError {
  readonly #step: number;
  readonly #isOscillation: boolean;

  constructor(message: string, step: number, isOscillation: boolean) {
    super(message);
    this.#step = step;
    this.#isOscillation = isOscillation;
  }

  /**
   * Whether this is the same failure as one with longer substeps. An instability of the method comes
   * later once the substeps are shorter, whereas a load that the material cannot bear does not.
   */
  repeats(earlier: UnstableRun): boolean {
    if (this.#isOscillation || earlier.#isOscillation) return false;
    return Math.abs(this.#step - earlier.#step) <= 1 + 0.02 * this.#step;
  }
}

/** The multiples of its first substeps with which a run is tried, in turn. */
const RETRIES = [1, 1.5, 3, 6, 12];

/** Calls `attempt` with more and more substeps, until it no longer fails for want of them. */
export async function withEnoughSubsteps<T>(
  first: number,
  attempt: (substeps: number) => Promise<T>,
): Promise<T> {
  const failures: UnstableRun[] = [];
  for (const factor of RETRIES) {
    try {
      return await attempt(Math.ceil(first * factor));
    } catch (error) {
      if (!(error instanceof UnstableRun)) throw error;
      const isSettled = failures.length >= 2 && error.repeats(failures.at(-1)!);
      failures.push(error);
      if (isSettled) break;
    }
  }
  throw failures.at(-1);
}

/** When a step ends, for a message. */
export function timeOf({ steps, dt }: Model, step: number): string {
  return `at step ${count(step + 1)} of ${count(steps)} (time ${brief((step + 1) * dt)})`;
}
