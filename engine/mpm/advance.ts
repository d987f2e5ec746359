/** The order of the passes that take a run from one step to a later one. */

import { layerCall } from "../network.ts";
import type { Sweep } from "../solver.ts";

/** Steps to take, and the slot of the tape for each state. Neighbours' slots must differ. */
export interface StepRange {
  from: number;
  to: number;
  slot(step: number): number;
}

export interface AdvanceOptions {
  /**
   * `"control"` runs the controller and observes each state. `"observe"` takes the signals that are
   * already in the table. `"replay"` does too, and skips the observations and the checks for a
   * blow-up, which the first run made.
   */
  mode: "control" | "observe" | "replay";
  /** Puts a custom controller's signals in the table, once its observation is there. */
  ask?(step: number): Promise<void>;
  /** Called once a state, and the signals that act on it, can be read. It may return nothing. */
  reached?(step: number): Promise<void> | undefined;
}

/** The stages of a step. Each queues its passes, for the step n. */
interface Stages {
  /** Shows the controller the state n. */
  sense(n: number): void;
  /** Computes the signals from what the controller saw. */
  control(n: number): void;
  particlesToGrid(n: number): void;
  updateNodes(n: number): void;
  /** Makes the state n + 1. */
  gridToParticles(n: number): void;
  /** Makes the state n + 1 and scatters it, in one visit to each particle. */
  gridToGrid(n: number): void;
  trackMarkers(n: number): void;
}

function stagesOf(sweep: Sweep, { slot }: StepRange, observes: boolean): Stages {
  const { network, model } = sweep.solver;
  const layers = network.layers.map((layer) => layerCall("activate", layer));
  const toParticles = `grid_to_particles(${observes})`;
  const toGrid = `grid_to_grid(${observes})`;
  return {
    sense: (n) => sweep.call("sense()", n),
    control: (n) => layers.forEach((layer) => sweep.call(layer, n)),
    particlesToGrid: (n) => sweep.call("particles_to_grid()", n, slot(n)),
    updateNodes: (n) => sweep.call("update_nodes()", n, slot(n)),
    gridToParticles: (n) => sweep.call(toParticles, n, slot(n), slot(n + 1)),
    gridToGrid: (n) => sweep.call(toGrid, n, slot(n), slot(n + 1)),
    trackMarkers(n): void {
      if (observes && model.markers.length > 0) sweep.call("track()", n, slot(n));
    },
  };
}

/** Queues the calls. The state `from` must be on the tape. */
export async function advance(
  sweep: Sweep,
  range: StepRange,
  { mode, ask, reached }: AdvanceOptions,
): Promise<void> {
  const { period, sensors } = sweep.solver.network;
  const { from, to } = range;
  const stages = stagesOf(sweep, range, mode !== "replay");
  for (let n = from; n <= to; n++) {
    const startsPeriod = mode === "control" && n < to && n % period === 0;
    const senses = startsPeriod && sensors > 0;
    // Unless the controller must see the state n first, one pass makes it and scatters it.
    const fuses = n > from && n < to && !senses;

    if (n > from && !fuses) stages.gridToParticles(n - 1);
    if (senses) stages.sense(n);
    if (senses && ask) await ask(n);
    if (startsPeriod) stages.control(n);
    if (fuses) stages.gridToGrid(n - 1);
    else if (n < to) stages.particlesToGrid(n);
    if (n < to) stages.updateNodes(n);
    stages.trackMarkers(n);

    const pending = reached?.(n);
    if (pending) await pending;
    if (sweep.full) await sweep.flush();
  }
}
