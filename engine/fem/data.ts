/** The data of a finite-element run on the device, in the units of engine/scales.ts. */

import { slotCounts } from "../../laws/slots.ts";
import { HOURGLASS_MODES } from "../../model/element_shapes.ts";
import type { MeshedModel } from "../../model/model.ts";
import { drivesPerPart } from "../drives.ts";
import { Layout, type LayoutSpec, type SetLayout, type Structs } from "../layout.ts";
import type { Network } from "../network.ts";
import { trackCount } from "../observed.ts";
import { bodyTables, PART, sharedStructs, SUM_ROWS, tablesOf, WORLD } from "../shared_data.ts";
import { gaugedReadouts, type GaugePasses, gaugePasses } from "./gauges.ts";
import {
  drivenClamps,
  drivenSet,
  MOTOR_STRUCTS,
  motorArrays,
  motorTables,
} from "./motors/device.ts";
import { partNodesOf } from "./part_nodes.ts";
import { RIGID_STRUCTS, rigidSet, rigidTables } from "./rigid/device.ts";
import { guidesPerTendon } from "./tendons.ts";

/** The cells by which a node's displacement wraps around: see element.wgsl. */
export const WRAP = 64;

/** A time, in any units, after which a viscoelastic material has wholly relaxed. */
export const FOREVER = 1e15;

const STRUCTS: Structs = {
  // The displacement is `far` + `u`. The force is that of the substep which led to this state.
  NodeState: { u: "Vec", far: "Vec", v: "Vec", force: "Vec" },
  // `position` is at rest. `free` is 0 along an axis on which the node is held, and otherwise 1.
  MeshNode: { position: "Vec", inverseMass: "f32", free: "Vec" },
  // What holds it along each axis, as in model/supports.ts, and its displacement at the start.
  // `isDriven` is 1 if motors move it.
  Support: { holder: "Vec", start: "Vec", isDriven: "f32" },
  NodeBar: { u: "Vec", v: "Vec", inverseMass: "f32", rest: "Vec" },

  // See model/element_shapes.ts. `hourglass` is the stiffness of the hourglass modes.
  Element: {
    volume: "f32",
    inverse: "Mat",
    warp: "Warps",
    hourglass: "f32",
    viscosity: "f32",
    parameters: "MaterialSlots",
  },
  ElementBar: {
    hourglass: "f32",
    viscosity: "f32",
    parameters: "MaterialSlots",
    history: "History",
    volume: "f32",
  },
  // What an element leaves for the host. Its health is not above 0 if it has failed.
  Report: { health: "f32", stress: "Mat" },
  // A node's or a face's share in its part's centre, and its offset from the part's anchor.
  Centroid: { share: "f32", offset: "Vec" },
  PartNodeBar: { mass: "f32" },

  // `weight` is the share of the pressure that it takes, and `rest` its corners at rest.
  Face: { weight: "f32", rest: "FaceCorners" },
  // A corner of a lid that stays on a mirror follows its node by a factor of 0 across the mirror.
  Projection: { follows: "FaceCorners" },
  // A point on an element, and `stalk` beyond that. `inverse` is the element's.
  Point: { weights: "CornerWeights", stalk: "Vec", inverse: "Mat" },
  // A node's share of a load, or of a tendon's guide.
  NodeShare: { share: "f32" },
  // The force is multiplied by the signal on `channel`, plus `steady`.
  Load: { force: "Vec", channel: "i32", steady: "f32" },
  // `rest` is its guides at rest, and `guides` their number. See model/model.ts for the others.
  Tendon: {
    rest: "TendonPath",
    guides: "f32",
    restLength: "f32",
    tension: "f32",
    stroke: "f32",
    stiffness: "f32",
  },
  // `place` and `number` both count from the start of its tendon, whose first guide is on `body`.
  Guide: { tendon: "i32", place: "i32", number: "f32", channel: "i32", body: "i32" },

  // A node against a face. `lead` is a time: see pair.wgsl.
  // `signs` says how its force counts in each read-out of contact.
  Pair: { stiffness: "f32", lead: "f32", continues: "f32", signs: "PairSigns" },
  PairBar: { grip: "Vec" },
  PairForces: { forces: "PairCorners", grip: "Vec" },

  // The pressure is zero at `origin`. `hasLevel` is 0 if the water has no surface.
  WaterRow: {
    density: "f32",
    drag: "f32",
    skinFriction: "f32",
    addedMass: "f32",
    hasLevel: "f32",
    level: "f32",
    origin: "Vec",
  },

  // `substep` is a share of a step.
  World: { ...WORLD, substep: "f32", contactFriction: "f32" },
  // A cavity's volume is at rest, and is measured in the frame of `body`.
  Part: { ...PART, inverseVolume: "f32", body: "i32" },
};

/** What a model has, of the things that need passes of their own. */
export interface Features {
  cavities: boolean;
  /** Cavities whose pressure depends on their volume. */
  liquids: boolean;
  internalDamping: boolean;
  tendons: boolean;
  motors: boolean;
  gauges: GaugePasses[];
  /** A start from equilibrium, of a material that relaxes. */
  relaxedStart: boolean;
}

