/** The data of an MPM run on the device. It is in the units of convert.ts, unless it says otherwise. */

import { slotStructs } from "../../laws/slots.ts";
import type { Model } from "../../model/model.ts";
import { drivesPerPart } from "../drives.ts";
import { Layout, type Structs } from "../layout.ts";
import type { Network } from "../network.ts";
import { trackCount } from "../observed.ts";

/** The rows over which the gradients of gravity and friction are spread. */
export const SUM_ROWS = 64;

/** The steps whose gradients of observations the device holds at once. */
export const WINDOW = 1024;

/** The laws' parameters and history stay in the scene's units, so a law needs no conversion. */
const STRUCTS: Structs = {
  // `x` is the displacement from the particle's home, the node nearest to its start.
  State: { x: "Vec", v: "Vec", C: "Mat", F: "Mat", history: "History" },
  Particle: { home: "Vec", mass: "f32", volume: "f32", parameters: "MaterialSlots" },
  // The gradients of a particle's constants.
  ParticleBar: { mass: "f32", parameters: "MaterialSlots" },
  World: {
    gravity: "Vec",
    // What damping leaves of a velocity after one step.
    decay: "f32",
    lastNode: "Vec",
    // What a stress in the scene's units is multiplied by.
    stressScale: "f32",
    // The rest is in the scene's units, for the controller and the laws.
    origin: "Vec",
    dx: "f32",
    dt: "f32",
    unitSpeed: "f32",
  },
  // It holds the nodes up to `skin` outside it. `slippery` is 0 if it is sticky, and otherwise 1.
  Collider: {
    kind: "f32",
    parameters: "ColliderSlots",
    skin: "f32",
    friction: "f32",
    slippery: "f32",
  },
  // `anchor` is a node near the part's start, from which its centre is measured.
  Part: { material: "f32", anchor: "Vec", inverseMass: "f32" },
  Drive: { kind: "f32", channel: "i32", scale: "f32", parameters: "ActuatorSlots" },
  // A point that rides on the particle at `place`, and starts `arm` away from it.
  Marker: { place: "i32", arm: "Vec" },
  Observed: { x: "Vec", v: "Vec" },
};

/** `bar` is the gradient of the state. */
const RECORDS = { particle: "Particle", bar: "State", particleBar: "ParticleBar" };

/** The arrays in the table. The return type is left to be inferred, since it lists their names. */
function tablesOf(model: Model, network: Network) {
  const parts = model.parts.length;
  const colliders = model.colliders.length;
  const weights = network.layers.length > 0 ? network.parameters.length : 0;
  const activations = network.periods * network.rowLength;
  const tracks = trackCount(model);
  return {
    world: { type: "World", length: 1, fixed: true },
    collider: { type: "Collider", length: colliders, fixed: true },
    part: { type: "Part", length: parts, fixed: true },
    // [part][drive]
    drive: { type: "Drive", length: parts * drivesPerPart(model), fixed: true },
    marker: { type: "Marker", length: model.markers.length, fixed: true },
    weight: { type: "f32", length: weights, fixed: true },
    // [period][activation]: see network.ts.
    activation: { type: "f32", length: activations },
    // [step][part, then marker]
    observed: { type: "Observed", length: (model.steps + 1) * tracks },
    weightBar: { type: "f32", length: weights },
    activationBar: { type: "f32", length: activations },
    // [step of the window][part, then marker]
    observedBar: { type: "Observed", length: Math.min(model.steps + 1, WINDOW) * tracks },
    // [row]
    gravityBar: { type: "Vec", length: SUM_ROWS },
    // [row][collider]
    frictionBar: { type: "f32", length: SUM_ROWS * colliders },
  };
}

export type MpmLayout = Layout<keyof typeof RECORDS, keyof ReturnType<typeof tablesOf>>;

export function layoutOf(model: Model, network: Network): MpmLayout {
  return new Layout({
    dim: model.dim,
    structs: { ...slotStructs(model.laws, model.dim), ...STRUCTS },
    records: RECORDS,
    tables: tablesOf(model, network),
  });
}
