/** Converts a run's inputs to what finite elements need on the device. */

import { dot, minus, pointAt, scaled, sum, times } from "../../common/vectors.ts";
import { cornersOfFace, middleOf } from "../../model/cavities.ts";
import { isSoft, perParticle } from "../../model/materials.ts";
import { meshSkinOf } from "../../model/mesh_contact.ts";
import type { Inputs, MeshedModel } from "../../model/model.ts";
import { HOLDER, keptShares } from "../../model/supports.ts";
import { hourglassFactor, viscosityOf } from "../../model/substeps.ts";
import type { Layout } from "../layout.ts";
import { inCells, type Scales, scalesOf } from "../scales.ts";
import type { Converted } from "../scheme.ts";
import {
  changesParticles,
  colliderRows,
  colliderWrites,
  controlWrites,
  parameterSlices,
  partRow,
  type TableRow,
  worldRow,
  type Writes,
} from "../shared_tables.ts";
import type { RunContact } from "./contact/device.ts";
import { FOREVER, sumCount, WRAP } from "./data.ts";
import { gaugeTables } from "./gauges.ts";
import { loadRecords, loadRows, nodeMasses } from "./loads.ts";
import { drivenRecords, motorWrites } from "./motors/device.ts";
import { partNodeRecords } from "./part_nodes.ts";
import { type Shaped, shapedBy } from "./reshape.ts";
import { rigidRecords } from "./rigid/device.ts";
import { clampShifts, trackFolds } from "./supports.ts";
import { guideRecords, tendonTables } from "./tendons.ts";
import { freed, sumAtNodes, timesEach, valences } from "./transfer.ts";
import { waterRows } from "./water/row.ts";

/** The elements' inputs in the engine's units. */
interface ConvertedElements extends Pick<Converted, "scales" | "records" | "anchors"> {
  /** [node][axis]: the first state. */
  start: { u: Float64Array; far: Float64Array; v: Float64Array };
  /** [part]: its mass. */
  masses: number[];
  /** See `trackFolds`. */
  folds: number[][];
}

export interface FemRun extends Converted, ConvertedElements {
  shaped: Shaped;
  /** The table `clampShift`. */
  shifts: Float64Array;
  contact?: RunContact;
}

/** What an element's bending modulus is multiplied by, to give its member `hourglass`. */
export function hourglassPerModulus(model: MeshedModel, scales: Scales, element: number): number {
  const share = model.energyShares?.[element] ?? 1;
  return share * hourglassFactor(model.volume[element] / scales.volume, model.dim) / scales.stress;
}

/**
 * [element]: its member `volume`, over which its stress acts, from its own volume. The same factor
 * takes the gradient of the one back to that of the other.
 */
