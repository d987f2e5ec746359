/** Holds the material that starts in or on a scene's pinned regions, wherever the grid falls. */

import type { Path } from "../../common/description.ts";
import { dot, minus, product, unit } from "../../common/vectors.ts";
import type { Scene, Vector } from "../../scene/types.ts";
import type { PlainObstacle } from "../obstacles.ts";
import { inFrame, type Solid, solidInFrame, solidOf } from "../solids.ts";
import type { Frame } from "./frames.ts";
import { senseOf } from "./grid.ts";
import { misfitOf, type Tangent } from "./targets.ts";
import type { Voxels } from "./voxels.ts";
import { attach, type BlockBoundary, type Elements, faceCorners } from "./welding.ts";

/** A pinned region, in a group's frame. */
export interface FramedClamp {
  /** Its flat faces. */
  faces: Tangent[];
  /** The signed distance from a point to it, negative inside. */
  distance(point: ArrayLike<number>): number;
}

/** A node this many spacings from a region is on it. */
const TOUCHING = 1e-3;

function solidClamp({ centre, axes, size, roundFrom }: Solid): FramedClamp {
  if (roundFrom === 0) {
    return {
      faces: [],
      distance: (point) => Math.hypot(...centre.map((x, k) => point[k] - x)) - size[0] / 2,
    };
  }
  const middles = inFrame(centre, axes);
  return {
    faces: axes.flatMap((normal, k) =>
      [-0.5, 0.5].map((side) => ({ normal, offset: middles[k] + side * size[k] }))
    ),
    distance(point) {
      let farthest = -Infinity;
      let squares = 0;
      for (let k = 0; k < axes.length; k++) {
        const outside = Math.abs(dot(axes[k], point) - middles[k]) - size[k] / 2;
        farthest = Math.max(farthest, outside);
        squares += Math.max(outside, 0) ** 2;
      }
      return farthest > 0 ? Math.sqrt(squares) : farthest;
    },
  };
}

/** A region that holds material, and the field of the scene that gives it. */
export interface HeldRegion {
  shape: PlainObstacle;
  path: Path;
}

/** The scene's pinned regions, and then those of its named clamps that have one. */
export function heldRegionsOf({ pinned = [], clamps = {} }: Scene): HeldRegion[] {
  return [
    ...pinned.map((shape, k) => ({ shape, path: ["pinned", k] })),
    ...Object.entries(clamps)
      .flatMap(([name, { region }]) =>
        region ? { shape: region, path: ["clamps", name, "region"] } : []
      ),
  ];
}

export function clampIn(frame: Frame, { shape, path }: HeldRegion): FramedClamp {
  if (shape.type !== "plane") return solidClamp(solidInFrame(solidOf(shape, [...path]), frame));
  const normal = inFrame(unit(shape.normal), frame);
  const offset = dot(unit(shape.normal), shape.point);
  return { faces: [{ normal, offset }], distance: (point) => dot(normal, point) - offset };
}

/** Where the clamps have faces that are square to an axis, leaving out those far from a box. */
export function clampPlanes(
  clamps: FramedClamp[],
  min: Vector,
  max: Vector,
  axis: number,
): number[] {
  const middle = min.map((low, k) => (low + max[k]) / 2);
  return clamps.filter((clamp) => clamp.distance(middle) <= Math.hypot(...minus(max, middle)))
    .flatMap(({ faces }) => faces)
    .filter(({ normal }) => Math.abs(normal[axis]) > 1 - 1e-8)
    .map(({ normal, offset }) => (offset - dot(normal, middle.with(axis, 0))) / normal[axis]);
}

/** The direction in which the distance from a clamp grows. */
function normalAt(clamp: FramedClamp, point: Vector, spacing: number): number[] {
  const step = 1e-5 * spacing;
  const slope = point.map((x, k) =>
    clamp.distance(point.with(k, x + step)) - clamp.distance(point.with(k, x - step))
  );
  return slope.some((x) => x !== 0) ? unit(slope) : slope;
}

/** Where a clamp ends on the way from a point inside it to one outside. */
function exitBetween(clamp: FramedClamp, inside: Vector, outside: Vector): Vector {
  for (let halving = 0; halving < 30; halving++) {
    const middle = inside.map((x, k) => (x + outside[k]) / 2);
    if (clamp.distance(middle) <= 0) inside = middle;
    else outside = middle;
  }
  return inside;
}

