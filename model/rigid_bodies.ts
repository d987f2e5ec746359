/** The rigid bodies of a mesh. Each is a connected piece of the parts that are marked `rigid`. */

import { wrongField } from "../common/checks.ts";
import { count } from "../common/errors.ts";
import { LIMITS } from "../common/limits.ts";
import { dot, extent, joined, minus, pointAt, times, unit } from "../common/vectors.ts";
import { connectedGroups } from "../geometry/edges.ts";
import type { Scene } from "../scene/types.ts";
import { statedValues } from "./materials.ts";
import { cornersOfPart, type ModelMesh } from "./mesh.ts";
import type { ModelPart, RigidBody } from "./model.ts";

/** Where nothing soft moves, a rigid body at its top speed crosses this many cells in a substep. */
const TRAVEL = 0.03;

/** The node for which `distance` is greatest. */
function farthest(nodes: Int32Array, distance: (node: number) => number): number {
  const distances = Array.from(nodes, distance);
  return nodes[distances.reduce((best, each, k) => each > distances[best] ? k : best, 0)];
}

/** Two nodes at opposite ends, and in 3D the one that is farthest from their line. */
function anchorsOf(nodes: Int32Array, positions: Float64Array, dim: number): number[] {
  const arm = (from: number, to: number): number[] =>
    minus(pointAt(positions, to, dim), pointAt(positions, from, dim));
  const first = farthest(nodes, (node) => Math.hypot(...arm(nodes[0], node)));
  const second = farthest(nodes, (node) => Math.hypot(...arm(first, node)));
  const line = unit(arm(first, second));
  const third = farthest(nodes, (node) => {
    const own = arm(first, node);
    return Math.hypot(...minus(own, times(line, dot(own, line))));
  });
  return [first, second, third].slice(0, dim);
}

/** Leaves out a body that is held all over, as nothing more is needed to keep its shape. */
export function rigidBodiesOf(
  parts: readonly ModelPart[],
  mesh: ModelMesh,
  dim: number,
): RigidBody[] {
  const rigid = parts.filter((part) => part.rigid);
  for (const { name, actuators } of rigid) {
    if (actuators.length === 0) continue;
    const cure = 'To drive it, give "clamps" one with this "part" and some "motors"';
    throw wrongField(["parts", name, "actuator"], `cannot deform a rigid part. ${cure}`);
  }
  const corners = joined(rigid.map((part) => cornersOfPart(mesh, part, dim)));
  const owners = rigid.flatMap(({ name, count }) => Array<string>(count).fill(name));
  const pieces: { part: string; nodes: Set<number> }[] = [];
  connectedGroups(corners, 2 ** dim, mesh.pinned.length).forEach((piece, element) => {
    pieces[piece] ??= { part: owners[element], nodes: new Set() };
    for (const node of pointAt(corners, element, 2 ** dim)) pieces[piece].nodes.add(node);
  });
  if (pieces.length > LIMITS.rigidBodies) {
    const limit = `the limit is ${count(LIMITS.rigidBodies)}. Use the solver "mpm" for grains`;
    throw wrongField(["parts"], `there are ${count(pieces.length)} rigid bodies, and ${limit}`);
  }
  return pieces.flatMap(({ part, nodes: own }) => {
    const nodes = Int32Array.from(own).sort();
    if (nodes.every((node) => mesh.pinned[node])) return [];
    return { part, nodes, anchors: anchorsOf(nodes, mesh.nodes, dim) };
  });
}

/**
 * The longest substep that rigid bodies allow. They take that of the soft parts, if any of those
 * can move. Otherwise it must resolve their impacts, at `topSpeed` or at crossing the scene.
 */
export function rigidSubstepOf(
  scene: Scene,
  parts: readonly ModelPart[],
  mesh: ModelMesh,
  spacing: number,
  topSpeed: number,
): number {
  const dim = mesh.nodes.length / mesh.pinned.length;
  const moving = parts.filter((part) =>
    cornersOfPart(mesh, part, dim).some((node) => !mesh.pinned[node])
  );
  if (moving.length === 0 || moving.some(({ rigid }) => !rigid)) return Infinity;
  const { min, max } = extent(mesh.nodes, dim);
  const duration = scene.duration ?? (scene.dt ?? Infinity) * (scene.steps ?? 1);
  return TRAVEL * spacing / Math.max(topSpeed, Math.hypot(...minus(max, min)) / duration);
}

/** Warns of each rigid part that is given a stiffness of its own. */
export function unusedStiffness({ parts }: Scene): string[] {
  return Object.entries(parts).flatMap(([name, { rigid, material }]) => {
    const isStated = Object.keys(statedValues(material)).length > 0 || material?.relativeStiffness;
    if (!rigid || !isStated) return [];
    const problem = 'only "density" has any effect, as the part is rigid. Leave the rest out';
    return wrongField(["parts", name, "material"], problem).message;
  });
}
