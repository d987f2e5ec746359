/** Estimates a region's volume, surface and wall thickness, from which a spacing is chosen. */

import { dot, largest, minus } from "../common/vectors.ts";
import { columnsOf, type Hit, type Region, surveyBeam } from "./rays.ts";

/** The thinnest walls, up to this fraction of the surface, are details and are not counted. */
const IGNORED_WALL_FRACTION = 0.05;

export interface Survey {
  /** The volume, accurate to a few percent. */
  volume: number;
  /** Half the surface area. For a thin sheet that is its area, and in 2D a line's length. */
  halfArea: number;
  /** The least distance through the material between faces that lie back to back, or Infinity. */
  wall: number;
}

/** The distance between two faces that a ray along `w` crosses, if they lie parallel and face it. */
export function thicknessBetween(enter: Hit, leave: Hit, w: number): number | undefined {
  const slant = Math.abs(enter.normal[w]);
  if (Math.abs(dot(enter.normal, leave.normal)) < 0.8 || slant < 0.55) return undefined;
  return (leave.at - enter.at) * slant;
}

/** A wall or a gap, where one ray crosses it. */
export interface Slab {
  thickness: number;
  /** The area that the ray stands for. */
  area: number;
}

/** Going through the slabs from the least `measure` up, the one at which their areas pass `area`. */
export function slabPast<T extends Slab>(
  slabs: readonly T[],
  area: number,
  measure: (slab: T) => number,
): T | undefined {
  let passed = 0;
  return slabs.toSorted((a, b) => measure(a) - measure(b)).find((slab) =>
    (passed += slab.area) > area
  );
}

/** The least thickness of some walls, details aside, on a surface of twice `halfArea`; or Infinity. */
export function thinnestOf(walls: readonly Slab[], halfArea: number): number {
  const wall = slabPast(walls, IGNORED_WALL_FRACTION * halfArea, ({ thickness }) => thickness);
  return wall?.thickness ?? Infinity;
}

export function survey(region: Region, coarseness = 1): Survey {
  const dim = region.min.length;
  const walls: Slab[] = [];
  const sliver = 1e-5 * largest(minus(region.max, region.min));
  let volume = 0;
  let halfArea = 0;
  for (let w = 0; w < dim; w++) {
    const beam = surveyBeam(region, w, coarseness);
    const trace = region.tracer(beam);
    const section = beam.side[0] * beam.side[1] / beam.strips.length;
    for (const column of columnsOf(beam)) {
      for (const hits of trace(column) ?? []) {
        for (let h = 0; h < hits.length; h += 2) {
          const length = hits[h + 1].at - hits[h].at;
          const { normal } = hits[h];
          volume += section * length / dim;
          if (length < sliver) continue;
          // Over all the axes, these weights add up to half the surface.
          const area = section * Math.abs(normal[w]);
          halfArea += area;
          const thickness = thicknessBetween(hits[h], hits[h + 1], w);
          if (thickness !== undefined) walls.push({ thickness, area });
        }
      }
    }
  }
  return { volume: volume || region.volume, halfArea, wall: thinnestOf(walls, halfArea) };
}
