/** The order of the passes that take a finite-element run from one substep to a later one. */

import type { MeshedModel } from "../../model/model.ts";
import type { AdvanceOptions, StepRange } from "../scheme.ts";
import { controllerStages } from "../shared_program.ts";
import type { Sweep } from "../sweep.ts";
import { placeColliders } from "./colliders.ts";
import { givePairs, lacksPairs, type RunContact, searchForPairs } from "./contact/device.ts";
import type { Features } from "./data.ts";
import { rigidPasses } from "./rigid/device.ts";

/** Queues the sums over bodies, cavities and guides that a substep needs. The state must be published. */
export function measure(sweep: Sweep, features: Features, n: number, slot: number): void {
  const { liquids, internalDamping, tendons } = features;
  if (liquids || internalDamping || tendons) sweep.call("clear_sums()", n, slot);
  if (internalDamping) sweep.call("measure_bodies()", n, slot);
  if (liquids) sweep.call("measure_cavities()", n, slot);
  if (tendons) sweep.call("measure_guides()", n, slot);
}

/**
 * Queues the passes that add every force to the nodes' sums. The state must be published.
 * `ofElements` is the pass for those of the elements.
 */
export function addForces(
  sweep: Sweep,
  features: Features,
  ofElements: string,
  n: number,
  now: number,
  next: number,
): void {
  measure(sweep, features, n, now);
  sweep.call(ofElements, n, now, next);
  if (features.cavities) sweep.call("cavity_forces()", n, now, next);
  if (sweep.model.loads.length > 0) sweep.call("load_forces()", n, now, next);
  if (sweep.model.water) sweep.call("water_forces(true)", n, now, next);
  if (features.tendons) sweep.call("tendon_forces()", n, now, next);
}

/** Queues the observation of the state in a slot, as that of the step n. It must be published. */
export function observe(sweep: Sweep, features: Features, n: number, slot: number): void {
  sweep.call("observe_parts()", n, slot);
  if (features.cavities) sweep.call("observe_cavities()", n, slot);
  if (sweep.model.markers.length > 0) sweep.call("observe_markers()", n, slot);
  for (const { type, forward } of features.gauges) {
    if (type === "volume") sweep.call("clear_sums()", n, slot);
    if (type === "pressure") measure(sweep, features, n, slot);
    const step = type === "pressure" ? n - 1 : n;
    if (step >= 0) forward.forEach(({ call }) => sweep.call(call, step, slot));
  }
}

/**
 * Takes one substep from the state in the slot `now`, which is published. It may return nothing.
 */
export type TakeSubstep = (substep: number, now: number, next: number) => Promise<void> | undefined;

/** Makes the function that queues a substep of the motion. `watch` looks for failures. */
export function explicitSubstep(
  sweep: Sweep,
  features: Features,
  substeps: number,
  watch: boolean,
): TakeSubstep {
  const ofElements = `element_forces(${watch})`;
  const moveNodes = `move_nodes(${watch})`;
  const ofRigidBodies = rigidPasses(sweep.model as MeshedModel, sweep.layout, watch);
  const aligns = "clampPath" in sweep.model.inputs;
  return (substep, now, next): undefined => {
    const n = Math.floor(substep / substeps);
    addForces(sweep, features, ofElements, n, now, next);
    for (const { call } of ofRigidBodies) sweep.call(call, n, now, next);
    if (features.motors) sweep.call("drive_nodes()", n, now, next);
    placeColliders(sweep, substep, substeps);
    sweep.call(moveNodes, n, now, next);
    if (aligns && (substep + 1) % substeps === 0) sweep.call("align_clamps()", n, now, next);
  };
}

/**
 * Makes a substep begin with the forces of contact. Unless it is a replay, it finds the pairs too.
 */
export function withContact(
  sweep: Sweep,
  contact: RunContact,
  substeps: number,
  mode: AdvanceOptions["mode"],
  take: TakeSubstep,
): TakeSubstep {
  const { pairings } = contact;
  const watch = mode !== "replay";
  const calls = [false, true].map((fresh) => `contact_forces(${fresh}, ${watch})`);
  // Only an episode merely observes, and it keeps no history.
  if (mode === "observe") pairings.forgetEarlier();
  return function touch(substep, now, next): Promise<void> | undefined {
    const again = (): Promise<void> | undefined => touch(substep, now, next);
    if (watch && substep >= pairings.due) {
      return searchForPairs(sweep, contact, substep, now).then(again);
    }
    const pairing = pairings.at(substep);
    if (lacksPairs(sweep, pairing)) return givePairs(sweep, contact, pairing).then(again);
    if (pairing.nodes.length > 0) {
      sweep.call(
        calls[Number(pairing.from === substep)],
        Math.floor(substep / substeps),
        now,
        next,
      );
    }
    return take(substep, now, next);
  };
}

/** Queues the calls. The state `from` must be on the tape, and is not observed again. */
export async function advance(
  sweep: Sweep,
  features: Features,
  substeps: number,
  { from, to, slot }: StepRange,
  { mode, ask, reached }: AdvanceOptions,
  takeSubstep: TakeSubstep,
): Promise<void> {
  const { period, sensors } = sweep.network;
  const controller = controllerStages(sweep);
  const observes = mode !== "replay";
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

    const pending = takeSubstep(substep, now, slot(substep + 1));
    if (pending) await pending;
    if (sweep.full) await sweep.flush();
  }
}
