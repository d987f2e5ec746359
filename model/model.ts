/** A scene with every choice made and every part turned into particles. */

import { wrongField } from "../common/checks.ts";
import { LIMITS } from "../common/limits.ts";
import { basis, extent, largest, minus, times, zeros } from "../common/vectors.ts";
import { pinsOf } from "../geometry/pins.ts";
import { solidOf } from "../geometry/solids.ts";
import { dimensionOf, parseScene } from "../scene/schema.ts";
import type { Collider, Controller, Grid, Scene } from "../scene/types.ts";
import { type Drive, driveOf } from "./actuators.ts";
import { chooseGrid } from "./grid.ts";
import { attachMarkers, type Marker } from "./markers.ts";
import { materialOf, sampleParts } from "./sampling.ts";
import { chooseTiming } from "./timing.ts";

/**
 * All that can change from run to run, in the scene's units. A gradient has the same form.
 * Particles come part by part, in the scene's order.
 */
export interface Inputs {
  /** [particle][axis], at the start. */
  position: Float64Array;
  /** [particle][axis], at the start. */
  velocity: Float64Array;
  /** [particle]. */
  mass: Float64Array;
  /** [particle]. */
  youngsModulus: Float64Array;
  /** [particle]. */
  poissonRatio: Float64Array;
  /** [axis]. */
  gravity: Float64Array;
  /** [collider]: the floor, then `colliders`, then `pinned`. */
  friction: Float64Array;
  /** [axis]. */
  target: Float64Array;
  /** The controller's parameters. For a schedule, [period][channel]. */
  control: Float64Array;
}

export interface ModelPart {
  name: string;
  /** Its particles are `count` in a row, from `start`. */
  start: number;
  count: number;
  material: "corotated" | "neo-hookean";
  drives: Drive[];
}

/** What is known of a model before its grid and time step are. */
export interface Body {
  dim: 2 | 3;
  parts: ModelPart[];
  /** [particle]. */
  volume: Float64Array;
  colliders: Collider[];
}

export interface Model extends Body {
  spacing: number;
  channels: string[];
  markers: Marker[];
  /** What is allowed, but probably not what was meant. */
  warnings: string[];
  grid: Required<Grid>;
  dt: number;
  steps: number;
  damping: number;
  controller: Controller;
  /** The scene's own values. The controller supplies `control`. */
  inputs: Omit<Inputs, "control">;
}

function collidersOf(scene: Scene, dim: number): Collider[] {
  const { floor, colliders = [], pinned = [] } = scene;
  const all = [...colliders, ...pinned.map((shape) => ({ shape, sticky: true }))];
  for (const [i, { shape }] of all.entries()) {
    const pin = i - colliders.length;
    if (shape.type === "box") solidOf(shape, pin < 0 ? ["colliders", i, "shape"] : ["pinned", pin]);
  }
  for (const shape of pinsOf(scene)) all.push({ shape, sticky: true });
  if (floor) {
    const { height = 0, ...surface } = floor;
    const normal = basis(dim, 1);
    all.unshift({ shape: { type: "plane", point: times(normal, height), normal }, ...surface });
  }
  if (all.length <= LIMITS.colliders) return all;
  const wanted = `at most ${LIMITS.colliders}, with the floor and pinned regions`;
  throw wrongField(["colliders"], `wanted ${wanted}; got ${all.length}`);
}

function partsOf(scene: Scene, counts: number[], dim: number): Pick<Model, "parts" | "channels"> {
  const channels: string[] = [];
  let next = 0;
  const parts = Object.entries(scene.parts).map(([name, part], index): ModelPart => {
    const actuators = [part.actuator ?? []].flat();
    const drives = actuators.map((actuator, k) => {
      const channel = actuator.channel ?? (actuators.length > 1 ? `${name}[${k}]` : name);
      if (!channels.includes(channel)) channels.push(channel);
      const drive = driveOf(actuator, dim, channels.indexOf(channel));
      if (actuator.type !== "muscle" || !actuator.relative) return drive;
      const { youngsModulus } = materialOf(scene, name);
      if (youngsModulus) return { ...drive, strength: drive.strength * youngsModulus };
      const problem = "wanted a number above 0, as a muscle is relative to it; got nothing";
      throw wrongField(["parts", name, "material", "youngsModulus"], problem);
    });
    const start = next;
    const count = counts[index];
    next += count;
    const material = (materialOf(scene, name).model ?? "corotated") as "corotated";
    return { name, start, count, material, drives };
  });
  return { parts, channels };
}

/** A generous guess at the fastest that a body moves by being thrown and by falling. */
function topSpeed({ dim, colliders }: Body, inputs: Model["inputs"], duration?: number): number {
  const g = Math.hypot(...inputs.gravity);
  const { min, max } = extent(inputs.position, dim);
  const drop = Math.max(
    Math.hypot(...minus(max, min)),
    ...colliders.map(({ shape }) => shape.type === "plane" ? max[1] - shape.point[1] : 0),
  );
  const fall = Math.min(Math.sqrt(2 * g * drop), duration ? g * duration : Infinity);
  return largest(inputs.velocity) + fall;
}

/** Checks a scene and builds its model. */
// deno-lint-ignore require-await
export async function buildModel(description: unknown): Promise<Model> {
  const scene = parseScene(description);
  const dim = dimensionOf(scene);
  const colliders = collidersOf(scene, dim);
  const { sample: { volume, ...particles }, counts, spacing, warnings } = sampleParts(scene, dim);
  const { parts, channels } = partsOf(scene, counts, dim);
  const body: Body = { dim, parts, volume, colliders };
  const inputs: Model["inputs"] = {
    ...particles,
    gravity: Float64Array.from(scene.gravity ?? zeros(dim)),
    friction: Float64Array.from(colliders, (collider) => collider.friction ?? 0),
    target: Float64Array.from(scene.target ?? zeros(dim)),
  };
  const dx = scene.grid?.dx ?? 2 * spacing;
  const { dt, steps } = chooseTiming(
    scene,
    body,
    inputs,
    dx,
    topSpeed(body, inputs, scene.duration),
  );
  return {
    ...body,
    spacing,
    channels,
    markers: attachMarkers(scene, body, inputs.position, spacing),
    warnings,
    grid: chooseGrid(scene, body, inputs, dx, dt * steps),
    dt,
    steps,
    damping: scene.damping ?? 0,
    controller: scene.controller ?? { type: "schedule" },
    inputs,
  };
}
