/** Converts a run's inputs to what finite elements need on the device. */

import { minus, scaled, sum, times } from "../../common/vectors.ts";
import { areaVector } from "../../model/cavities.ts";
import { perParticle } from "../../model/materials.ts";
import { SKIN } from "../../model/mesh_contact.ts";
import type { Inputs, MeshedModel } from "../../model/model.ts";
import { hourglassFactor, viscosityOf } from "../../model/substeps.ts";
import type { Layout } from "../layout.ts";
import { type Scales, scalesOf } from "../scales.ts";
import type { Converted } from "../scheme.ts";
import {
  changesParticles,
  colliderRows,
  controlWrites,
  parameterSlices,
  partRow,
  type TableRow,
  worldRow,
  type Writes,
} from "../shared_tables.ts";
import { sumCount, WRAP } from "./data.ts";
import { loadRecords, loadRows, nodeMasses } from "./loads.ts";
import { pointOnElement } from "./points.ts";
import { guideRecords, tendonTables } from "./tendons.ts";
import { sumAtNodes, timesEach, valences } from "./transfer.ts";

/** The elements' inputs in the engine's units. */
interface ConvertedElements extends Pick<Converted, "scales" | "records" | "anchors"> {
  /** [node][axis]: the first state. */
  start: { u: Float64Array; far: Float64Array; v: Float64Array };
  /** [part]: its mass. */
  masses: number[];
}

export type FemRun = Converted & ConvertedElements;

/** Flat positions, in cells from the origin. */
function inCells({ dim, grid }: MeshedModel, positions: Float64Array): Float64Array {
  return positions.map((x, i) => (x - grid.origin[i % dim]) / grid.dx);
}

/** What an element's bending modulus is multiplied by, to give its member `hourglass`. */
export function hourglassPerModulus(model: MeshedModel, scales: Scales, element: number): number {
  return hourglassFactor(model.volume[element] / scales.volume, model.dim) / scales.stress;
}

/** An element's member `viscosity`. */
export function elementViscosity(
  { dim, dt, volume }: MeshedModel,
  { mass }: Inputs,
  scales: Scales,
  element: number,
  modulus: number,
): number {
  return viscosityOf(modulus, mass[element], volume[element], dim) / (scales.stress * dt);
}

/** [node][axis]: the velocity at the start, which keeps the momentum of the elements around it. */
export function nodeVelocities(model: MeshedModel, inputs: Inputs): Float64Array {
  const { dim, mesh } = model;
  const masses = sumAtNodes(model, inputs.mass, 1);
  const momenta = sumAtNodes(model, timesEach(inputs.velocity, dim, (e) => inputs.mass[e]), dim);
  return timesEach(momenta, dim, (node) => mesh.pinned[node] ? 0 : 1 / masses[node]);
}

/** A node starts as far from its place at rest as its elements do, on average. */
function firstState(
  model: MeshedModel,
  inputs: Inputs,
  scales: Scales,
): ConvertedElements["start"] {
  const { dim, mesh } = model;
  const moved = sumAtNodes(model, inputs.position.map((x, i) => x - mesh.shapes.centroid[i]), dim);
  const counts = valences(model);
  const displacement = timesEach(moved, dim, (node) => 1 / (counts[node] * scales.length));
  const far = displacement.map((u) => WRAP * Math.round(u / WRAP));
  const v = scaled(nodeVelocities(model, inputs), 1 / scales.speed);
  return { u: displacement.map((u, i) => u - far[i]), far, v };
}

function elementRecords(
  model: MeshedModel,
  layout: Layout,
  inputs: Inputs,
  scales: Scales,
): Writes {
  const { nodes, pinned, shapes } = model.mesh;
  const hourglass = new Float64Array(inputs.mass.length);
  const viscosity = new Float64Array(inputs.mass.length);
  for (const part of model.parts.filter(({ count }) => count > 0)) {
    const restOf = perParticle(part, inputs, model.stiffness.get(part.material)!.derived!);
    for (let e = part.start; e < part.start + part.count; e++) {
      const { bendingModulus } = restOf(e);
      hourglass[e] = bendingModulus * hourglassPerModulus(model, scales, e);
      viscosity[e] = elementViscosity(model, inputs, scales, e, bendingModulus);
    }
  }
  const inverseMass = nodeMasses(model, inputs).map((mass) => scales.mass / mass);
  return [
    [layout.record("node", "position"), inCells(model, nodes)],
    [layout.record("node", "inverseMass"), inverseMass],
    [layout.record("node", "free"), pinned.map((isPinned) => 1 - isPinned)],
    [layout.record("element", "volume"), scaled(shapes.volume, 1 / scales.volume)],
    [layout.record("element", "inverse"), scaled(shapes.inverse, scales.length)],
    [layout.record("element", "warp"), shapes.warp],
    [layout.record("element", "hourglass"), hourglass],
    [layout.record("element", "viscosity"), viscosity],
    ...parameterSlices(model, layout, "element")
      .map(([name, slice]): Writes[number] => [slice, inputs[name]]),
  ];
}

