/** Measures the walls of a robot, and the gaps between them, along rays through all its parts. */

import { largest, minus, type Vector } from "../common/vectors.ts";
import { boundsAround, boxesMeet } from "./bounds.ts";
import { clustersOf } from "./clusters.ts";
import { type Beam, columnsOf, type Hit, type Region, surveyBeam } from "./rays.ts";
import { type Slab, thicknessBetween } from "./survey.ts";

/** In 3D this gives about 3,000 rays along each axis. */
const COARSENESS = 2;

/** Solid parts that follow each other along a ray. */
export interface Wall extends Slab {
  /** Each part's index, and its share of the thickness. The thickest comes first. */
  plies: { part: number; share: number }[];
  /** The fillings that lie against it. A wall with none stands free. */
  fillings: number[];
}

/** Empty space between two solid parts, which may be the same one. */
export interface Gap extends Slab {
  parts: [number, number];
  /** A point in it. */
  place: Vector;
}

export interface Layers {
  walls: Wall[];
  gaps: Gap[];
  /** [part]: half the area of its surface. */
  halfAreas: number[];
}

/** Where a ray passes through a part. */
interface Passage {
  part: number;
  enter: Hit;
  leave: Hit;
}

/** Adds what one ray crosses to `found`. `point` is on the ray, and `sliver` a length that is none. */
function readRay(
  passages: Passage[],
  { w, side, strips }: Beam,
  point: Vector,
  isFilling: readonly boolean[],
  sliver: number,
  found: Layers,
): void {
  const section = side[0] * side[1] / strips.length;
  const slabOf = (enter: Hit, leave: Hit): Slab | undefined => {
    const thickness = thicknessBetween(enter, leave, w);
    if (thickness !== undefined) return { thickness, area: section * Math.abs(enter.normal[w]) };
  };
  const abut = (a?: Passage, b?: Passage): boolean =>
    !!a && !!b && b.enter.at - a.leave.at < sliver;
  let first = 0;
  passages.forEach((passage, i) => {
    const { part, enter, leave } = passage;
    const next = passages[i + 1];
    found.halfAreas[part] += section * Math.abs(enter.normal[w]);
    if (!isFilling[part] && abut(passage, next) && !isFilling[next.part]) return;
    const solids = passages.slice(first, i + 1);
    const before = passages[first - 1];
    first = i + 1;
    if (isFilling[part]) return;

    const wall = slabOf(solids[0].enter, leave);
    const length = leave.at - solids[0].enter.at;
    const plies = solids.map(({ part, enter, leave }) => ({
      part,
      share: (leave.at - enter.at) / length,
    }));
    const fillings = [
      abut(before, solids[0]) ? before.part : [],
      abut(passage, next) ? next.part : [],
    ];
    if (wall) {
      found.walls.push({
        ...wall,
        plies: plies.sort((a, b) => b.share - a.share),
        fillings: fillings.flat(),
      });
    }
    const gap = next && !abut(passage, next) && !isFilling[next.part] && slabOf(leave, next.enter);
    if (!gap) return;
    const place = point.with(w, (leave.at + next.enter.at) / 2);
    found.gaps.push({ ...gap, parts: [part, next.part], place });
  });
}

/**
 * Traces the regions, which are keyed by their parts' indices and must not overlap. Gaps wider than
 * `reach` may be missed.
 */
export function layersOf(
  regions: ReadonlyMap<number, Region>,
  isFilling: readonly boolean[],
  reach: number,
): Layers {
  const found: Layers = { walls: [], gaps: [], halfAreas: isFilling.map(() => 0) };
  const areNear = (a: number, b: number): boolean =>
    boxesMeet(regions.get(a)!, regions.get(b)!, reach);
  for (const parts of clustersOf(regions.keys(), areNear)) {
    const members = parts.map((part) => regions.get(part)!);
    const bounds = boundsAround(members);
    const dim = bounds.min.length;
    const sliver = 1e-5 * largest(minus(bounds.max, bounds.min));
    for (let w = 0; w < dim; w++) {
      const beam = surveyBeam(bounds, w, COARSENESS);
      const tracers = members.map((region) => region.tracer(beam));
      for (const column of columnsOf(beam)) {
        const traced = tracers.map((trace) => trace(column));
        for (const ray of beam.strips.keys()) {
          const passages: Passage[] = [];
          traced.forEach((rays, k) => {
            const hits = rays?.[ray] ?? [];
            for (let h = 0; h < hits.length; h += 2) {
              if (hits[h + 1].at - hits[h].at < sliver) continue;
              passages.push({ part: parts[k], enter: hits[h], leave: hits[h + 1] });
            }
          });
          if (passages.length === 0) continue;
          passages.sort((a, b) => a.enter.at - b.enter.at);
          const point = bounds.min.map((_, axis) => (axis === beam.u ? column.u : column.v)[ray]);
          readRay(passages, beam, point, isFilling, sliver, found);
        }
      }
    }
  }
  return found;
}
