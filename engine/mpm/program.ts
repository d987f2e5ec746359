/** Puts together the WGSL and the passes that simulate one model with MPM. */

import type { Precision } from "../../common/precision.ts";
import { constants, type WgslFiles } from "../../compiler/sources.ts";
import { algebraFiles } from "../../laws/algebra.ts";
import type { Model } from "../../model/model.ts";
import type { Pass, Program } from "../backend.ts";
import { drivesPerPart } from "../drives.ts";
import { layerCall, type Network } from "../network.ts";
import { trackCount } from "../observed.ts";
import contact from "../physics/contact.wgsl" with { type: "text" };
import control from "../physics/control.wgsl" with { type: "text" };
import observe from "../physics/observe.wgsl" with { type: "text" };
import stress from "../physics/stress.wgsl" with { type: "text" };
import { type MpmLayout, SUM_ROWS, WINDOW } from "./data.ts";
import forward from "./forward.wgsl" with { type: "text" };

/** With fewer particles for each thread, by dimension, a step is mostly waiting at barriers. */
const PARTICLES_PER_THREAD = { 2: 2500, 3: 1000 };

/**
 * The particles from which a hardware GPU is preferred, by dimension: about where a step on the CPU
 * takes as long as launching a step's dispatches. An estimate; no hardware GPU was measured.
 */
const PARTICLES_FOR_GPU = { 2: 40_000, 3: 15_000 };

/** More WGSL and passes, which build on those of the forward step. */
export interface ProgramExtension {
  files: WgslFiles;
  passes: Pass[];
}

function forwardPasses(model: Model, network: Network, layout: MpmLayout): Pass[] {
  const sums = layout.width("Observed");
  return [
    { call: "begin_run()", over: "particles", sums },
    { call: "particles_to_grid()", over: "particles" },
    { call: "update_nodes()", over: "nodes" },
    ...["grid_to_particles", "grid_to_grid"].flatMap((name): Pass[] => [
      { call: `${name}(true)`, over: "particles", sums },
      { call: `${name}(false)`, over: "particles" },
    ]),
    { call: "report_stress()", over: "particles" },
    { call: "track()", over: model.markers.length },
    { call: "sense()", over: model.parts.length },
    ...network.layers.map((layer) => ({ call: layerCall("activate", layer), over: layer.outputs })),
  ];
}

async function forwardFiles(
  model: Model,
  network: Network,
  layout: MpmLayout,
  precision: Precision,
): Promise<WgslFiles> {
  const { dim, parts, colliders, laws } = model;
  const { lawFiles } = await import("../../laws/kernels.ts");
  return {
    ...algebraFiles(dim, precision),
    "(sizes)": constants({
      PARTS: parts.length,
      TRACKS: trackCount(model),
      DRIVES: drivesPerPart(model),
      COLLIDERS: colliders.length,
      VELOCITIES: colliders.length + 1,
      PERIOD: network.period,
      ROW_LENGTH: network.rowLength,
      FIRST_SIGNAL: network.firstSignal,
      SUM_ROWS,
      WINDOW,
    }),
    "(layout)": layout.wgsl(),
    ...lawFiles(laws, { dim, precision }),
    "engine/physics/contact.wgsl": contact,
    "engine/physics/stress.wgsl": stress,
    "engine/physics/observe.wgsl": observe,
    "engine/physics/control.wgsl": control,
    "engine/mpm/forward.wgsl": forward,
  };
}

export function programOf(
  model: Model,
  network: Network,
  layout: MpmLayout,
  precision: Precision,
  more: ProgramExtension,
): Program {
  return {
    precision,
    files: async () => ({
      ...await forwardFiles(model, network, layout, precision),
      ...more.files,
    }),
    passes: [...forwardPasses(model, network, layout), ...more.passes],
    // forward.wgsl names these grids.
    grid: {
      nodes: model.grid.nodes,
      scatterGrids: 2,
      gatherGrids: [{ scalar: false }, { scalar: true }],
    },
    particlesPerThread: PARTICLES_PER_THREAD[model.dim],
    particlesForGpu: PARTICLES_FOR_GPU[model.dim],
    groups: model.parts.map((part) => part.count),
    records: layout.recordWidths,
    tapeWidth: layout.width("State"),
    tableLength: layout.tableLength,
    fixedLength: layout.fixedLength,
  };
}