/** The records of the cavities' faces. `anchors` are the parts'. */
function faceRecords(model: MeshedModel, layout: Layout, anchors: number[][]): Writes {
  const { dim, mesh } = model;
  const positions = inCells(model, mesh.nodes);
  const faces: number[] = [];
  const centroids: number[] = [];
  for (const [part, cavity] of mesh.cavities.entries()) {
    if (!cavity) continue;
    const areas = cavity.faces
      .map((face) => face.isLid ? 0 : Math.hypot(...areaVector(face, positions, dim)));
    const total = sum(areas);
    for (const [k, { nodes, weight }] of cavity.faces.entries()) {
      const corners = nodes.map((node) => [...positions.subarray(node * dim, (node + 1) * dim)]);
      const middle = corners[0].map((_, axis) => sum(corners.map((x) => x[axis])) / nodes.length);
      faces.push(weight, ...corners.flat());
      centroids.push(areas[k] / total, ...minus(middle, anchors[part]));
    }
  }
  if (faces.length === 0) return [];
  return [[layout.record("face"), faces], [layout.record("faceCentroid"), centroids]];
}

function markerRecords(model: MeshedModel, layout: Layout): Writes {
  const { dim, mesh, markers, grid: { dx } } = model;
  const points = markers.flatMap(({ particle, arm }) => {
    const { weights, stalk } = pointOnElement(model, particle, arm);
    const inverse = mesh.shapes.inverse.subarray(particle * dim * dim, (particle + 1) * dim * dim);
    return [...weights, ...times(stalk, 1 / dx), ...scaled(inverse, dx)];
  });
  return points.length > 0 ? [[layout.record("point"), points]] : [];
}

/** One of a part's nodes. */
function firstNode({ dim, mesh, parts }: MeshedModel, part: number): number {
  return mesh.cavities[part]?.faces[0].nodes[0] ?? mesh.corners[parts[part].start * 2 ** dim];
}

function convertElements(model: MeshedModel, layout: Layout, inputs: Inputs): ConvertedElements {
  const { dim, mesh, parts, markers } = model;
  const scales = scalesOf(model, inputs, model.grid.dx ** dim);
  const centroids = inCells(model, mesh.shapes.centroid);
  const pointOf = (
    all: Float64Array,
    i: number,
  ): number[] => [...all.subarray(i * dim, (i + 1) * dim)];
  const positions = inCells(model, mesh.nodes);
  const anchors = [
    ...parts.map((_, part) => pointOf(positions, firstNode(model, part))),
    ...markers.map(({ particle, arm }) =>
      pointOf(centroids, particle).map((x, axis) => x + arm[axis] / scales.length)
    ),
  ];
  const totals = parts.map(({ start, count }) => sum(inputs.mass.subarray(start, start + count)));
  const shares = new Float64Array(inputs.mass.length);
  for (const [part, { start, count }] of parts.entries()) {
    for (let e = start; e < start + count; e++) {
      shares[e] = inputs.mass[e] / totals[part];
      for (let axis = 0; axis < dim; axis++) centroids[e * dim + axis] -= anchors[part][axis];
    }
  }
  const records: Writes = [
    ...elementRecords(model, layout, inputs, scales),
    [layout.record("centroid", "share"), shares],
    [layout.record("centroid", "offset"), centroids],
    ...faceRecords(model, layout, anchors),
    ...markerRecords(model, layout),
    ...loadRecords(model, layout),
    ...guideRecords(model, layout),
  ];
  const masses = times(totals, 1 / scales.mass);
  return { scales, records, anchors, masses, start: firstState(model, inputs, scales) };
}

/** Many runs change only their control or target, and so can share the scene's own elements. */
const unchanged = new WeakMap<Layout, ConvertedElements>();

function elementsOf(model: MeshedModel, layout: Layout, inputs: Inputs): ConvertedElements {
  if (changesParticles(model, inputs)) return convertElements(model, layout, inputs);
  if (!unchanged.has(layout)) unchanged.set(layout, convertElements(model, layout, inputs));
  return unchanged.get(layout)!;
}

/** `placeOf` gives each node's place on the device. */
export function convert(
  model: MeshedModel,
  layout: Layout,
  inputs: Inputs,
  substeps: number,
  placeOf: Int32Array,
): FemRun {
  const { mesh, parts, grid } = model;
  const elements = elementsOf(model, layout, inputs);
  const { scales, anchors, masses } = elements;
  const ends: number[] = [];
  const bodies: TableRow[] = mesh.bodies.map((nodes) => {
    const first = ends.at(-1) ?? 0;
    ends.push(first + nodes);
    const isPinned = mesh.pinned.subarray(first, first + nodes).includes(1);
    return { place: placeOf[first], free: isPinned ? 0 : 1 };
  });
  const bodyOf = (node: number): number => ends.findIndex((end) => node < end);
  const partRows = parts.map((part, i) => {
    const volume = mesh.cavities[i]?.volume ?? 0;
    return {
      ...partRow(model, part, anchors[i], masses[i]),
      inverseVolume: volume > 0 ? scales.volume / volume : 0,
      body: bodyOf(firstNode(model, i)),
    };
  });
  const world = {
    ...worldRow(model, inputs, scales, substeps),
    substep: 1 / substeps,
  };
  const colliders = colliderRows(model, inputs, grid.nodes.map(() => Infinity));
  const tables: Writes = [
    layout.pack("world", [world]),
    layout.pack("collider", colliders.map((row) => ({ ...row, skin: SKIN }))),
    layout.pack("part", partRows),
    layout.pack("applied", loadRows(model, inputs, scales)),
    layout.pack("body", Array.from({ length: sumCount(model) }, (_, i) => bodies[i] ?? bodies[0])),
    ...tendonTables(model, layout, scales, bodyOf),
    ...controlWrites(model, layout, inputs, scales),
  ];
  return { ...elements, substeps, tables };
}