/**
 * Holds the elements whose centres are in a clamp, and adds the clamp's surface to the boundary, so
 * that the last held nodes will be moved onto it. `pinned` marks the nodes that this clamp holds.
 */
export function holdElements(
  clamp: FramedClamp,
  all: FramedClamp[],
  { voxels, block, boundary }: { voxels: Voxels; block: Elements; boundary: BlockBoundary },
  pinned: Uint8Array,
): void {
  const { grid } = voxels;
  const { dim, corners } = block;
  const faces = faceCorners(dim);
  block.cells.forEach((cell, element) => {
    const centre = grid.centreOf(cell);
    const depth = -clamp.distance(centre);
    if (depth < 0) return;
    faces.forEach((own, face) => {
      const nodes = own.map((corner) => corners[(element << dim) + corner]);
      for (const node of nodes) pinned[node] = 1;
      if (depth > 2 * grid.spacing || !voxels.isJoined(cell, face)) return;
      const next = grid.centreOf(grid.beyond(cell, face));
      if (all.some((each) => each.distance(next) <= 0)) return;
      const point = exitBetween(clamp, centre, next);
      const normal = normalAt(clamp, point, grid.spacing);
      if (normal.some((x) => x !== 0)) {
        attach(boundary.interfaces, nodes, { point, normal, beyond: 0 });
      }
    });
  });
}

/** The point of an element at local coordinates from 0 to 1. */
function pointIn(corners: Vector[], local: Vector): number[] {
  const weights = corners.map((_, c) => product(local.map((t, k) => c >> k & 1 ? t : 1 - t)));
  return local.map((_, k) => corners.reduce((x, corner, c) => x + weights[c] * corner[k], 0));
}

/** Whether a clamp comes within `slack` of the element that has these corners. */
function reaches(clamp: FramedClamp, corners: Vector[], slack: number): boolean {
  let local: Vector = corners[0].map(() => 0.5);
  const centre = pointIn(corners, local);
  const radius = Math.max(...corners.map((corner) => Math.hypot(...minus(corner, centre))));
  let least = clamp.distance(centre);
  // Each round steps half as far towards the clamp, until it is reached or is out of reach.
  for (let step = 0.5; least > slack && least <= 4 * step * radius; step /= 2) {
    for (let face = 0; face < 2 * local.length; face++) {
      const moved = local[face >> 1] + senseOf(face) * step;
      const trial = local.with(face >> 1, Math.min(Math.max(moved, 0), 1));
      const distance = clamp.distance(pointIn(corners, trial));
      if (distance >= least) continue;
      least = distance;
      local = trial;
    }
  }
  return least <= slack;
}

/**
 * The nodes that are in or on a clamp. One that was kept off the surface stands for it nonetheless.
 */
export function nodesOn(
  clamp: FramedClamp,
  { dim, spacing, nodes }: Elements,
  targets: Map<number, Tangent[]>,
): number[] {
  const found: number[] = [];
  for (let node = 0; node < nodes.length / dim; node++) {
    const position = nodes.subarray(dim * node, dim * (node + 1));
    const distance = clamp.distance(position);
    if (distance > spacing) continue;
    if (distance <= TOUCHING * spacing + misfitOf(position, targets.get(node))) found.push(node);
  }
  return found;
}

/**
 * Holds the nodes that are in or on a clamp, once they have been moved. Where the clamp slips
 * between the nodes of an element, it holds the nearest.
 */
export function holdNodes(
  clamp: FramedClamp,
  block: Elements,
  targets: Map<number, Tangent[]>,
  pinned: Uint8Array,
): void {
  const { dim, spacing, cells, corners, nodes } = block;
  const slack = TOUCHING * spacing;
  const positionOf = (node: number): Float64Array => nodes.subarray(dim * node, dim * (node + 1));
  const distances = Float64Array.from(pinned, (_, node) => clamp.distance(positionOf(node)));
  const touching = nodesOn(clamp, block, targets);
  for (const node of touching) pinned[node] = 1;
  let holds = touching.length > 0;

  const before = pinned.slice();
  for (let element = 0; element < cells.length; element++) {
    if (distances[corners[element << dim]] > 3 * spacing) continue;
    const own = Array.from(corners.subarray(element << dim, element + 1 << dim));
    if (holds && own.some((node) => before[node])) continue;
    if (!reaches(clamp, own.map((node) => Array.from(positionOf(node))), slack)) continue;
    const least = Math.min(...own.map((node) => distances[node]));
    for (const node of own) if (distances[node] <= least + slack) pinned[node] = 1;
    holds = true;
  }
}
