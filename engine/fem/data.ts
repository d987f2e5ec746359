/** The data of a finite-element run on the device, in the units of engine/scales.ts. */

import { HOURGLASS_MODES } from "../../model/element_shapes.ts";
import type { MeshedModel } from "../../model/model.ts";
import { Layout, type Structs } from "../layout.ts";
import type { Network } from "../network.ts";
import { bodyTables, PART, sharedStructs, SUM_ROWS, tablesOf, WORLD } from "../shared_data.ts";
import { guidesPerTendon } from "./tendons.ts";

/** The cells by which a node's displacement wraps around: see element.wgsl. */
export const WRAP = 64;

const STRUCTS: Structs = {
  // The displacement is `far` + `u`. The force is that of the substep which led to this state.
  NodeState: { u: "Vec", far: "Vec", v: "Vec", force: "Vec" },
  // `position` is at rest. `free` is 0 for a node that is pinned, and otherwise 1.
  MeshNode: { position: "Vec", inverseMass: "f32", free: "f32" },
  NodeBar: { u: "Vec", v: "Vec", inverseMass: "f32" },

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
    mass: "f32",
  },
  // What an element leaves for the host. Its health is not above 0 if it has failed.
  Report: { health: "f32", stress: "Mat" },
  // An element's or a face's share in its part's centre, and its offset from the part's anchor.
  Centroid: { share: "f32", offset: "Vec" },

  // `weight` is the share of the pressure that it takes, and `rest` its corners at rest.
  Face: { weight: "f32", rest: "FaceCorners" },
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

  // `substep` is a share of a step.
  World: { ...WORLD, substep: "f32" },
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
}

export function featuresOf({ mesh, laws, internalDamping, tendons }: MeshedModel): Features {
  return {
    cavities: mesh.cavities.some(Boolean),
    liquids: [...laws.actuators.values()].some((law) => law.fillsCavity && law.alwaysStiff),
    internalDamping: internalDamping > 0,
    tendons: tendons.length > 0,
  };
}

/** The entries of the tables of sums. One pass clears those of the bodies, parts and guides. */
export function sumCount(model: MeshedModel): number {
  const { mesh, parts, tendons } = model;
  return Math.max(mesh.bodies.length, parts.length, tendons.length * guidesPerTendon(model));
}

export function layoutOf(model: MeshedModel, network: Network): Layout {
  const { dim, mesh, parts, markers, loads, tendons } = model;
  const guides = tendons.flatMap(({ guides }) => guides);
  const length = sumCount(model);
  return new Layout({
    dim,
    structs: { ...sharedStructs(model), ...STRUCTS },
    arrays: {
      Corners: ["Vec", 2 ** dim],
      CornerWeights: ["f32", 2 ** dim],
      FaceCorners: ["Vec", 2 ** (dim - 1)],
      TendonPath: ["Vec", guidesPerTendon(model)],
      Warps: ["Vec", HOURGLASS_MODES[dim].length],
    },
    sets: [{
      name: "nodes",
      groups: mesh.bodies,
      state: ["state", "NodeState"],
      records: { node: "MeshNode", bar: "NodeBar" },
    }, {
      name: "elements",
      groups: parts.map((part) => part.count),
      state: ["history", "History"],
      records: {
        element: "Element",
        elementBar: "ElementBar",
        centroid: "Centroid",
        report: "Report",
      },
    }, {
      name: "faces",
      groups: mesh.cavities.map((cavity) => cavity?.faces.length ?? 0),
      records: { face: "Face", faceCentroid: "Centroid" },
    }, {
      name: "markers",
      groups: markers.map(() => 1),
      records: { point: "Point" },
    }, {
      name: "loads",
      groups: loads.map(({ nodes }) => nodes.length),
      records: { loadedNode: "NodeShare" },
    }, {
      name: "guides",
      groups: guides.map(({ nodes }) => nodes.length),
      records: { guideNode: "NodeShare" },
    }],
    tables: tablesOf(model, network, {
      ...bodyTables(length),
      applied: { type: "Load", length: loads.length, fixed: true },
      tendon: { type: "Tendon", length: tendons.length, fixed: true },
      guide: { type: "Guide", length: guides.length, fixed: true },
      // [tendon][guide]
      guideMoved: { type: "Vec", length },
      guideForceBar: { type: "Vec", length },
      // [row][load]
      loadForceBar: { type: "Vec", length: SUM_ROWS * loads.length },
      volume: { type: "f32", length },
      volumeBar: { type: "f32", length },
    }),
  });
}
