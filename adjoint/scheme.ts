/** What each solver supplies for a backward sweep, and the parts of that which they share. */

import type { WgslFiles } from "../compiler/sources.ts";
import type { Pass } from "../engine/backend.ts";
import type { Rollout } from "../engine/forward.ts";
import { layerCall, type Network } from "../engine/network.ts";
import type { ParticleField } from "../engine/scheme.ts";
import type { ProgramExtension } from "../engine/shared_program.ts";
import type { Fetch, Sweep } from "../engine/sweep.ts";
import type { Model } from "../model/model.ts";
import control from "./control.wgsl" with { type: "text" };
import k from "./k_actuation.wgsl" with { type: "text" };
import stress from "./stress.wgsl" with { type: "text" };

/** The gradients of the particles' last state, in the engine's units. What is missing is zero. */
export type FieldSeeds = Partial<Record<ParticleField, Float64Array>>;

/** Each queues its passes. `n` is the step, and `slot` holds the state. */
export interface BackwardStages {
  /** Back through one substep. The state after it is in the slot above. */
  substep(n: number, slot: number): void;
  /** Back through the observation of the parts, of the markers, or of both. */
  observe(n: number, slot: number, read: { parts: boolean; markers: boolean }): void;
}

export interface AdjointScheme {
  program: ProgramExtension;
  /** Writes the gradient of the last state, and zeroes the gradients of the constants. */
  begin(sweep: Sweep, rollout: Rollout, seeds: FieldSeeds): void;
  stages(sweep: Sweep, rollout: Rollout): BackwardStages;
  /**
   * Ends a sweep. The result is the gradient of each input that is per particle: of the position,
   * the velocity and the mass in the engine's units, and of the parameters in the scene's.
   */
  end(sweep: Sweep, rollout: Rollout): Fetch<Record<string, ArrayLike<number>>>;
}

/** The adjoints of the stress and of the controller. */
export const SHARED_FILES: WgslFiles = {
  "adjoint/k_actuation.wgsl": k,
  "adjoint/stress.wgsl": stress,
  "adjoint/control.wgsl": control,
};

export function controllerAdjointPasses(model: Model, { layers }: Network): Pass[] {
  return [
    { call: "sense_adjoint()", over: model.parts.length },
    ...layers.map((layer) => ({ call: layerCall("activate_adjoint", layer), over: layer.inputs })),
  ];
}
