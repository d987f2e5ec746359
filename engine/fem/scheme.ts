/** Finite elements, as a scheme: see engine/scheme.ts. */

import { PliantError, quoted } from "../../common/errors.ts";
import { LruCache } from "../../common/lru_cache.ts";
import { once } from "../../common/once.ts";
import type { Reals } from "../../common/precision.ts";
import { addScaled, scaled } from "../../common/vectors.ts";
import type { Inputs, MeshedModel } from "../../model/model.ts";
import { longestSubstep, substepForColliders, substepsOf } from "../../model/substeps.ts";
import type { Fault } from "../backend.ts";
import { SimulationError, timeOf, UnstableRun } from "../faults.ts";
import type { Layout } from "../layout.ts";
import type { Network } from "../network.ts";
import { inCells } from "../scales.ts";
import type { Scheme } from "../scheme.ts";
import { changesParticles } from "../shared_tables.ts";
import type { Fetch } from "../sweep.ts";
import { advance, explicitSubstep, observe, withContact } from "./advance.ts";
import { type ContactSprings, contactSprings, searchForPairs } from "./contact/device.ts";
import { Pairings } from "./contact/pairing.ts";
import { Proximity } from "./contact/proximity.ts";
import { convert, type FemRun } from "./convert.ts";
import { featuresOf, layoutOf } from "./data.ts";
import { programOf } from "./program.ts";
import { elementText, shapedBy } from "./reshape.ts";
import { deformationsOf, sumAtElements } from "./transfer.ts";

/** What went wrong, and its cure, for each code of forward.wgsl. */
const FAULTS = [
  [
    "was crushed inside out",
    "Lower the load or the speed, stiffen the part, or use a finer spacing",
  ],
  [
    "ran away, to a stretch of over five times,",
    'Lower the pressure or the load, or use a material that stiffens, such as "yeoh" with c3 above 0',
  ],
  ["became unstable", "Lower the load, or add damping"],
  ["reached its material's limit of stretch", "Lower the pressure or the load, or check jm"],
];
const OSCILLATING = 2;
const DENTED = 4;
const DRIVEN_IN = 5;

/** The element with the least health. NaN is worse than any number. */
export function sickestOf(health: ArrayLike<number>): number {
  let worst = 0;
  for (let e = 1; e < health.length && !isNaN(health[worst]); e++) {
    if (!(health[e] >= health[worst])) worst = e;
  }
  return worst;
}

/** `health` is each element's, as of the substep that failed. */
function faultError(
  model: MeshedModel,
  { step, code, group }: Fault,
  health: Reals,
): SimulationError {
  if (code === DRIVEN_IN) {
    const problem = `Material that is held was forced into a collider ${timeOf(model, step)}`;
    const cause = "A collider cannot stop a clamp, nor a clamp a collider";
    return new SimulationError(`${problem}. ${cause}. Shorten the path, or the motor's stroke.`);
  }
  if (code === DENTED) {
    const message = `The rigid part ${quoted([model.rigidBodies[group].part])} was forced out of ` +
      `shape ${timeOf(model, step)}, against a collider or a clamp. Shorter substeps did not ` +
      'help. Lower the load or the speed, or give more "substeps".';
    return new UnstableRun(message, step, true);
  }
  const { part, place } = elementText(model, sickestOf(health));
  const [what, cure] = FAULTS[code];
  const message = `Part ${part} ${what} ${timeOf(model, step)}, at the element that ` +
    `started at ${place}. Shorter substeps did not help. ${cure}.`;
  return new UnstableRun(message, step, code === OSCILLATING);
}

