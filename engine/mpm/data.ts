/** The data of an MPM run on the device, in the units of engine/scales.ts. */

import type { Model } from "../../model/model.ts";
import { Layout, type Structs } from "../layout.ts";
import type { Network } from "../network.ts";
import { bodyTables, PART, sharedStructs, tablesOf, WORLD } from "../shared_data.ts";

const STRUCTS: Structs = {
  // `x` is the displacement from the particle's home, the node nearest to its start.
  State: { x: "Vec", v: "Vec", C: "Mat", F: "Mat", history: "History" },
  Particle: { home: "Vec", mass: "f32", volume: "f32", parameters: "MaterialSlots" },
  // The gradients of a particle's constants.
  ParticleBar: { mass: "f32", parameters: "MaterialSlots" },
  World: { ...WORLD, lastNode: "Vec" },
  Part: { ...PART, body: "i32" },
  // A point that rides on the particle at `place`, and starts `arm` away from it.
  Marker: { place: "i32", arm: "Vec" },
};

export function layoutOf(model: Model, network: Network): Layout {
  const marker = { type: "Marker", length: model.markers.length, fixed: true };
  const union = { type: "Collider", length: model.contact.union.length, fixed: true };
  return new Layout({
    dim: model.dim,
    structs: { ...sharedStructs(model), ...STRUCTS },
    sets: [{
      name: "particles",
      groups: model.parts.map((part) => part.count),
      state: ["state", "State"],
      // `bar` is the gradient of the state.
      records: { particle: "Particle", bar: "State", particleBar: "ParticleBar" },
    }],
    tables: tablesOf(model, network, { marker, union, ...bodyTables(model.particleBodies.length) }),
  });
}
