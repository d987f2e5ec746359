/** Puts together the WGSL and the passes that simulate one model with finite elements. */

import type { Precision } from "../../common/precision.ts";
import { constants, type WgslFiles } from "../../compiler/sources.ts";
import { HOURGLASS_MODES } from "../../model/element_shapes.ts";
import type { MeshedModel } from "../../model/model.ts";
import type { Pass, Program } from "../backend.ts";
import type { Layout } from "../layout.ts";
import type { MeshSpec } from "../mesh/primitives.ts";
import type { Network } from "../network.ts";
import { DAMPING_FILES, DAMPING_FORMULAS } from "../physics/damping.ts";
import {
  controllerPasses,
  type ProgramExtension,
  pureFiles,
  sharedFiles,
  withAdjoints,
} from "../shared_program.ts";
import { featuresOf, sumCount, WRAP } from "./data.ts";
import element from "./element.wgsl" with { type: "text" };
import face from "./face.wgsl" with { type: "text" };
import face2d from "./face_2d.wgsl" with { type: "text" };
import face3d from "./face_3d.wgsl" with { type: "text" };
import forward from "./forward.wgsl" with { type: "text" };
import node from "./node.wgsl" with { type: "text" };
import observe from "./observe.wgsl" with { type: "text" };
import tendon from "./tendon.wgsl" with { type: "text" };
import { guidesPerTendon } from "./tendons.ts";
import tendonPasses from "./tendons.wgsl" with { type: "text" };

/** With fewer nodes for each thread, by dimension, a substep is mostly waiting at barriers. */
const NODES_PER_THREAD = { 2: 4000, 3: 1500 };

/** The nodes from which a hardware GPU is preferred. An estimate, as for MPM: none was measured. */
const NODES_FOR_GPU = { 2: 80_000, 3: 30_000 };

/** The pure functions that the passes call, each with the arguments that need gradients. */
const FORMULAS = {
  whole_wraps: [],
  deformation_of: ["u"],
  viscous_stress: ["element.viscosity", "F", "v"],
  corner_forces: ["element.hourglass", "u", "P"],
  point_motion: ["u", "v"],
  centroid_motion: ["u", "v"],
  pressure_forces: ["u", "pressure"],
  volume_share: [],
  face_motion: ["u", "v"],
  accelerated: ["world.gravity", "inverseMass", "v", "force"],
  touched: ["collider.friction", "x", "v"],
  ...DAMPING_FORMULAS,
};

const TENDON_FORMULAS = { guide_forces: ["moved", "signal"] };

async function formulaFiles(
  model: MeshedModel,
  layout: Layout,
  precision: Precision,
): Promise<WgslFiles> {
  const { dim } = model;
  const base = {
    ...await pureFiles(model, layout, precision),
    "(element sizes)": constants({
      CORNERS: 2 ** dim,
      FACE_CORNERS: 2 ** (dim - 1),
      HOURGLASS_MODES: HOURGLASS_MODES[dim].length,
      WRAP,
      GUIDES: guidesPerTendon(model),
    }),
  };
  const formulas = {
    ...base,
    "engine/fem/element.wgsl": element,
    "engine/fem/node.wgsl": node,
    ...DAMPING_FILES,
    "engine/fem/tendon.wgsl": tendon,
    "engine/fem/face.wgsl": face,
    [`engine/fem/face_${dim}d.wgsl`]: dim === 2 ? face2d : face3d,
  };
  const printed = await withAdjoints(formulas, {
    ...FORMULAS,
    ...model.tendons.length > 0 && TENDON_FORMULAS,
  });
  return { ...base, "(derived from the elements' formulas)": printed };
}

function forwardPasses(model: MeshedModel, network: Network, layout: Layout): Pass[] {
  const sums = layout.width("Observed");
  const ofTendons: Pass[] = [
    { call: "measure_guides()", over: "guides", sums: model.dim },
    { call: "tendon_forces()", over: "guides" },
  ];
  return [
    { call: "publish_state()", over: "nodes" },
    { call: "clear_sums()", over: sumCount(model) },
    { call: "measure_bodies()", over: "nodes", sums: layout.width("Moments") },
    { call: "measure_cavities()", over: "faces", sums: 1 },
    { call: "cavity_forces()", over: "faces" },
    { call: "load_forces()", over: "loads" },
    ...model.tendons.length > 0 ? ofTendons : [],
    ...[true, false].flatMap((watch) => [
      { call: `element_forces(${watch})`, over: "elements" },
      { call: `move_nodes(${watch})`, over: "nodes" },
    ]),
    { call: "observe_elements()", over: "elements", sums },
    { call: "observe_cavities()", over: "faces", sums },
    { call: "observe_markers()", over: "markers", sums },
    { call: "report_stress()", over: "elements" },
    ...controllerPasses(model, network),
  ];
}

/** The corners of a set in which each member is one node. */
function singly(groups: readonly { nodes: Int32Array }[]): MeshSpec["corners"][string] {
  return { nodes: Int32Array.from(groups.flatMap(({ nodes }) => [...nodes])), each: 1 };
}

function meshSpecOf({ dim, mesh, markers, loads, tendons }: MeshedModel): MeshSpec {
  const each = 2 ** dim;
  const faces = mesh.cavities.flatMap((cavity) =>
    cavity?.faces.flatMap(({ nodes }) => nodes) ?? []
  );
  const marked = markers
    .flatMap(({ particle }) => [...mesh.corners.subarray(particle * each, (particle + 1) * each)]);
  return {
    dim,
    corners: {
      elements: { nodes: mesh.corners, each },
      faces: { nodes: Int32Array.from(faces), each: each / 2 },
      markers: { nodes: Int32Array.from(marked), each },
      loads: singly(loads),
      guides: singly(tendons.flatMap(({ guides }) => guides)),
    },
    // forward.wgsl names these.
    published: 4,
    sums: 3,
  };
}

export function programOf(
  model: MeshedModel,
  network: Network,
  layout: Layout,
  precision: Precision,
  more: ProgramExtension,
): Program {
  const { cavities, liquids, internalDamping, tendons } = featuresOf(model);
  return {
    precision,
    files: async () => ({
      ...await formulaFiles(model, layout, precision),
      ...sharedFiles(model, network, layout),
      "(features)": constants({
        LOADS: model.loads.length,
        HAS_CAVITIES: cavities,
        HAS_TENDONS: tendons,
        HAS_LIQUIDS: liquids,
        HAS_INTERNAL_DAMPING: internalDamping,
      }),
      "engine/fem/forward.wgsl": forward,
      "engine/fem/observe.wgsl": observe,
      ...tendons && { "engine/fem/tendons.wgsl": tendonPasses },
      ...more.files,
    }),
    passes: [...forwardPasses(model, network, layout), ...more.passes],
    mesh: meshSpecOf(model),
    sets: layout.sets,
    membersPerThread: NODES_PER_THREAD[model.dim],
    membersForGpu: NODES_FOR_GPU[model.dim],
    tableLength: layout.tableLength,
    fixedLength: layout.fixedLength,
  };
}
