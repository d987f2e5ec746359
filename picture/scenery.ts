/** The shapes of colliders within a view. */

import { quoted } from "../common/errors.ts";
import { dot } from "../common/vectors.ts";
import type { Ball, Collider, Vector } from "../scene/types.ts";
import { type Bounds, overlap } from "../geometry/bounds.ts";
import { isTerrain } from "../geometry/terrain/surface.ts";
import { corners, crossings, heightAbove, inOrder, padded, sides } from "./bounds.ts";
import { lifted } from "./riders.ts";
import { axesOf, USUAL_CAMERA } from "./shared/camera.js";
import type { Prop } from "./types.ts";
import { terrainFaces, terrainOutline, terrainPieces } from "./terrain.ts";
import { hasDrawing, isFloor, isGround } from "./view.ts";

/** The number of points on each ring of a sphere. */
const RING = 48;

/** Points on a circle, or on a sphere ring by ring. */
function ballPoints({ centre, radius }: Ball): Vector[] {
  const circle = (count: number): Vector[] =>
    Array.from({ length: count }, (_, i) => 2 * Math.PI * i / count)
      .map((angle) => [Math.cos(angle), Math.sin(angle)]);
  const directions = centre.length === 2 ? circle(128) : circle(RING).slice(0, RING / 2 + 1)
    .flatMap(([y, r]) => circle(RING).map(([x, z]) => [r * x, y, r * z]));
  return directions.map((direction) => direction.map((d, axis) => centre[axis] + radius * d));
}

/** The corners of each face of a box, numbered as by `corners`. */
const BOX_FACES = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [
  1,
  5,
  7,
  3,
]];

/** The outline of a 2D collider, cut off well outside the view. */
function outline({ shape }: Collider, view: Bounds): Vector[] {
  if (!hasDrawing(shape)) return [];
  const around = padded(view, 2 * Math.max(...sides(view)));
  if (isTerrain(shape)) return terrainOutline(shape, around);
  if (shape.type === "ball") return ballPoints(shape);
  if (shape.type === "box") {
    const box = overlap(shape, around);
    return box ? inOrder(corners(box), 0, 1) : [];
  }
  const behind = corners(around).filter((corner) => heightAbove(shape, corner) <= 0);
  return inOrder([...behind, ...crossings(shape, around)], 0, 1);
}

/** Convex polygons that fill a 2D collider within the view. */
function convexPieces(collider: Collider, view: Bounds): Vector[][] {
  const { shape } = collider;
  if (!isTerrain(shape)) return [outline(collider, view)];
  return terrainPieces(shape, padded(view, Math.max(...sides(view))));
}

/** The surface of a 3D collider within the view, as points and convex faces. */
function surface(collider: Collider, view: Bounds): [Vector[], number[][]] {
  const { shape } = collider;
  if (!hasDrawing(shape)) return [[], []];
  if (isTerrain(shape)) return terrainFaces(shape, view);
  if (shape.type === "box") {
    const box = overlap(shape, view);
    return [box ? corners(box) : [], BOX_FACES];
  }
  if (shape.type === "ball") {
    const faces = Array.from({ length: RING * RING / 2 }, (_, i) => {
      const next = i - i % RING + (i + 1) % RING;
      return [i, next, next + RING, i + RING];
    });
    return [ballPoints(shape), faces];
  }
  // A wall that turns its back on the camera stands between it and the robot.
  if (!isFloor(collider) && dot(shape.normal, axesOf(USUAL_CAMERA)[2]) <= 0) return [[], []];
  const [u, v] = [0, 1, 2].sort((a, b) => Math.abs(shape.normal[a]) - Math.abs(shape.normal[b]));
  const points = inOrder(crossings(shape, view), u, v);
  return [points, [points.map((_, index) => index)]];
}

/** A collider within a view. */
export function propOf(collider: Collider, view: Bounds): Prop {
  const isFlat = view.min.length === 2;
  const polygons = isFlat ? convexPieces(collider, view) : [];
  let next = 0;
  const [points, faces] = isFlat
    ? [polygons.flat(), polygons.map((polygon) => polygon.map(() => next++))]
    : surface(collider, view);
  const triangles = faces.flatMap((face) =>
    face.slice(2).flatMap((last, k) => [face[0], face[k + 1], last])
  );
  return {
    points: Float32Array.from(points.flatMap(lifted)),
    triangles: Uint32Array.from(points.length > 0 ? triangles : []),
    border: Float32Array.from(isFlat ? outline(collider, view).flatMap(lifted) : []),
    isGround: !isFlat && isGround(collider),
  };
}

/** A sentence that names the types of collider which are left out of a picture, if there are any. */
export function undrawnNote(colliders: readonly Collider[]): string | undefined {
  const types = colliders.filter(({ shape }) => !hasDrawing(shape)).map(({ shape }) => shape.type);
  if (types.length === 0) return undefined;
  return `Colliders of type ${quoted(new Set(types))} act in the run, but are not drawn.`;
}
