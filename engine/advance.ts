/** The order of the passes that take a run from one step to a later one. */

import { layerPass } from "./program.ts";
import type { Sweep } from "./sweep.ts";

/** Steps to take, and the slot of the tape for each state. Neighbours' slots must differ. */
export interface StepRange {
  from: number;
  to: number;
  slot(step: number): number;
}

export interface AdvanceOptions {
  /**
   * `"control"` runs the controller and observes each state. `"observe"` takes the signals that are
   * in the table. `"replay"` does too, and neither observes nor checks, as that was done before.
   */
  mode: "control" | "observe" | "replay";
  /** Puts a custom controller's signals in the table, once its observation is there. */
  ask?(step: number): Promise<void>;
  /** Called once a state, and the signals that act on it, can be read. It may return nothing. */
  reached?(step: number): Promise<void> | undefined;
}

/** Queues the calls. The state `from` must be on the tape. */
export async function advance(
  sweep: Sweep,
  { from, to, slot }: StepRange,
  { mode, ask, reached }: AdvanceOptions,
): Promise<void> {
  const { network, model } = sweep.solver;
  const watches = mode !== "replay";
  const layers = network.layers.map((layer) => layerPass("activate", layer));
  const finish = `grid_to_particles(${watches})`;
  const finishAndStart = `grid_to_grid(${watches})`;
  for (let n = from, before = -1; n <= to; n++) {
    const now = slot(n);
    const decides = mode === "control" && n < to && n % network.period === 0;
    const senses = decides && network.sensors > 0;
    // Unless the controller must see state n first, one pass makes that state and scatters it.
    const fused = n > from && n < to && !senses;
    if (n > from && !fused) sweep.call(finish, n - 1, before, now);
    if (senses) sweep.call("sense()", n);
    if (senses && ask) await ask(n);
    if (decides) { for (const layer of layers) sweep.call(layer, n); }
    if (n < to) {
      if (fused) sweep.call(finishAndStart, n - 1, before, now);
      else sweep.call("particles_to_grid()", n, now);
      sweep.call("update_nodes()", n, now);
    }
    if (watches && model.markers.length > 0) sweep.call("track()", n, now);
    const pending = reached?.(n);
    if (pending) await pending;
    if (sweep.full) await sweep.flush();
    before = now;
  }
}
