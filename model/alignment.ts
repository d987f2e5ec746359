/**
 * Lines MPM's grid up with what holds the robot. A collider acts only on the nodes in it, so a clamp
 * whose face lies between two rows lets a beam bend from too far back.
 */

import { wrongField } from "../common/checks.ts";
import { brief } from "../common/errors.ts";
import { extent, largest, zeros } from "../common/vectors.ts";
import { type Bounds, overlap, overlapAlong, withEnds } from "../geometry/bounds.ts";
import { asBox } from "../geometry/obstacles.ts";
import type { Grid, Scene } from "../scene/types.ts";
import type { StatedCollider } from "./colliders.ts";
import { chooseGrid } from "./grid.ts";
import type { Model, SceneInputs } from "./model.ts";

/** A particle that abuts a face is about half a spacing from it. */
const ABUTTING = 0.6;
/** If a face cuts through material, the particles on each side are within this many spacings of it. */
const CUTTING = 1.01;
/** A row this many cells from a clamp's face lets a stout beam sag about a tenth more. */
const MOST_OFFSET = 0.2;

/** A face of a sticky collider from which the robot sticks out. */
export interface Root {
  axis: number;
  /** Where along that axis a row of nodes should lie. */
  row: number;
  /** The particles that touch it from outside. */
  particles: number;
  path: PropertyKey[];
}

function particlesIn({ min, max }: Bounds, position: Float64Array): number {
  const dim = min.length;
  let inside = 0;
  for (let at = 0; at < position.length; at += dim) {
    let k = 0;
    while (k < dim && position[at + k] > min[k] && position[at + k] < max[k]) k++;
    if (k === dim) inside++;
  }
  return inside;
}

/** The particles that touch a face of a box from outside, and that none of the `others` holds. */
function particlesOn(
  box: Bounds,
  axis: number,
  outward: -1 | 1,
  others: readonly Bounds[],
  position: Float64Array,
  spacing: number,
): number {
  const face = outward < 0 ? box.min[axis] : box.max[axis];
  if (!Number.isFinite(face)) return 0;
  const layerTo = (spacings: number): Bounds => {
    const end = face + outward * spacings * spacing;
    return withEnds(box, axis, Math.min(face, end), Math.max(face, end));
  };
  const cuts = particlesIn(layerTo(-CUTTING), position) > 0;
  const layer = layerTo(cuts ? CUTTING : ABUTTING);
  const held = others.flatMap((other) => overlap(layer, other) ?? []);
  return particlesIn(layer, position) - largest(held.map((each) => particlesIn(each, position)));
}

/** All the roots, the widest first. */
export function rootsOf(
  stated: readonly StatedCollider[],
  position: Float64Array,
  spacing: number,
  dx: number,
): Root[] {
  const sticky = stated.filter(({ collider }) => collider.sticky && asBox(collider.shape));
  const boxes = sticky.map(({ collider }) => asBox(collider.shape)!);
  const roots: Root[] = [];
  boxes.forEach((box, i) => {
    const { path } = sticky[i];
    for (const [axis, low] of box.min.entries()) {
      const high = box.max[axis];
      // A pinned part that is no thicker than a cell is held most evenly through its middle.
      const isSlim = path[0] === "parts" && high - low <= dx * (1 + 1e-9);
      for (const outward of [-1, 1] as const) {
        const particles = particlesOn(box, axis, outward, boxes.toSpliced(i, 1), position, spacing);
        const row = isSlim ? (low + high) / 2 : outward < 0 ? low : high;
        if (particles > 0) roots.push({ axis, row, particles, path });
      }
    }
  });
  return roots.sort((a, b) => b.particles - a.particles);
}

/** The flat surface onto which the robot falls, or that is under it if there is no gravity. */
function groundOf(
  stated: readonly StatedCollider[],
  { position, gravity }: SceneInputs,
  spacing: number,
): { axis: number; level: number } | undefined {
  // The plain anchor already suits a floor.
  if (stated.every(({ path, isClamp }) => isClamp || path[0] === "floor")) return undefined;
  const robot = extent(position, gravity.length);
  const pull = largest(gravity);
  const axis = pull > 0 ? gravity.findIndex((g) => Math.abs(g) === pull) : 1;
  const falls = gravity[axis] <= 0;
  const surfaces = stated.filter(({ isClamp }) => !isClamp).flatMap(({ collider }) => {
    const box = asBox(collider.shape);
    if (!box || robot.min.some((_, k) => k !== axis && overlapAlong(box, robot, k) < 0)) return [];
    const level = falls ? box.max[axis] : box.min[axis];
    const drop = falls ? robot.min[axis] - level : level - robot.max[axis];
    return drop > -spacing ? [{ axis, level, drop }] : [];
  });
  return surfaces.sort((a, b) => a.drop - b.drop)[0];
}

/** How many cells `x` is from the nearest of the rows that lie `dx` apart, one of them at `row`. */
function offsetFrom(row: number, x: number, dx: number): number {
  const cells = (x - row) / dx;
  return Math.abs(cells - Math.round(cells));
}

/** A point that lies on a node if the grid is laid out with no regard to clamps and colliders. */
function plainAnchor({ floor }: Scene, dim: number, dx: number): number[] {
  return zeros(dim).with(1, floor?.height ?? 0).map((x) => x - dx / 2);
}

/**
 * A point on which a node should lie. Along each axis, a row lies on the widest root. Failing that,
 * the ground lies between two rows, since a body comes to rest half a cell from the nodes that hold it.
 */
export function alignedAnchor(
  scene: Scene,
  stated: readonly StatedCollider[],
  roots: readonly Root[],
  inputs: SceneInputs,
  spacing: number,
  dx: number,
): number[] {
  const ground = groundOf(stated, inputs, spacing);
  return plainAnchor(scene, inputs.gravity.length, dx).map((plain, axis) => {
    const underGround = ground?.axis === axis ? ground.level - dx / 2 : plain;
    const row = roots.find((root) => root.axis === axis)?.row ?? underGround;
    return offsetFrom(plain, row, dx) < 1e-9 ? plain : row;
  });
}

/** The grid that a scene would have if it were not lined up with anything but its floor. */
export function unalignedGrid(scene: Scene, model: Model): Required<Grid> {
  const { dim, inputs, dt, steps, grid: { dx } } = model;
  return chooseGrid(scene, model, inputs, { dx, anchor: plainAnchor(scene, dim, dx) }, dt * steps);
}

/** Warns of the widest root that a chosen grid misses, because it lies on another. */
export function missedRoot(roots: readonly Root[], { origin, dx }: Required<Grid>): string[] {
  const offsetOf = ({ axis, row }: Root): number => offsetFrom(origin[axis], row, dx);
  const missed = roots.find((root) => offsetOf(root) > MOST_OFFSET);
  if (!missed) return [];
  const text = `has a face at ${brief(missed.row)} that lies ${brief(offsetOf(missed), 2)} cells ` +
    "from the grid's nodes, which are lined up with another clamp, so MPM holds the robot in " +
    'slightly the wrong place. Put the clamps a whole number of cells apart, or use "solver": "fem"';
  return [wrongField(missed.path, text).message];
}
