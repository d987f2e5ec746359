/**
 * The engine counts lengths in cells, times in steps, and masses and volumes in those of a mean
 * particle, so that float32 sees the same numbers whatever units the scene uses.
 */

import type { Reals } from "../common/precision.ts";
import { sum, times } from "../common/vectors.ts";
import { idleDrive } from "../model/actuators.ts";
import { unitLambda, unitMu } from "../model/elasticity.ts";
import type { Inputs, Model } from "../model/model.ts";
import type { Slice } from "./backend.ts";
import { placeInCells } from "./colliders.ts";
import { kindNumber } from "./laws.ts";
import type { Layout } from "./layout.ts";
import { drivesPerPart } from "./program.ts";
import type { Solver } from "./sweep.ts";

/** What 1 in the engine is in the scene's units. */
export interface Scales {
  length: number;
  speed: number;
  acceleration: number;
  mass: number;
  volume: number;
  stress: number;
}

type Writes = [Slice, ArrayLike<number>][];

/** The particles' inputs in the engine's units. */
interface Particles {
  scales: Scales;
  /** [particle][axis]: the node nearest to each particle's start, and the start's offset from it. */
  home: Float64Array;
  x: Float64Array;
  v: Float64Array;
  /** [part] */
  masses: number[];
  /** Their constants, and where those go. The same list stands for the same values. */
  records: Writes;
}

/** One run's inputs in the engine's units. */
export interface Converted extends Particles {
  /** [part, then marker][axis] */
  anchors: number[][];
  /** The rest of what stays the same through a run. */
  tables: Writes;
}

export function scaled(values: Reals, factor: number): Float64Array {
  const result = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) result[i] = values[i] * factor;
  return result;
}

function scalesOf({ grid, dt, volume: volumes }: Model, inputs: Inputs): Scales {
  const speed = grid.dx / dt;
  const mass = sum(inputs.mass) / volumes.length;
  const volume = sum(volumes) / volumes.length;
  const stress = mass / volume * speed ** 2;
  return { length: grid.dx, speed, acceleration: speed / dt, mass, volume, stress };
}

function convertParticles(model: Model, layout: Layout, inputs: Inputs): Particles {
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
  const mu = scaled(inputs.youngsModulus, 1 / scales.stress);
  const lambda = mu.slice();
  for (let p = 0; p < mass.length; p++) {
    mu[p] *= unitMu(inputs.poissonRatio[p]);
    lambda[p] *= unitLambda(inputs.poissonRatio[p]);
  }
  const records: Writes = [
    [layout.record("particle", "home"), home],
    [layout.record("particle", "mass"), mass],
    [layout.record("particle", "volume"), scaled(model.volume, 1 / scales.volume)],
    [layout.record("particle", "mu"), mu],
    [layout.record("particle", "lambda"), lambda],
  ];
  const masses = parts.map(({ start, count }) => sum(mass.subarray(start, start + count)));
  return { scales, home, x, v: scaled(inputs.velocity, 1 / scales.speed), masses, records };
}

/** Many runs change only their control or target, and so can share the scene's own particles. */
const unchanged = new WeakMap<Model, Particles>();

function particlesOf(model: Model, layout: Layout, inputs: Inputs): Particles {
  const names = ["position", "velocity", "mass", "youngsModulus", "poissonRatio"] as const;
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
    origin: grid.origin,
    dx: grid.dx,
    unitSpeed: scales.speed,
  };
  const colliders = model.colliders.map((collider, i) => ({
    kind: kindNumber("collider", collider.shape.type),
    ...placeInCells(collider, model),
    friction: inputs.friction[i],
    slippery: collider.sticky ? 0 : 1,
  }));
  const partRows = parts.map(({ material }, i) => ({
    material: kindNumber("material", material),
    anchor: anchors[i],
    inverseMass: 1 / masses[i],
  }));
  const idle = idleDrive(dim, model.channels.length);
  const length = drivesPerPart(model);
  const drives = parts
    .flatMap((part) => Array.from({ length }, (_, k) => part.drives[k] ?? idle))
    .map((drive) => ({
      ...drive,
      kind: kindNumber("actuator", drive.law),
      strength: drive.strength / scales.stress,
      pattern: drive.pattern.flat(),
    }));

  const tables: Writes = [
    [layout.table("world"), layout.pack("World", [world])],
    [layout.table("collider"), layout.pack("Collider", colliders)],
    [layout.table("part"), layout.pack("Part", partRows)],
    [layout.table("drive"), layout.pack("Drive", drives)],
    [layout.table("marker"), layout.pack("Marker", markers)],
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
