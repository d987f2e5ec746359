/** The adjoint's WGSL and its passes. */

import type { WgslFiles } from "../compiler/sources.ts";
import type { Pass } from "../engine/backend.ts";
import { drivesPerPart } from "../engine/drives.ts";
import type { ProgramExtension } from "../engine/mpm/program.ts";
import { layerCall, type Network } from "../engine/network.ts";
import type { Sweep } from "../engine/solver.ts";
import type { Model } from "../model/model.ts";
import a from "./a_particle_velocity.wgsl" with { type: "text" };
import b from "./b_particle_affine.wgsl" with { type: "text" };
import backward from "./backward.wgsl" with { type: "text" };
import c from "./c_node_velocity.wgsl" with { type: "text" };
import control from "./control.wgsl" with { type: "text" };
import d from "./d_node_momentum.wgsl" with { type: "text" };
import e from "./e_node_mass.wgsl" with { type: "text" };
import f from "./f_previous_velocity.wgsl" with { type: "text" };
import g from "./g_stress.wgsl" with { type: "text" };
import h from "./h_deformation.wgsl" with { type: "text" };
import i from "./i_previous_affine.wgsl" with { type: "text" };
import j from "./j_position.wgsl" with { type: "text" };
import k from "./k_actuation.wgsl" with { type: "text" };
import l from "./l_friction.wgsl" with { type: "text" };
import mass from "./mass.wgsl" with { type: "text" };
import observe from "./observe.wgsl" with { type: "text" };

const FILES: WgslFiles = {
  "adjoint/a_particle_velocity.wgsl": a,
  "adjoint/b_particle_affine.wgsl": b,
  "adjoint/c_node_velocity.wgsl": c,
  "adjoint/d_node_momentum.wgsl": d,
  "adjoint/e_node_mass.wgsl": e,
  "adjoint/f_previous_velocity.wgsl": f,
  "adjoint/g_stress.wgsl": g,
  "adjoint/h_deformation.wgsl": h,
  "adjoint/i_previous_affine.wgsl": i,
  "adjoint/j_position.wgsl": j,
  "adjoint/k_actuation.wgsl": k,
  "adjoint/l_friction.wgsl": l,
  "adjoint/mass.wgsl": mass,
  "adjoint/observe.wgsl": observe,
  "adjoint/control.wgsl": control,
  "adjoint/backward.wgsl": backward,
};

export function adjointProgram(model: Model, network: Network): ProgramExtension {
  const passes: Pass[] = [
    ...[true, false].flatMap((rebuild): Pass[] => [
      { call: `adjoint_to_grid(${rebuild})`, over: "particles" },
      {
        call: `adjoint_nodes(${rebuild})`,
        over: "nodes",
        recalls: !rebuild,
        sums: model.dim + model.colliders.length,
      },
    ]),
    { call: "adjoint_to_particles()", over: "particles", sums: drivesPerPart(model) },
    { call: "observe_adjoint()", over: "particles" },
    { call: "track_adjoint()", over: model.markers.length },
    { call: "sense_adjoint()", over: model.parts.length },
    ...network.layers.map((layer) => ({
      call: layerCall("activate_adjoint", layer),
      over: layer.inputs,
    })),
  ];
  return { files: FILES, passes };
}

/** The adjoints of the stages of engine/mpm/advance.ts. Each queues its passes, for the step n. */
export interface BackwardStages {
  /** Steps A–L. The state n is in `slot`, and the next state in the slot above. */
  step(n: number, slot: number): void;
  control(n: number): void;
  sense(n: number): void;
  observeParts(n: number, slot: number): void;
  trackMarkers(n: number, slot: number): void;
}

/** With `rebuild`, each step's grid is scattered again, because the tape does not hold it. */
export function backwardStages(sweep: Sweep, rebuild: boolean): BackwardStages {
  const layers = sweep.solver.network.layers.map((layer) => layerCall("activate_adjoint", layer));
  layers.reverse();
  const passes = [
    `adjoint_to_grid(${rebuild})`,
    `adjoint_nodes(${rebuild})`,
    "adjoint_to_particles()",
  ];
  return {
    step: (n, slot) => passes.forEach((pass) => sweep.call(pass, n, slot, slot + 1)),
    control: (n) => layers.forEach((layer) => sweep.call(layer, n)),
    sense: (n) => sweep.call("sense_adjoint()", n),
    observeParts: (n, slot) => sweep.call("observe_adjoint()", n, slot),
    trackMarkers: (n, slot) => sweep.call("track_adjoint()", n, slot),
  };
}