export function stressedVolumes(
  { energyShares }: MeshedModel,
  scales: Scales,
  volumes: ArrayLike<number>,
): Float64Array {
  const inUnits = scaled(volumes, 1 / scales.volume);
  return energyShares ? inUnits.map((volume, e) => volume * energyShares[e]) : inUnits;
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

/** [node][axis]: divides momenta by the masses around the nodes. What cannot move at the start gets 0. */
export function perStartMass(
  model: MeshedModel,
  momenta: ArrayLike<number>,
  masses: Float64Array,
): Float64Array {
  if (model.analysis.isStatic) return new Float64Array(momenta.length);
  return freed(model, timesEach(momenta, model.dim, (node) => 1 / masses[node]));
}

/**
 * [node][axis]: the velocity at the start, which keeps the momentum of the elements around it.
 * `masses` are those of the same elements.
 */
export function nodeVelocities(
  model: MeshedModel,
  { velocity, mass }: Inputs,
  masses: Float64Array = sumAtNodes(model, mass, 1),
): Float64Array {
  const momenta = sumAtNodes(model, timesEach(velocity, model.dim, (e) => mass[e]), model.dim);
  return perStartMass(model, momenta, masses);
}

/** Splits displacements, in cells, as a node's state does. */
export function wrapped(displacement: Float64Array): { u: Float64Array; far: Float64Array } {
  const far = displacement.map((u) => WRAP * Math.round(u / WRAP));
  return { u: displacement.map((u, i) => u - far[i]), far };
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
  return { ...wrapped(displacement), v: scaled(nodeVelocities(model, inputs), 1 / scales.speed) };
}

/** The records that follow from the mesh at rest alone. Each is made when its turn comes. */
function* meshRecords(
  model: MeshedModel,
  layout: Layout,
  scales: Scales,
): Generator<Writes[number]> {
  const { nodes, holders, shapes } = model.mesh;
  yield [layout.record("node", "position"), inCells(model, nodes)];
  yield [layout.record("node", "free"), holders.map((holder) => Number(holder === HOLDER.nothing))];
  yield [layout.record("support", "holder"), holders];
  yield [layout.record("element", "volume"), stressedVolumes(model, scales, shapes.volume)];
  yield [layout.record("element", "warp"), shapes.warp];
  const inverse = scaled(shapes.inverse, scales.length);
  // With no inverse of its shape at rest, an element sees no strain, and so has no stress.
  for (const { start, count } of model.parts.filter(({ rigid }) => rigid)) {
    inverse.fill(0, start * model.dim ** 2, (start + count) * model.dim ** 2);
  }
  yield [layout.record("element", "inverse"), inverse];
}

/** The records that follow from masses and materials. `positions` are the nodes' at rest, in cells. */
function materialRecords(
  model: MeshedModel,
  layout: Layout,
  inputs: Inputs,
  scales: Scales,
  positions: Float64Array,
): Writes {
  const hourglass = new Float64Array(inputs.mass.length);
  const viscosity = new Float64Array(inputs.mass.length);
  for (const part of model.parts.filter(isSoft)) {
    const restOf = perParticle(part, inputs, model.stiffness.get(part.material)!.derived!);
    for (let e = part.start; e < part.start + part.count; e++) {
      const { bendingModulus } = restOf(e);
      hourglass[e] = bendingModulus * hourglassPerModulus(model, scales, e);
      viscosity[e] = elementViscosity(model, inputs, scales, e, bendingModulus);
    }
  }
  const inverseMass = nodeMasses(model, inputs).map((mass) => scales.mass / mass);
  return [
    ...rigidRecords(model, layout, positions, inverseMass),
    ...drivenRecords(model, layout, positions),
    [layout.record("node", "inverseMass"), inverseMass],
    [layout.record("element", "hourglass"), hourglass],
    [layout.record("element", "viscosity"), viscosity],
    ...parameterSlices(model, layout, "element")
      .map(([name, slice]): Writes[number] => [slice, inputs[name]]),
  ];
}

/** The records of the cavities' faces. `anchors` are the parts'. */
function faceRecords(model: MeshedModel, layout: Layout, anchors: number[][]): Writes {
  const { dim, mesh, grid } = model;
  const faces: number[] = [];
  const centroids: number[] = [];
  const projections: number[] = [];
  for (const [part, cavity] of mesh.cavities.entries()) {
    cavity?.faces.forEach((face, k) => {
      const corners = cornersOfFace(face, mesh.nodes, dim).map((x) =>
        times(minus(x, grid.origin), 1 / grid.dx)
      );
      faces.push(face.weight, ...corners.flat());
      centroids.push(cavity.shares[k], ...minus(middleOf(corners), anchors[part]));
      projections.push(
        ...corners.flatMap((_, corner) => keptShares(face.onto?.[corner] ?? [], dim)),
      );
    });
  }
  if (faces.length === 0) return [];
  return [[layout.record("face"), faces], [layout.record("faceCentroid"), centroids], [
    layout.record("projection"),
    projections,
  ]];
}

function markerRecords(model: MeshedModel, layout: Layout): Writes {
  const { dim, mesh, markers, grid: { dx } } = model;
  const points = markers.flatMap(({ particle }, k) => {
    const { weights, stalk } = model.markerPoints[k];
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
  const positions = inCells(model, mesh.nodes);
  const anchors = [
    ...parts.map((_, part) => pointAt(positions, firstNode(model, part), dim)),
    ...markers.map(({ particle }, k) => {
      const { weights, stalk } = model.markerPoints[k];
      const corners = pointAt(mesh.corners, particle, 2 ** dim);
      return stalk.map((x, axis) =>
        x / scales.length + dot(weights, corners.map((node) => positions[node * dim + axis]))
      );
    }),
  ];
  const totals = parts.map(({ start, count }) => sum(inputs.mass.subarray(start, start + count)));
  const start = firstState(model, inputs, scales);
  const kept: Writes = [
    ...materialRecords(model, layout, inputs, scales, positions),
    ...partNodeRecords(model, layout, inputs.mass, positions, anchors),
    ...faceRecords(model, layout, anchors),
    ...markerRecords(model, layout),
    ...loadRecords(model, layout),
    ...guideRecords(model, layout),
  ];
  // What is large and quick to make is not kept, which saves a tenth of a large mesh's memory.
  const records: Converted["records"] = {
    *[Symbol.iterator](): Generator<Writes[number]> {
      yield* meshRecords(model, layout, scales);
      yield [layout.record("support", "start"), start.u.map((u, i) => u + start.far[i])];
      yield* kept;
    },
  };
  const masses = times(totals, 1 / scales.mass);
  const folds = trackFolds(model);
  const unfolded = anchors.map((anchor, track) =>
    mesh.mirrors.reduce((point, { axis, at }) => {
      const mirror = (at - model.grid.origin[axis]) / scales.length;
      return point.with(axis, mirror + folds[track][axis] * (point[axis] - mirror));
    }, anchor)
  );
  return { scales, records, anchors: unfolded, masses, folds, start };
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
  unshaped: MeshedModel,
  layout: Layout,
  given: Inputs,
  substeps: number,
  placeOf: Int32Array,
): FemRun {
  const shaped = shapedBy(unshaped, given);
  const { model, inputs } = shaped;
  const { dim, mesh, parts, grid } = model;
  const elements = elementsOf(model, layout, inputs);
  const { scales, anchors, masses, folds } = elements;
  const ends: number[] = [];
  const bodies: TableRow[] = mesh.bodies.map((nodes) => {
    const first = ends.at(-1) ?? 0;
    ends.push(first + nodes);
    const isPinned = mesh.holders.subarray(first * dim, (first + nodes) * dim).some((holder) =>
      holder >= HOLDER.pinned
    );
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
    ...model.analysis.isStatic && { dt: FOREVER },
    substep: 1 / substeps,
    contactFriction: inputs.contactFriction?.[0] ?? 0,
  };
  const shifts = clampShifts(model, inputs, scales);
  const gauges = gaugeTables(unshaped, layout, scales);
  const colliders = colliderRows(model, inputs, grid.nodes.map(() => Infinity))
    .map((row, i) => ({ ...row, skin: meshSkinOf(model.colliders[i]) }));
  const tables: Writes = [
    layout.pack("world", [world]),
    layout.pack("collider", colliders),
    ...colliderWrites(model, layout, inputs),
    layout.pack("water", waterRows(model, scales)),
    layout.pack("part", partRows),
    layout.pack("applied", loadRows(model, inputs, scales)),
    layout.pack("body", Array.from({ length: sumCount(model) }, (_, i) => bodies[i] ?? bodies[0])),
    ...tendonTables(model, layout, scales, bodyOf),
    ...motorWrites(model, layout, substeps),
    [
      layout.table("anchor"),
      model.rigidBodies.flatMap(({ anchors }) => anchors.map((node) => placeOf[node])),
    ],
    ...controlWrites(model, layout, inputs, scales),
    [layout.table("clampShift"), shifts],
    [layout.table("trackFold"), folds.flat()],
    ...gauges.tables,
  ];
  return {
    ...elements,
    ...gauges,
    shaped,
    sizes: { volume: model.volume, mass: inputs.mass },
    shifts,
    substeps,
    tables,
  };
}