export function featuresOf(model: MeshedModel): Features {
  const { dim, mesh, laws, internalDamping, tendons, analysis } = model;
  const liquids = [...laws.actuators.values()].some((law) => law.fillsCavity && law.alwaysStiff);
  return {
    cavities: mesh.cavities.some(Boolean),
    liquids,
    internalDamping: internalDamping > 0,
    tendons: tendons.length > 0,
    motors: drivenClamps(model).length > 0,
    gauges: gaugePasses(model, drivesPerPart(model) + Number(liquids)),
    relaxedStart: !!analysis.startSignals && !analysis.isStatic &&
      slotCounts(laws, dim).History > 0,
  };
}

/** The clamps that have rows in the table `clampShift`. If any moves, that is all of them. */
export function movingClamps({ mesh, inputs }: MeshedModel): number {
  return inputs.clampPath ? mesh.clamps.length : 0;
}

/**
 * More data, for passes that build on those of the motion. `records` goes by the names of the sets.
 */
export type LayoutExtension = Partial<Pick<LayoutSpec, "structs" | "arrays" | "tables">> & {
  records?: Record<string, SetLayout["records"]>;
};

/** The entries of the tables of sums. One pass clears those of the bodies, parts and guides. */
export function sumCount(model: MeshedModel): number {
  const { mesh, parts, tendons } = model;
  return Math.max(mesh.bodies.length, parts.length, tendons.length * guidesPerTendon(model));
}

export function layoutOf(model: MeshedModel, network: Network, more: LayoutExtension = {}): Layout {
  const { dim, mesh, parts, markers, loads, tendons } = model;
  const guides = tendons.flatMap(({ guides }) => guides);
  const length = sumCount(model);
  const readouts = gaugedReadouts(model).length;
  const spec: LayoutSpec = {
    dim,
    structs: {
      ...sharedStructs(model),
      ...STRUCTS,
      ...RIGID_STRUCTS,
      ...MOTOR_STRUCTS,
      ...more.structs,
    },
    arrays: {
      Corners: ["Vec", 2 ** dim],
      CornerWeights: ["f32", 2 ** dim],
      FaceCorners: ["Vec", 2 ** (dim - 1)],
      PairCorners: ["Vec", 2 ** (dim - 1) + 1],
      PairSigns: ["f32", Math.max(model.readouts.contacts.length, 1)],
      TendonPath: ["Vec", guidesPerTendon(model)],
      Warps: ["Vec", HOURGLASS_MODES[dim].length],
      ...motorArrays(model),
      ...more.arrays,
    },
    sets: [
      {
        name: "nodes",
        groups: mesh.bodies,
        state: ["state", "NodeState"],
        records: { node: "MeshNode", support: "Support", bar: "NodeBar", kept: "Kept" },
      },
      {
        name: "elements",
        groups: parts.map((part) => part.count),
        state: ["history", "History"],
        records: {
          element: "Element",
          elementBar: "ElementBar",
          report: "Report",
        },
      },
      {
        name: "partNodes",
        groups: partNodesOf(model).map(({ nodes }) => nodes.length),
        records: { centroid: "Centroid", partNodeBar: "PartNodeBar" },
      },
      {
        name: "faces",
        groups: mesh.cavities.map((cavity) => cavity?.faces.length ?? 0),
        records: { face: "Face", faceCentroid: "Centroid", projection: "Projection" },
      },
      {
        name: "markers",
        groups: markers.map(() => 1),
        records: { point: "Point" },
      },
      {
        name: "loads",
        groups: loads.map(({ nodes }) => nodes.length),
        records: { loadedNode: "NodeShare" },
      },
      {
        name: "guides",
        groups: guides.map(({ nodes }) => nodes.length),
        records: { guideNode: "NodeShare" },
      },
      {
        name: "pairs",
        groups: model.hasContact ? [model.surface!().nodes.length] : [],
        state: ["grip", "Vec"],
        records: { pair: "Pair", pairBar: "PairBar" },
      },
      {
        name: "wetFaces",
        groups: model.water ? [model.water.corners.length >> dim - 1] : [],
        records: {},
      },
      rigidSet(model),
      drivenSet(model),
    ],
    tables: tablesOf(model, network, {
      ...bodyTables(length),
      applied: { type: "Load", length: loads.length, fixed: true },
      water: { type: "WaterRow", length: model.water ? 1 : 0, fixed: true },
      tendon: { type: "Tendon", length: tendons.length, fixed: true },
      guide: { type: "Guide", length: guides.length, fixed: true },
      // [tendon][guide]
      guideMoved: { type: "Vec", length },
      guideForceBar: { type: "Vec", length },
      // [row][load]
      loadForceBar: { type: "Vec", length: SUM_ROWS * loads.length },
      contactFrictionBar: { type: "f32", length: SUM_ROWS },
      volume: { type: "f32", length },
      volumeBar: { type: "f32", length },
      // [step][clamp]
      clampShift: { type: "Vec", length: (model.steps + 1) * movingClamps(model) },
      clampTravelBar: { type: "Vec", length: model.steps * movingClamps(model) },
      // [part, then marker]: see supports.ts.
      trackFold: { type: "Vec", length: trackCount(model), fixed: true },
      // [read-out][part], and [read-out]: see gauges.ts.
      gaugeWeight: { type: "f32", length: readouts * parts.length, fixed: true },
      gaugeScale: { type: "f32", length: readouts, fixed: true },
      ...rigidTables(model),
      ...motorTables(model),
      ...more.tables,
    }),
  };
  const sets = spec.sets.map((set) => ({
    ...set,
    records: { ...set.records, ...more.records?.[set.name] },
  }));
  return new Layout({ ...spec, sets });
}
