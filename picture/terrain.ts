/** The part of terrain that a view shows: its profile in 2D, and its faces in 3D. */

import { pointAt } from "../common/vectors.ts";
import type { Bounds } from "../geometry/bounds.ts";
import { type Terrain, terrainSurface } from "../geometry/terrain/surface.ts";
import type { Vector } from "../scene/types.ts";
import { boundsOf, padded, sides } from "./bounds.ts";

/** A view with more faces than this gets a simpler surface, which keeps a report quick to turn. */
const MOST_FACES = 30_000;
/** That surface has this many vertices along the view's longest side. */
const SIMPLER_VERTICES = 120;

/** What is left of a polygon inside a box, by Sutherland and Hodgman's method. */
function clipped(polygon: Vector[], { min, max }: Bounds): Vector[] {
  const cut = (points: Vector[], axis: number, limit: number, side: number): Vector[] =>
    points.flatMap((from, k) => {
      const to = points[(k + 1) % points.length];
      const [a, b] = [from, to].map((point) => side * (point[axis] - limit));
      const kept = a <= 0 ? [from] : [];
      if ((a <= 0) === (b <= 0)) return kept;
      return [...kept, from.map((x, i) => i === axis ? limit : x + (to[i] - x) * a / (a - b))];
    });
  return min.reduce(
    (left, low, axis) => cut(cut(left, axis, low, -1), axis, max[axis], 1),
    polygon,
  );
}

/** The top of 2D terrain, from left to right. Its surface has these as its first row of vertices. */
function profileOf(shape: Terrain): Vector[] {
  const { vertices } = terrainSurface(shape);
  const profile: Vector[] = [];
  for (let at = 0; vertices[at + 2] === vertices[2]; at += 3) {
    profile.push([vertices[at], vertices[at + 1]]);
  }
  return profile;
}

/** The ground under some of a profile, within a box. */
function groundUnder(profile: Vector[], box: Bounds): Vector[] {
  const bottom = profile.reduce((low, [, y]) => Math.min(low, y), box.min[1]);
  return clipped([...profile, [profile.at(-1)![0], bottom], [profile[0][0], bottom]], box);
}

/** The outline of 2D terrain within a box. */
export function terrainOutline(shape: Terrain, box: Bounds): Vector[] {
  return groundUnder(profileOf(shape), box);
}

/** Convex polygons that fill that outline. */
export function terrainPieces(shape: Terrain, box: Bounds): Vector[][] {
  const profile = profileOf(shape);
  return profile.slice(1).flatMap((to, k) =>
    to[0] < box.min[0] || profile[k][0] > box.max[0] ? [] : [groundUnder([profile[k], to], box)]
  );
}

/** The first `count` triangles of terrain that may reach into a box. */
function trianglesNear(shape: Terrain, { min, max }: Bounds, count: number): Vector[][] {
  const { vertices, triangles } = terrainSurface(shape);
  const near: Vector[][] = [];
  for (let at = 0; at < 3 * count; at += 3) {
    const reaches = min.every((low, axis) => {
      const a = vertices[3 * triangles[at] + axis];
      const b = vertices[3 * triangles[at + 1] + axis];
      const c = vertices[3 * triangles[at + 2] + axis];
      return Math.max(a, b, c) >= low && Math.min(a, b, c) <= max[axis];
    });
    if (reaches) near.push([0, 1, 2].map((k) => pointAt(vertices, triangles[at + k], 3)));
  }
  return near;
}

/** Merges the vertices in each cell of a lattice, and drops the triangles that collapse. */
function simplified(triangles: Vector[][], cell: number): Vector[][] {
  const kept = new Map<string, Vector>();
  const merged = (point: Vector): Vector => {
    const key = point.map((x) => Math.floor(x / cell)).join();
    if (!kept.has(key)) kept.set(key, point);
    return kept.get(key)!;
  };
  return triangles.map((corners) => corners.map(merged)).filter((all) => new Set(all).size === 3);
}

/** The upright faces that close the ground under a polygon, where a box's sides have cut it. */
function sectionsUnder(polygon: Vector[], { min, max }: Bounds): Vector[][] {
  return polygon.flatMap((from, k) => {
    const to = polygon[(k + 1) % polygon.length];
    const isCut = [0, 2].some((axis) =>
      from[axis] === to[axis] && (from[axis] === min[axis] || from[axis] === max[axis])
    );
    return isCut ? [[to, from, from.with(1, min[1]), to.with(1, min[1])]] : [];
  });
}

/** Lists each corner of some polygons once. Corners are rounded to `step`, which shortens a report. */
function indexed(polygons: Vector[][], step: number): [Vector[], number[][]] {
  const digits = Math.min(Math.max(Math.ceil(-Math.log10(step)), 0), 100);
  const points: Vector[] = [];
  const numbers = new Map<string, number>();
  const numberOf = (corner: Vector): number => {
    const point = corner.map((x) => Number(x.toFixed(digits)));
    const key = point.join();
    if (!numbers.has(key)) numbers.set(key, points.push(point) - 1);
    return numbers.get(key)!;
  };
  return [points, polygons.map((polygon) => polygon.map(numberOf))];
}

/** The surface of 3D terrain within a box, as points and convex faces. */
export function terrainFaces(shape: Terrain, box: Bounds): [Vector[], number[][]] {
  const { triangles, isOpen } = terrainSurface(shape);
  const cell = Math.max(...sides(box)) / SIMPLER_VERTICES;
  // Merged vertices move by up to a cell, and the surface must still reach the box's sides.
  const near = trianglesNear(shape, padded(box, cell), triangles.length / 3);
  const polygons = (near.length > MOST_FACES ? simplified(near, cell) : near)
    .map((triangle) => clipped(triangle, box));
  const sections = isOpen ? polygons.flatMap((polygon) => sectionsUnder(polygon, box)) : [];
  return indexed([...polygons, ...sections], 1e-4 * Math.min(...sides(box)));
}

/** The points of terrain that belong in a view of `motion`: those of the ground below and near it. */
export function terrainLandmarks(shape: Terrain, motion: Bounds): Vector[] {
  const size = Math.max(...sides(motion));
  const near = padded(motion, size / 4);
  near.min[1] = motion.min[1] - size;
  const dim = near.min.length;
  const box = dim === 3 ? near : { min: [...near.min, -Infinity], max: [...near.max, Infinity] };
  const points = trianglesNear(shape, box, terrainSurface(shape).own)
    .flatMap((triangle) => clipped(triangle.map((point) => point.slice(0, dim)), near));
  const { min, max } = boundsOf(dim, points);
  return points.length > 0 ? [min, max] : [];
}
