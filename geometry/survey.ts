/** Measures a region before it is filled. */

import { dot, largest, minus } from "../common/vectors.ts";
import { columnsOf, type Region, surveyBeam } from "./rays.ts";

/** Walls that make up less of the surface than this are details, and are not counted. */
const DETAIL = 0.05;

export interface Survey {
  /** Good to a few percent. */
  volume: number;
  /** Half the surface: the area of a sheet, or in 2D the length of a line. */
  sheet: number;
  /** The least distance through the material between faces that lie back to back, or Infinity. */
  wall: number;
}

export function survey(region: Region): Survey {
  const dim = region.min.length;
  const walls: { thickness: number; area: number }[] = [];
  const sliver = 1e-5 * largest(minus(region.max, region.min));
  let volume = 0;
  let sheet = 0;
  for (let w = 0; w < dim; w++) {
    const beam = surveyBeam(region, w);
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
          const slant = Math.abs(normal[w]);
          const area = section * slant;
          sheet += area;
          if (Math.abs(dot(normal, hits[h + 1].normal)) < 0.8 || slant < 0.55) continue;
          walls.push({ thickness: length * slant, area });
        }
      }
    }
  }
  let thinner = 0;
  const wall = walls.sort((a, b) => a.thickness - b.thickness)
    .find(({ area }) => (thinner += area) > DETAIL * sheet);
  return { volume: volume || region.volume, sheet, wall: wall?.thickness ?? Infinity };
}
