/** Finite elements, as a scheme: see engine/scheme.ts. */

import { brief, PliantError, quoted } from "../../common/errors.ts";
import type { Reals } from "../../common/precision.ts";
import { scaled } from "../../common/vectors.ts";
import type { MeshedModel } from "../../model/model.ts";
import { longestSubstep, substepsOf } from "../../model/substeps.ts";
import type { Fault } from "../backend.ts";
import { timeOf, UnstableRun } from "../faults.ts";
import type { Network } from "../network.ts";
import type { Scheme } from "../scheme.ts";
import { changesParticles } from "../shared_tables.ts";
import type { Fetch } from "../sweep.ts";
import { advance, observe } from "./advance.ts";
import { convert, type FemRun } from "./convert.ts";
import { featuresOf, layoutOf } from "./data.ts";
import { programOf } from "./program.ts";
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

/** `health` is each element's, as of the substep that failed. */
function faultError(model: MeshedModel, { step, code }: Fault, health: Reals): UnstableRun {
  const { dim, parts, mesh } = model;
  // NaN is worse than any number.
  let worst = 0;
  for (let e = 1; e < health.length && !isNaN(health[worst]); e++) {
    if (!(health[e] >= health[worst])) worst = e;
  }
  const { name } = parts.find(({ start, count }) => worst < start + count)!;
  const centroid = mesh.shapes.centroid.subarray(worst * dim, (worst + 1) * dim);
  const place = Array.from(centroid, (x) => brief(Math.abs(x) < 1e-9 * model.spacing ? 0 : x, 4));
  const [what, cure] = FAULTS[code];
  const message = `Part ${quoted([name])} ${what} ${timeOf(model, step)}, at the element that ` +
    `started at [${place.join(", ")}]. Shorter substeps did not help. ${cure}.`;
  return new UnstableRun(message, step, code === OSCILLATING);
}

export function femScheme(model: MeshedModel, network: Network): Scheme<FemRun> {
  const { dim, dt, steps, mesh } = model;
  const layout = layoutOf(model, network);
  const features = featuresOf(model);
  const usual = Math.min(
    longestSubstep(model, model.inputs, dt * steps),
    dt / model.fewestSubsteps,
  );
  const mean = (values: ArrayLike<number>): Float64Array =>
    scaled(sumAtElements(model, values, dim), 1 / 2 ** dim);
  /** Reads the nodes' displacements in the scene's units, and gives what `use` makes of them. */
  const displaced = (
    { scales }: FemRun,
    slot: number,
    use: (displacements: Float64Array) => Float64Array,
  ): Fetch => ({
    slices: [layout.state(slot, "state", "u"), layout.state(slot, "state", "far")],
    decode: ([u, far]) =>
      use(new Float64Array(u).map((near, i) => scales.length * (near + far[i]))),
  });
  return {
    layout,
    program: (precision, more) => programOf(model, network, layout, precision, more),
    substeps(inputs): number {
      // Softer inputs keep the scene's substeps, so that results change smoothly with them.
      const longest = changesParticles(model, inputs)
        ? longestSubstep(model, inputs, dt * steps)
        : usual;
      const substeps = substepsOf(dt, steps, Math.min(longest, usual));
      if (typeof substeps === "number") return substeps;
      throw new PliantError(`With these inputs, ${substeps}.`);
    },
    convert: (inputs, substeps, placeOf) => convert(model, layout, inputs, substeps, placeOf),
    begin(sweep, { start }): void {
      sweep.write(layout.state(0, "history"));
      for (const [name, values] of Object.entries(start)) {
        sweep.write(layout.state(0, "state", name), values);
      }
      observe(sweep, features, 0, 0);
    },
    advance: (sweep, run, range, options) => advance(sweep, features, run.substeps, range, options),
    field(run, name, slot): Fetch {
      if (name === "velocities") {
        const slices = [layout.state(slot, "state", "v")];
        return { slices, decode: ([v]) => scaled(mean(v), run.scales.speed) };
      }
      return displaced(run, slot, (moved) => {
        if (name === "deformations") return deformationsOf(model, moved);
        return mean(moved).map((shift, i) => mesh.shapes.centroid[i] + shift);
      });
    },
    nodes: (run, slot) => displaced(run, slot, (moved) => moved.map((u, i) => mesh.nodes[i] + u)),
    stress(sweep, { scales }, step, slot): Fetch {
      sweep.call("report_stress()", step, slot);
      return {
        slices: [layout.record("report", "stress")],
        decode: ([stress]) => scaled(stress, scales.stress),
      };
    },
    explain: async (sweep, _, fault) =>
      faultError(model, fault, await sweep.readAfterFault(layout.record("report", "health"))),
  };
}
