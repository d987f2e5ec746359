/** Puts together the WGSL and the passes that simulate one model with finite elements. */

import type { Precision } from "../../common/precision.ts";
import { constants, type WgslFiles } from "../../compiler/sources.ts";
import { distortionsOf, HOURGLASS_MODES } from "../../model/element_shapes.ts";
import type { MeshedModel } from "../../model/model.ts";
import { HOLDER } from "../../model/supports.ts";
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
import { colliderFormulas, colliderPasses, colliderWgsl } from "./colliders.ts";
import { featuresOf, FOREVER, movingClamps, sumCount, WRAP } from "./data.ts";
import { pairCorners } from "./contact/device.ts";
import pair from "./contact/pair.wgsl" with { type: "text" };
import pairPasses from "./contact/pairs.wgsl" with { type: "text" };
import element from "./element.wgsl" with { type: "text" };
import face from "./face.wgsl" with { type: "text" };
import face2d from "./face_2d.wgsl" with { type: "text" };
import face3d from "./face_3d.wgsl" with { type: "text" };
import forward from "./forward.wgsl" with { type: "text" };
import gauge from "./gauge.wgsl" with { type: "text" };
import gaugePasses from "./gauges.wgsl" with { type: "text" };
import { drivenClamps, MOTOR_FORMULAS, motorsPerClamp } from "./motors/device.ts";
import motor from "./motors/motor.wgsl" with { type: "text" };
import motorPasses from "./motors/motors.wgsl" with { type: "text" };
import node from "./node.wgsl" with { type: "text" };
import { nodeSums, publishedVectors } from "./node_vectors.ts";
import observe from "./observe.wgsl" with { type: "text" };
import { partNodesOf } from "./part_nodes.ts";
import rigidBodyPasses from "./rigid/bodies.wgsl" with { type: "text" };
import { RIGID_FORMULAS, rigidPasses } from "./rigid/device.ts";
import rigid from "./rigid/rigid.wgsl" with { type: "text" };
import supports from "./supports.wgsl" with { type: "text" };
import tendon from "./tendon.wgsl" with { type: "text" };
import { guidesPerTendon } from "./tendons.ts";
import tendonPasses from "./tendons.wgsl" with { type: "text" };
import water from "./water/water.wgsl" with { type: "text" };
import wetting from "./water/wetting.wgsl" with { type: "text" };

/** Stands in for water.wgsl in a scene that has none. */
const DRY = "fn in_water(force: Vec) -> Vec { return force; }";

/** With fewer nodes for each thread, by dimension, a substep is mostly waiting at barriers. */
const NODES_PER_THREAD = { 2: 4000, 3: 1500 };

/** The nodes from which a hardware GPU is preferred. An estimate, as for MPM: none was measured. */
const NODES_FOR_GPU = { 2: 80_000, 3: 30_000 };

/** The pure functions that the passes call, each with the arguments that need gradients. */
const FORMULAS = {
  whole_wraps: [],
  deformation_of: ["u"],
  gradient_of: [],
  viscous_stress: ["element.viscosity", "F", "v"],
  corner_forces: ["element.hourglass", "u", "P"],
  point_motion: ["u", "v"],
  pressure_forces: ["u", "pressure"],
  volume_share: [],
  face_motion: ["u", "v"],
  accelerated: ["world.gravity", "inverseMass", "v", "force"],
  touched: ["collider.friction", "x", "v"],
  ...DAMPING_FORMULAS,
};

const TENDON_FORMULAS = { guide_forces: ["tendon.restLength", "moved", "signal"], guide_pulls: [] };

const CONTACT_FORMULAS = { pair_forces: ["world.contactFriction", "u", "v", "grip"] };

const WATER_FORMULAS = {
  wet_forces: ["world.gravity", "u", "v"],
  added_mass: [],
  lessened: [],
  inertia_share: [],
};

const GAUGE_FORMULAS = {
  principal_strain: ["F"],
  equivalent_stress: ["P", "F"],
  hourglass_energy: ["element.hourglass", "u"],
  kinetic_energy: ["inverseMass", "v"],
};

async function formulaFiles(
  model: MeshedModel,
  layout: Layout,
  precision: Precision,
  more: ProgramExtension["formulas"],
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
      MOTORS: motorsPerClamp(model),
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
    "engine/fem/gauge.wgsl": gauge,
    "engine/fem/contact/pair.wgsl": pair,
    "engine/fem/water/wetting.wgsl": wetting,
    "engine/fem/rigid/rigid.wgsl": rigid,
    "engine/fem/motors/motor.wgsl": motor,
    ...more?.files,
  };
  const printed = await withAdjoints(formulas, {
    ...FORMULAS,
    ...model.tendons.length > 0 && TENDON_FORMULAS,
    ...featuresOf(model).gauges.length > 0 && GAUGE_FORMULAS,
    ...model.hasContact && CONTACT_FORMULAS,
    ...model.water && WATER_FORMULAS,
    ...model.rigidBodies.length > 0 && RIGID_FORMULAS,
    ...featuresOf(model).motors && MOTOR_FORMULAS,
    ...colliderFormulas(model),
    ...more?.wanted,
  });
  return { ...base, "(derived from the elements' formulas)": printed };
}

/** The sums that a pass makes to measure the forces on all the supports. */
export function forceSums({ dim, colliders, mesh, readouts }: MeshedModel): number {
  return readouts.hasForces ? dim * (colliders.length + 1 + mesh.clamps.length) : 0;
}

