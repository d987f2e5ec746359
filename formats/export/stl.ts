/** A robot's shape at rest, as a closed binary STL. */

import { PliantError } from "../../common/errors.ts";
import { cross, dot, minus, product, sum, unit } from "../../common/vectors.ts";
import { boundsOf, sides } from "../../report/bounds.ts";
import { solidParticles } from "../../report/solid.ts";
import type { Recording } from "../../simulator/recording.ts";
import { contour, type Isosurface } from "./contour.ts";
import { cloudOf, densityOf, latticeAround } from "./density.ts";
import { checkSize, EXPORT_LIMITS } from "./limits.ts";

/** Up to this many particles, the surface is found on cells of half their spacing. */
const FINE_GRID_PARTICLES = 8_000;

/** Calls `visit` with each triangle's corners and its normal, as long as twice its area. */
function eachTriangle(
  { points, corners }: Isosurface,
  visit: (triangle: number[][], normal: number[]) => void,
): void {
  for (let at = 0; at < corners.length; at += 3) {
    const triangle = corners.slice(at, at + 3).map((v) => points.slice(3 * v, 3 * v + 3));
    visit(triangle, cross(minus(triangle[1], triangle[0]), minus(triangle[2], triangle[0])));
  }
}

function enclosedVolume(surface: Isosurface): number {
  let volume = 0;
  eachTriangle(surface, ([corner], normal) => volume += dot(corner, normal) / 6);
  return volume;
}

function encode(surface: Isosurface): Uint8Array {
  const triangles = surface.corners.length / 3;
  const bytes = new Uint8Array(84 + 50 * triangles);
  const view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode("Pliant shape, version 1"));
  view.setUint32(80, triangles, true);
  let at = 84;
  eachTriangle(surface, (triangle, normal) => {
    unit(normal).concat(...triangle).forEach((x, i) => view.setFloat32(at + 4 * i, x, true));
    at += 50;
  });
  return bytes;
}

/**
 * The surface around the particles that are at least half full, in the first frame. A 2D shape is
 * extruded by `thickness`: by default, a fifth of its shorter side.
 */
export function stlOf(
  recording: Recording,
  { without = [], thickness }: { without?: readonly string[]; thickness?: number } = {},
): Uint8Array {
  const particles = solidParticles(recording, 0.5, without).flat();
  if (particles.length === 0) {
    throw new PliantError("The STL would be empty, as every part is emptied or left out.");
  }
  const cloud = cloudOf(recording, particles);
  const { dim, widths, positions } = cloud;
  const volume = sum(particles.map((p) => widths[p] ** dim));
  const spacing = (volume / particles.length) ** (1 / dim);
  const lattice = latticeAround(
    cloud,
    particles.length > FINE_GRID_PARTICLES ? spacing : spacing / 2,
  );
  const cure = "Use a wider spacing, or leave out parts";
  checkSize("grid nodes for an STL", product(lattice.nodes), EXPORT_LIMITS.nodes, cure);
  const density = densityOf(cloud, lattice);
  const depth = dim === 3
    ? 1
    : thickness ?? (Math.min(...sides(boundsOf(dim, [positions]))) + spacing) / 5;
  const surfaceAt = (level: number): Isosurface =>
    contour(
      density,
      level,
      depth,
      (n) => checkSize("or more triangles", n, EXPORT_LIMITS.triangles, cure),
    );

  // Smoothing rounds off corners and thins slender parts, so bisect for the level at which the
  // surface encloses the particles' volume.
  let [low, high] = [0, 1];
  for (let level = 0.5, tries = 1;; tries++, level = (low + high) / 2) {
    const surface = surfaceAt(level);
    const excess = enclosedVolume(surface) / (volume * depth) - 1;
    if (Math.abs(excess) < 0.005 || tries === 12) return encode(surface);
    if (excess > 0) low = level;
    else high = level;
  }
}
