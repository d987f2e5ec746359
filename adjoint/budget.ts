/** Shares out a simulator's memory: how long a tape is, and how many sweeps run at once. */

import { count, megabytes, PliantError } from "../common/errors.ts";
import { LIMITS } from "../common/limits.ts";
import type { Backend } from "../engine/backend.ts";
import type { Network } from "../engine/network.ts";
import { trackCount } from "../engine/observed.ts";
import { parameterInputs } from "../model/materials.ts";
import type { Model } from "../model/model.ts";
import { fewestSlots, replayedSteps } from "./checkpoints.ts";

/** What a simulator expects to need, beside the runtime's own memory. */
export interface MemoryUse {
  /** The bytes for `simulate`. */
  simulate: number;
  /** The bytes for `run` and a gradient. */
  gradient: number;
  /** The substeps that each gradient runs again, because the whole history does not fit. */
  replayed: number;
}

export interface Budget {
  /** What is needed if a memo's tape has so many slots. */
  use(slots: number): MemoryUse;
  /** The length of a memo's tape. */
  slots: number;
  /** The shortest tape that would do. */
  fewest: number;
  /** The slots that the tapes of all memos may hold. */
  allowance: number;
  /** The runs and gradients that may be under way together. */
  sweeps: number;
}

const DEFAULT_BYTES = 2e9;
/**
 * What a mesh takes on the host, as measured, its making included. Most is for its surface, which
 * goes with the nodes that it has beyond one for each element.
 */
const MESH_BYTES = { perCorner: 16, perExtraNode: 3000 };
/** The slots of a run that keeps no history. */
export const SCRATCH_SLOTS = 2;
/** An episode keeps the state at the start of its period too, in case that must be run again. */
export const EPISODE_SLOTS = 3;

/**
 * The bytes that a run holds on the host, and those that its gradient adds. They include arrays that
 * are no longer needed but may not have been collected yet.
 */
function hostBytes(model: Model, network: Network, realBytes: number): [number, number] {
  const { dim, steps, volume, channels } = model;
  const activations = network.periods * network.rowLength;
  const observed = (steps + 1) * (trackCount(model) * 2 * dim + model.readouts.gauges) * realBytes;
  // Each parameter beyond the usual two is held as an input, as a copy, and as a gradient.
  const extra = 2 * (parameterInputs(model.parts).length - 2);
  const controls = 8 * network.parameters.length;
  const extraNodes = Math.max((model.mesh?.pinned.length ?? 0) - volume.length, 0);
  const mesh = MESH_BYTES.perCorner * (model.mesh?.corners.length ?? 0) +
    MESH_BYTES.perExtraNode * extraNodes;
  return [
    8 * volume.length * (2 * dim * dim + 12 * dim + 16 + extra) + observed + mesh +
    8 * (steps * channels.length + activations) + 2 * controls,
    8 * volume.length * (2 * dim * dim + 8 * dim + 8 + extra) + realBytes * activations + controls,
  ];
}

/**
 * `substeps` are those of each step with the scene's own inputs. `extra` bytes are the scheme's
 * own, and `given` the user's budget.
 */
export function budgetOf(
  model: Model,
  network: Network,
  { footprint, concurrency }: Backend,
  substeps: number,
  extra: number,
  given?: number,
): Budget {
  const { real, slot, workspace, grids, most } = footprint;
  const steps = model.steps * substeps;
  const [forward, backward] = hostBytes(model, network, real);
  const simulate = extra + forward + workspace + SCRATCH_SLOTS * slot;
  const own = extra + forward + backward + workspace;
  const fewest = fewestSlots(steps);
  const needed = own + fewest * slot;
  if (given !== undefined && given < needed) {
    const cure = model.mesh
      ? "Raise the budget, or use a wider spacing or a shorter run."
      : `The grid takes ${megabytes(grids)} of that. ` +
        "Raise the budget, or use fewer particles, nodes or steps.";
    throw new PliantError(
      `options.memoryBudget: a gradient of this scene needs at least ${megabytes(needed)} ` +
        `(${count(Math.ceil(needed))} bytes); got ${count(given)} bytes. ${cure}`,
    );
  }
  // The default grows for a scene that needs more, rather than refuse it or slow it to a crawl.
  const bytes = given ?? Math.max(DEFAULT_BYTES, needed + fewest * slot);
  // Where it does not crowd out the tape, there is room for a run without a history as well.
  const beside = SCRATCH_SLOTS * slot + (footprint.tapesShareWorkspaces ? 0 : workspace);
  const fixed = own + (bytes - needed >= 2 * beside ? beside : 0);
  const whole = fixed + (steps + 1) * slot;
  const sweeps = Math.max(1, Math.min(concurrency, Math.floor(bytes / whole)));
  const fitting = Math.floor((bytes - sweeps * fixed) / slot);
  const slots = Math.max(fewest, Math.min(steps + 1, fitting, Math.floor(most(sweeps) / slot)));
  const allowance = given
    ? Math.max(fitting, slots)
    : Math.max(fitting, Math.floor(LIMITS.historyBytes / slot));
  return {
    use: (slots) => ({
      simulate,
      gradient: fixed + slots * slot,
      replayed: replayedSteps(steps, slots),
    }),
    slots,
    fewest,
    allowance,
    sweeps,
  };
}
