/** The errors of a run that went wrong. */

import { brief, count, PliantError, quoted } from "../common/errors.ts";
import { usableRegion } from "../model/grid.ts";
import type { Model } from "../model/model.ts";
import type { Fault } from "./backend.ts";

/**
 * A run that blew up or left the grid, or a gradient that overflowed. `optimize` rejects such a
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

/** The code of a blow-up in mpm/forward.wgsl. The other code is for leaving the grid. */
const BLOWN_UP = 0;

export function faultError(model: Model, { step, code, group }: Fault): SimulationError {
  const part = `Part ${quoted([model.parts[group].name])}`;
  const when = `at step ${count(step + 1)} of ${count(model.steps)} ` +
    `(time ${brief((step + 1) * model.dt)})`;
  const shorter = `a dt below ${brief(model.dt)}`;
  return new SimulationError(
    code === BLOWN_UP
      ? `${part} blew up ${when}. Use ${shorter}, weaker actuators or some damping.`
      : `${part} left the grid ${when}; the grid holds ${usableRegion(model.grid)}. Give a ` +
        `larger grid, or add a floor or walls. If it should not move that far, try ${shorter}.`,
  );
}
