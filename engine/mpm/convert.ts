/**
 * Converts a run's inputs to the engine's units.
 *
 * The engine counts lengths in cells, times in steps, and masses and volumes in those of a mean
 * particle, so that float32 sees the same numbers whatever units the scene uses.
 */

import type { Reals } from "../../common/precision.ts";
import { scaled, sum, times } from "../../common/vectors.ts";
import { materialParameters } from "../../laws/slots.ts";
import type { Inputs, Model } from "../../model/model.ts";
import type { Slice } from "../backend.ts";
import { drivesOf } from "../drives.ts";
import type { Solver } from "../solver.ts";
import { placeInCells } from "./colliders.ts";
import type { MpmLayout } from "./data.ts";

/** What 1 in the engine is in the scene's units. */
export interface Scales {
  length: number;
  speed: number;
  acceleration: number;
  mass: number;
  volume: number;
  stress: number;
}

/** Values, and where on the device they go. */
type Writes = [Slice, ArrayLike<number>][];

/** The particles' inputs in the engine's units. */
interface ConvertedParticles {
  scales: Scales;
  /** [particle][axis]: the node nearest to each particle's start. */
  home: Float64Array;
  /** [particle][axis]: the start's offset from that node. */
  x: Float64Array;
  v: Float64Array;
  /** [part]: its mass. */
  masses: number[];
  /**
   * The particles' constants. Runs with the same particles share this very list, so a workspace that
   * was last given it need not be written again.
   */
  records: Writes;
}

/** One run's inputs in the engine's units. */
export interface Converted extends ConvertedParticles {
  /** [part, then marker][axis]: the node from which its position is measured. */
  anchors: number[][];
  /** The constants that are not per particle. */
  tables: Writes;
}

function scalesOf({ grid, dt, volume: volumes }: Model, inputs: Inputs): Scales {
  const speed = grid.dx / dt;
  const mass = sum(inputs.mass) / volumes.length;
  const volume = sum(volumes) / volumes.length;
  const stress = mass / volume * speed ** 2;
  return { length: grid.dx, speed, acceleration: speed / dt, mass, volume, stress };
}

function convertParticles(model: Model, layout: MpmLayout, inputs: Inputs): ConvertedParticles {
  const { dim, grid, parts } = model;
  const scales = scalesOf(model, inputs);
  const home = new Float64Array(inputs.position.length);
  const x = new Float64Array(home.length);
  for (let axis = 0; axis < dim; axis++) {
    const { position } = inputs;
    const origin = grid.origin[axis];
    const { dx } = grid;
    for (let i = axis; i < home.length; i += dim) {
      const cells = (position[i] - origin) / dx;
      home[i] = Math.floor(cells + 0.5);
      x[i] = cells - home[i];
    }
  }
  const mass = scaled(inputs.mass, 1 / scales.mass);
  const records: Writes = [
    [layout.record("particle", "home"), home],
    [layout.record("particle", "mass"), mass],
    [layout.record("particle", "volume"), scaled(model.volume, 1 / scales.volume)],
    ...materialParameters(model.laws).map((name, k): Writes[number] => [
      layout.record("particle", "parameters", `s${k}`),
      inputs[name],
    ]),
  ];
  const masses = parts.map(({ start, count }) => sum(mass.subarray(start, start + count)));
  return { scales, home, x, v: scaled(inputs.velocity, 1 / scales.speed), masses, records };
}

/** Many runs change only their control or target, and so can share the scene's own particles. */
const unchanged = new WeakMap<Model, ConvertedParticles>();

function particlesOf(model: Model, layout: MpmLayout, inputs: Inputs): ConvertedParticles {
  const names = ["position", "velocity", "mass", ...materialParameters(model.laws)];
  if (names.some((name) => inputs[name] !== model.inputs[name])) {
    return convertParticles(model, layout, inputs);
  }
  if (!unchanged.has(model)) unchanged.set(model, convertParticles(model, layout, inputs));
  return unchanged.get(model)!;
}

export function convert(
  { model, layout, placeOf }: Pick<Solver, "model" | "layout" | "placeOf">,
  inputs: Inputs,
): Converted {
  const { dim, grid, parts } = model;
  const particles = particlesOf(model, layout, inputs);
  const { scales, home, masses } = particles;
  const anchors = [...parts.map((part) => part.start), ...model.markers.map((m) => m.particle)]
    .map((p) => [...home.subarray(p * dim, (p + 1) * dim)]);
  const markers = model.markers.map(({ particle, arm }) => ({
    place: placeOf[particle],
    arm: times(arm, 1 / grid.dx),
  }));

  const world = {
    gravity: scaled(inputs.gravity, 1 / scales.acceleration),
    decay: Math.exp(-model.damping * model.dt),
    lastNode: grid.nodes.map((nodes) => nodes - 1),
    stressScale: 1 / scales.stress,
    origin: grid.origin,
    dx: grid.dx,
    dt: model.dt,
    unitSpeed: scales.speed,
  };
  const colliders = model.colliders.map((collider, i) => ({
    ...placeInCells(collider, model),
    friction: inputs.friction[i],
    slippery: collider.sticky ? 0 : 1,
  }));
  const partRows = parts.map(({ material }, i) => ({
    material: [...model.laws.materials.keys()].indexOf(material),
    anchor: anchors[i],
    inverseMass: 1 / masses[i],
  }));

  const tables: Writes = [
    layout.pack("world", [world]),
    layout.pack("collider", colliders),
    layout.pack("part", partRows),
    layout.pack("drive", drivesOf(model, world.stressScale)),
    layout.pack("marker", markers),
    [layout.table("weight"), inputs.control],
  ];
  return { ...particles, anchors, tables };
}

/** Positions in the scene's units, from displacements in cells. */
export function scenePositions(model: Model, home: Float64Array, x: Reals): Float64Array {
  const { dim, grid: { origin, dx } } = model;
  const positions = new Float64Array(x.length);
  for (let axis = 0; axis < dim; axis++) {
    for (let i = axis; i < x.length; i += dim) positions[i] = origin[axis] + dx * (home[i] + x[i]);
  }
  return positions;
}