/** Whether a clamp and a collider can come together. */
function hasMovingSupports(model: MeshedModel): boolean {
  return featuresOf(model).motors || !!(model.inputs.clampPath ?? model.inputs.colliderPath);
}

/** The sums of a pass that moves the nodes and watches. Each of its checks counts as one. */
function watchedSums(model: MeshedModel): number {
  return forceSums(model) + (hasMovingSupports(model) ? model.colliders.length : 0);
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
      { call: `element_forces(${watch})`, over: "elements", isHot: true },
      { call: `move_nodes(${watch})`, over: "nodes", sums: watch ? watchedSums(model) : 0 },
      ...(model.hasContact ? [true, false] : []).map((fresh) => ({
        call: `contact_forces(${fresh}, ${watch})`,
        over: "pairs",
        sums: model.dim * model.readouts.contacts.length,
      })),
    ]),
    ...(model.water ? [true, false] : []).map((whole) => ({
      call: `water_forces(${whole})`,
      over: "wetFaces",
    })),
    ...rigidPasses(model, layout, true),
    // Only the last of those differs in a replay.
    ...rigidPasses(model, layout, false).slice(-1),
    ...featuresOf(model).motors ? [{ call: "drive_nodes()", over: "drivenNodes" }] : [],
    { call: "align_clamps()", over: "nodes" },
    ...colliderPasses(model),
    { call: "relax_history()", over: "elements" },
    ...featuresOf(model).gauges.flatMap(({ forward }) => forward),
    { call: "observe_parts()", over: "partNodes", sums },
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

function meshSpecOf(model: MeshedModel): MeshSpec {
  const { dim, mesh, markers, loads, tendons, hasContact } = model;
  const each = 2 ** dim;
  const faces = mesh.cavities.flatMap((cavity) =>
    cavity?.faces.flatMap(({ nodes }) => nodes) ?? []
  );
  const marked = markers
    .flatMap(({ particle }) => [...mesh.corners.subarray(particle * each, (particle + 1) * each)]);
  return {
    dim,
    corners: {
      elements: { nodes: mesh.corners, each, rowStep: mesh.rowStep },
      partNodes: singly(partNodesOf(model)),
      faces: { nodes: Int32Array.from(faces), each: each / 2 },
      markers: { nodes: Int32Array.from(marked), each },
      loads: singly(loads),
      guides: singly(tendons.flatMap(({ guides }) => guides)),
      pairs: { nodes: hasContact ? pairCorners(model) : new Int32Array(), each: each / 2 + 1 },
      wetFaces: { nodes: model.water?.corners ?? new Int32Array(), each: each / 2 },
      rigidNodes: singly(model.rigidBodies),
      drivenNodes: singly(drivenClamps(model)),
    },
    published: publishedVectors(model).count,
    sums: nodeSums(model).count,
  };
}

export function programOf(
  model: MeshedModel,
  network: Network,
  layout: Layout,
  precision: Precision,
  more: ProgramExtension,
): Program {
  const { liquids, internalDamping, tendons, motors, gauges } = featuresOf(model);
  const { hasWarps, hasSlants } = distortionsOf(model.mesh.shapes, model.dim, model.spacing);
  const hasRigidBodies = model.rigidBodies.length > 0;
  const { mirrors, clamps } = model.mesh;
  return {
    precision,
    files: async () => ({
      ...await formulaFiles(model, layout, precision, more.formulas),
      ...sharedFiles(model, network, layout),
      "(features)": constants({
        LOADS: model.loads.length,
        HAS_RIGID_BODIES: hasRigidBodies,
        HAS_MOTORS: motors,
        HAS_MOVING_SUPPORTS: hasMovingSupports(model),
        HAS_LIQUIDS: liquids,
        HAS_INTERNAL_DAMPING: internalDamping,
        HAS_MIRRORS: mirrors.length > 0,
        HAS_MORPH: !!model.morph,
        HAS_WARPS: hasWarps || !!model.morph,
        HAS_SLANTS: hasSlants || !!model.morph,
        HAS_PLACES: model.hasContact || !!model.water,
        CONTACT_READOUTS: model.readouts.contacts.length,
        FIRST_CONTACT_READOUT: model.colliders.length + 1 + clamps.length,
        HAS_FORCES: model.readouts.hasForces,
        COPIES: 2 ** mirrors.length,
        CLAMPS: clamps.length,
        MOVING_CLAMPS: movingClamps(model),
        PINNED: HOLDER.pinned,
        FIRST_CLAMP: HOLDER.firstClamp,
        GAUGES: model.readouts.gauges,
      }),
      "(vectors and sums)": constants({
        ...publishedVectors(model).numbers,
        ...nodeSums(model).numbers,
      }),
      "(relaxation)": `const FOREVER = ${FOREVER.toExponential()};`,
      "engine/fem/forward.wgsl": forward,
      "engine/fem/colliders.wgsl": colliderWgsl(model),
      "engine/fem/observe.wgsl": observe,
      "engine/fem/supports.wgsl": supports,
      ...gauges.length > 0 && { "engine/fem/gauges.wgsl": gaugePasses },
      ...tendons && { "engine/fem/tendons.wgsl": tendonPasses },
      ...model.hasContact && { "engine/fem/contact/pairs.wgsl": pairPasses },
      ...hasRigidBodies && { "engine/fem/rigid/bodies.wgsl": rigidBodyPasses },
      ...motors && { "engine/fem/motors/motors.wgsl": motorPasses },
      "engine/fem/water/water.wgsl": model.water ? water : DRY,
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
