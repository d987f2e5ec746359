/** Catches a mesh in millimetres in a scene in metres. Mesh files do not state their unit. */

import { wrongField } from "../common/checks.ts";
import { brief, count } from "../common/errors.ts";
import { LIMITS } from "../common/limits.ts";
import { largest, minus } from "../common/vectors.ts";
import type { Scene } from "../scene/types.ts";
import type { Region } from "./rays.ts";

/** No soft robot is this many metres long, and nearly all are at least this many millimetres. */
const SUSPICIOUS_LENGTH = 5;

/** Refuses a mesh that the rest of the scene shows to be 1,000 times too large, or warns of it. */
export function checkMeshUnits(
  scene: Scene,
  regions: ReadonlyMap<string, Omit<Region, "tracer">>,
  spacing: number,
  spacingGiven: boolean,
): string[] {
  const sizeOf = ({ min, max }: Omit<Region, "tracer">): number => largest(minus(max, min));
  const warnings: string[] = [];
  const smallest = Math.min(...[...regions.values()].map(sizeOf));
  for (const [name, region] of regions) {
    const { shape, material } = scene.parts[name];
    const size = sizeOf(region);
    if (shape.type !== "mesh" || size < SUSPICIOUS_LENGTH) continue;
    const doubt = (sign: string, otherwise: string): Error =>
      wrongField(
        ["parts", name, "shape"],
        `the mesh is ${brief(size)} long, ${sign}. It seems to be in millimetres, read as ` +
          `metres: give it a scale of 0.001. If its size is right, ${otherwise}`,
      );
    const particles = region.volume / spacing ** 3;
    const inMetres = size / 1000 / spacing;
    if (particles > LIMITS.particles && inMetres >= 2 && particles / 1e9 <= LIMITS.particles) {
      const sign = `which at a spacing of ${brief(spacing)} is about ${count(particles)} ` +
        `particles, and the limit is ${count(LIMITS.particles)}`;
      throw doubt(sign, "use a wider spacing");
    }
    if (!spacingGiven && size > 100 * smallest && smallest < 2) {
      throw doubt(`and another part only ${brief(smallest)}`, "state the spacing");
    }
    // Only kilograms and metres put the density of a solid in this range.
    const density = material?.density ?? scene.material?.density ?? 0;
    if (density < 100 || density > 25_000) continue;
    if (!spacingGiven && Math.abs(Math.hypot(...scene.gravity ?? []) - 9.85) < 0.2) {
      throw doubt("while the density and gravity are in SI units", "state the spacing");
    }
    warnings.push(doubt("while the density is in SI units", "ignore this").message);
  }
  return warnings;
}