export function femScheme(
  model: MeshedModel,
  network: Network,
  layout: Layout = layoutOf(model, network),
): Scheme<FemRun> {
  const { dim, dt, steps } = model;
  const features = featuresOf(model);
  const usual = once(() =>
    Math.min(longestSubstep(model, model.inputs, dt * steps), dt / model.fewestSubsteps)
  );
  function countSubsteps(inputs: Inputs): number {
    // Softer inputs keep the scene's substeps, so that results change smoothly with them.
    const shaped = shapedBy(model, inputs);
    const longest = changesParticles(model, shaped.inputs)
      ? longestSubstep(shaped.model, shaped.inputs, dt * steps)
      : usual();
    const forPaths = Math.min(
      ...[inputs, model.inputs].map((own) => substepForColliders(model, own)),
    );
    const substeps = substepsOf(dt, steps, Math.min(longest, usual(), forPaths));
    if (typeof substeps === "number") return substeps;
    throw new PliantError(`With these inputs, ${substeps}.`);
  }
  // A run's inputs are never changed, and contact asks for their substeps a second time.
  const counted = new WeakMap<Inputs, number>();
  function substepsFor(inputs: Inputs): number {
    if (!counted.has(inputs)) counted.set(inputs, countSubsteps(inputs));
    return counted.get(inputs)!;
  }
  const proximity = once(() => new Proximity(model, model.surface!()));
  const springs = new LruCache<ContactSprings>(2);
  const mean = (values: ArrayLike<number>): Float64Array =>
    scaled(sumAtElements(model, values, dim), 1 / 2 ** dim);
  /** Reads the nodes' displacements in the scene's units, and gives what `use` makes of them. */
  const displaced = (
    { scales }: FemRun,
    slot: number,
    use: (displacements: Float64Array) => Float64Array,
  ): Fetch => ({
    slices: [layout.state(slot, "state", "u"), layout.state(slot, "state", "far")],
    decode([u, far]): Float64Array {
      const moved = scaled(far, scales.length);
      addScaled(moved, u, scales.length);
      return use(moved);
    },
  });
  return {
    layout,
    program: (precision, more) => programOf(model, network, layout, precision, more),
    substeps: substepsFor,
    convert(inputs, substeps, placeOf): FemRun {
      const run = convert(model, layout, inputs, substeps, placeOf);
      if (!model.hasContact) return run;
      const caution = substeps / substepsFor(inputs);
      const contact = {
        pairings: new Pairings(model, proximity(), substeps, caution),
        rest: inCells(model, run.shaped.model.mesh.nodes),
        springs: springs.get(String(substeps), () => contactSprings(model, dt / substeps)),
        scales: run.scales,
      };
      return { ...run, contact };
    },
    begin(sweep, { start }): void {
      for (const name of ["history", "motorStates"]) sweep.write(layout.state(0, name));
      for (const [name, values] of Object.entries(start)) {
        sweep.write(layout.state(0, "state", name), values);
      }
      sweep.call("publish_state()", 0);
      if (features.relaxedStart) sweep.call("relax_history()", 0, 1, 0);
      observe(sweep, features, 0, 0);
    },
    async advance(sweep, { substeps, contact }, range, options): Promise<void> {
      const plain = explicitSubstep(sweep, features, substeps, options.mode !== "replay");
      const take = contact ? withContact(sweep, contact, substeps, options.mode, plain) : plain;
      await advance(sweep, features, substeps, range, options, take);
      // One more search tells whether anything passed through in the last substeps.
      if (contact && options.mode !== "replay" && range.to === steps * substeps) {
        await searchForPairs(sweep, contact, range.to, range.slot(range.to));
      }
    },
    field(run, name, slot): Fetch {
      if (name === "velocities") {
        const slices = [layout.state(slot, "state", "v")];
        return { slices, decode: ([v]) => scaled(mean(v), run.scales.speed) };
      }
      return displaced(run, slot, (moved) => {
        if (name === "deformations") return deformationsOf(run.shaped.model, moved);
        const positions = mean(moved);
        addScaled(positions, run.shaped.model.mesh.shapes.centroid, 1);
        return positions;
      });
    },
    nodes: (run, slot) =>
      displaced(run, slot, (moved) => moved.map((u, i) => run.shaped.model.mesh.nodes[i] + u)),
    stress(sweep, { scales }, step, slot): Fetch {
      sweep.call("publish_state()", step, slot);
      sweep.call("report_stress()", step, slot);
      return {
        slices: [layout.record("report", "stress")],
        decode: ([stress]) => scaled(stress, scales.stress),
      };
    },
    explain: async (sweep, _, fault) =>
      faultError(model, fault, await sweep.readUnchecked(layout.record("report", "health"))),
  };
}
