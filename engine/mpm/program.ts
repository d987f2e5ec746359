/** Puts together the WGSL and the passes that simulate one model with MPM. */

import type { Precision } from "../../common/precision.ts";
import type { Model } from "../../model/model.ts";
import type { Pass, Program } from "../backend.ts";
import type { Layout } from "../layout.ts";
import type { Network } from "../network.ts";
import {
  controllerPasses,
  type ProgramExtension,
  pureFiles,
  sharedFiles,
} from "../shared_program.ts";
import forward from "./forward.wgsl" with { type: "text" };
import observe from "./observe.wgsl" with { type: "text" };

/** With fewer particles for each thread, by dimension, a step is mostly waiting at barriers. */
const PARTICLES_PER_THREAD = { 2: 2500, 3: 1000 };

/**
 * The particles from which a hardware GPU is preferred, by dimension: about where a step on the CPU
 * takes as long as launching a step's dispatches. An estimate; no hardware GPU was measured.
 */
const PARTICLES_FOR_GPU = { 2: 40_000, 3: 15_000 };

function forwardPasses(model: Model, network: Network, layout: Layout): Pass[] {
  const sums = layout.width("Observed");
  return [
    { call: "begin_run()", over: "particles", sums },
    { call: "particles_to_grid()", over: "particles" },
    { call: "update_nodes()", over: "grid" },
    ...["grid_to_particles", "grid_to_grid"].flatMap((name): Pass[] => [
      { call: `${name}(true)`, over: "particles", sums },
      { call: `${name}(false)`, over: "particles" },
    ]),
    { call: "report_stress()", over: "particles" },
    { call: "track()", over: model.markers.length },
    ...controllerPasses(model, network),
  ];
}

export function programOf(
  model: Model,
  network: Network,
  layout: Layout,
  precision: Precision,
  more: ProgramExtension,
): Program {
  return {
    precision,
    files: async () => ({
      ...await pureFiles(model, layout, precision),
      ...sharedFiles(model, network, layout),
      "engine/mpm/observe.wgsl": observe,
      "engine/mpm/forward.wgsl": forward,
      ...more.files,
    }),
    passes: [...forwardPasses(model, network, layout), ...more.passes],
    // forward.wgsl names these grids.
    grid: {
      nodes: model.grid.nodes,
      scatterGrids: 2,
      gatherGrids: [{ scalar: false }, { scalar: true }],
    },
    membersPerThread: PARTICLES_PER_THREAD[model.dim],
    membersForGpu: PARTICLES_FOR_GPU[model.dim],
    sets: layout.sets,
    tableLength: layout.tableLength,
    fixedLength: layout.fixedLength,
  };
}
