/** The order of the passes that take a finite-element run from one substep to a later one. */

import type { AdvanceOptions, StepRange } from "../scheme.ts";
import { controllerStages } from "../shared_program.ts";
import type { Sweep } from "../sweep.ts";
import type { Features } from "./data.ts";

/** Queues the observation of the state in a slot, as that of the step n. */
export function observe(sweep: Sweep, { cavities }: Features, n: number, slot: number): void {
  sweep.call("publish_state()", n, slot);
  sweep.call("observe_elements()", n, slot);
  if (cavities) sweep.call("observe_cavities()", n, slot);
  if (sweep.model.markers.length > 0) sweep.call("observe_markers()", n, slot);
}

/** Queues the sums over bodies, cavities and guides that a substep needs. The state must be published. */
export function measure(sweep: Sweep, features: Features, n: number, slot: number): void {
  const { liquids, internalDamping, tendons } = features;
  if (liquids || internalDamping || tendons) sweep.call("clear_sums()", n, slot);
  if (internalDamping) sweep.call("measure_bodies()", n, slot);
  if (liquids) sweep.call("measure_cavities()", n, slot);
  if (tendons) sweep.call("measure_guides()", n, slot);
}

/** Queues the calls. The state `from` must be on the tape, and is not observed again. */
export async function advance(
  sweep: Sweep,
  features: Features,
  substeps: number,
  { from, to, slot }: StepRange,
  { mode, ask, reached }: AdvanceOptions,
): Promise<void> {
  const { period, sensors } = sweep.network;
  const controller = controllerStages(sweep);
  const observes = mode !== "replay";
  const elementForces = `element_forces(${observes})`;
  const moveNodes = `move_nodes(${observes})`;
  sweep.call("publish_state()", Math.floor(from / substeps), slot(from));
  for (let substep = from; substep <= to; substep++) {
    const n = Math.floor(substep / substeps);
    const now = slot(substep);
    if (observes && substep === n * substeps) {
      const startsPeriod = mode === "control" && substep < to && n % period === 0;
      const senses = startsPeriod && sensors > 0;
      if (substep > from) observe(sweep, features, n, now);
      if (senses) controller.sense(n);
      if (senses && ask) await ask(n);
      if (startsPeriod) controller.control(n);
      const pending = reached?.(n, now);
      if (pending) await pending;
    }
    if (substep === to) break;

    const next = slot(substep + 1);
    measure(sweep, features, n, now);
    sweep.call(elementForces, n, now, next);
    if (features.cavities) sweep.call("cavity_forces()", n, now, next);
    if (sweep.model.loads.length > 0) sweep.call("load_forces()", n, now, next);
    if (features.tendons) sweep.call("tendon_forces()", n, now, next);
    sweep.call(moveNodes, n, now, next);
    if (sweep.full) await sweep.flush();
  }
}
