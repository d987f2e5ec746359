/** Finds a shape's own axes, so that a rotated robot is meshed as well as an upright one. */

import { basis, cross, dot, largest, minus, sum, times, unit } from "../../common/vectors.ts";
import type { Vector } from "../../scene/types.ts";
import { columnsOf, type Hit, type Region, surveyBeam } from "../rays.ts";
import { frameAround } from "../solids.ts";

/** Orthonormal, right-handed axes. */
export type Frame = readonly Vector[];

/** A small piece of a surface, found by a ray. */
export interface Patch extends Hit {
  area: number;
}

/** Directions count as parallel or square to within this angle, in radians. */
const ANGLE = 2e-3;
/** The most patches by which a frame is judged. */
const MAX_PATCHES = 1500;

/** The scene's own axes. */
export function uprightFrame(dim: number): Frame {
  return Array.from({ length: dim }, (_, axis) => basis(dim, axis));
}

/** How much wider than usual the rays may be that survey a region only a few elements across. */
export function coarsenessFor({ min, max }: Region, spacing: number): number {
  const across = largest(minus(max, min)) / spacing;
  return across < 12 ? 4 : across < 32 ? 2 : 1;
}

/** Samples a surface by rays along `w`. Over all the axes, the areas add up to the surface's. */
export function patchesOf(region: Region, w: number, coarseness: number): Patch[] {
  const beam = surveyBeam(region, w, coarseness);
  const section = beam.side[0] * beam.side[1] / beam.strips.length;
  const trace = region.tracer(beam);
  const patches: Patch[] = [];
  for (const column of columnsOf(beam)) {
    for (const hits of trace(column) ?? []) {
      for (const { at, normal } of hits) {
        patches.push({ at, normal, area: section * Math.abs(normal[w]) });
      }
    }
  }
  return patches;
}

/** The normals that the most area shares, in either sense. */
function commonNormals(patches: Patch[], most: number): Vector[] {
  const bins = new Map<string, { normal: Vector; area: number }>();
  for (const { normal, area } of patches) {
    const sense = Math.sign(normal.find((x) => Math.abs(x) > 0.4)!);
    const key = normal.map((x) => Math.round(sense * x / ANGLE)).join();
    if (!bins.has(key)) bins.set(key, { normal, area: 0 });
    bins.get(key)!.area += area;
  }
  return [...bins.values()].sort((a, b) => b.area - a.area).slice(0, most).map((bin) => bin.normal);
}

/** Frames along the largest flat faces, and along the axis of a cylinder or an extrusion. */
function candidateFrames(patches: Patch[], dim: number): Frame[] {
  const normals = commonNormals(patches, 6);
  if (dim === 2) return normals.map(([x, y]) => [[x, y], [-y, x]]);
  const frames: Frame[] = [];
  const add = (a: Vector, b: Vector): number => frames.push([a, b, cross(a, b)]);
  const others = [1, 2, 3, 4].map((k) => patches[Math.floor(k * patches.length / 5)].normal);
  for (const normal of normals) {
    add(normal, frameAround(normal)[1]);
    for (const other of [...normals, ...others]) {
      const across = minus(other, times(normal, dot(other, normal)));
      if (Math.hypot(...across) > 0.2) add(normal, unit(across));
    }
  }
  return frames;
}

/** The axes in the order and the senses that are nearest to the scene's. */
function nearestToUpright(frame: Frame): Frame {
  const left = [...frame];
  const axes = frame.map((_, k) => {
    left.sort((a, b) => Math.abs(a[k]) - Math.abs(b[k]));
    const axis = left.pop()!;
    return times(axis, axis[k] < 0 ? -1 : 1);
  });
  const [x, y] = axes;
  return frame.length === 2 ? [x, [-x[1], x[0]]] : [x, y, cross(x, y)];
}

/** The frame whose axes lie in most of the regions' surface, or nothing if the scene's will do. */
export function frameOf(regions: Region[]): Frame | undefined {
  if (!regions.every((region) => region.inFrame)) return;
  const dim = regions[0].min.length;
  const upright = uprightFrame(dim);
  const all = regions.flatMap((region) => upright.flatMap((_, w) => patchesOf(region, w, 4)));
  const stride = Math.ceil(all.length / MAX_PATCHES);
  const patches = all.filter((_, k) => k % stride === 0);
  const area = sum(patches.map((patch) => patch.area));
  const scoreOf = (frame: Frame): number => {
    let score = 0;
    for (const { normal, area } of patches) {
      for (const axis of frame) if (Math.abs(dot(axis, normal)) < ANGLE) score += area;
    }
    return score;
  };
  let best: Frame | undefined;
  let toBeat = scoreOf(upright) + 0.05 * area;
  if (toBeat >= (dim - 1) * area) return;
  for (const frame of candidateFrames(patches, dim)) {
    const score = scoreOf(frame);
    if (score <= toBeat) continue;
    best = frame;
    toBeat = score;
  }
  return best && nearestToUpright(best);
}
