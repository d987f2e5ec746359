/** The order of the passes that take a run from one step to a later one. MPM has no substeps. */

import type { AdvanceOptions, StepRange } from "../scheme.ts";
import { type ControllerStages, controllerStages } from "../shared_program.ts";
import type { Sweep } from "../sweep.ts";

/** The stages of a step. Each queues its passes, for the step n. */
interface MpmStages extends ControllerStages {
  particlesToGrid(n: number): void;
  updateNodes(n: number): void;
  /** Makes the state n + 1. */
  gridToParticles(n: number): void;
  /** Makes the state n + 1 and scatters it, in one visit to each particle. */
  gridToGrid(n: number): void;
  trackMarkers(n: number): void;
}

/** Queues the sums over bodies that internal damping needs, for the state in a slot. */
export function measureBodies(sweep: Sweep, n: number, slot: number): void {
  if (sweep.model.internalDamping === 0) return;
  sweep.call("clear_sums()", n, slot);
  sweep.call("measure_bodies()", n, slot);
}

function stagesOf(sweep: Sweep, { slot }: StepRange, observes: boolean): MpmStages {
  const { model } = sweep;
  const toParticles = `grid_to_particles(${observes})`;
  const toGrid = `grid_to_grid(${observes})`;
  return {
    ...controllerStages(sweep),
    particlesToGrid(n): void {
      measureBodies(sweep, n, slot(n));
      sweep.call("particles_to_grid()", n, slot(n));
    },
    updateNodes: (n) => sweep.call("update_nodes()", n, slot(n)),
    gridToParticles: (n) => sweep.call(toParticles, n, slot(n), slot(n + 1)),
    gridToGrid: (n) => sweep.call(toGrid, n, slot(n), slot(n + 1)),
    trackMarkers(n): void {
      if (observes && model.markers.length > 0) sweep.call("track()", n, slot(n));
    },
  };
}

/** Queues the calls. The state `from` must be on the tape, and is not observed again. */
export async function advance(
  sweep: Sweep,
  range: StepRange,
  { mode, ask, reached }: AdvanceOptions,
): Promise<void> {
  const { period, sensors } = sweep.network;
  const { from, to } = range;
  const stages = stagesOf(sweep, range, mode !== "replay");
  for (let n = from; n <= to; n++) {
    const startsPeriod = mode === "control" && n < to && n % period === 0;
    const senses = startsPeriod && sensors > 0;
    // Unless the state n must be seen whole first, one pass makes it and scatters it.
    const fuses = n > from && n < to && !senses && sweep.model.internalDamping === 0;

    if (n > from && !fuses) stages.gridToParticles(n - 1);
    if (senses) stages.sense(n);
    if (senses && ask) await ask(n);
    if (startsPeriod) stages.control(n);
    if (fuses) stages.gridToGrid(n - 1);
    else if (n < to) stages.particlesToGrid(n);
    if (n < to) stages.updateNodes(n);
    if (n > from) stages.trackMarkers(n);

    const pending = reached?.(n, range.slot(n));
    if (pending) await pending;
    if (sweep.full) await sweep.flush();
  }
}
