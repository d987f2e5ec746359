/** A robot's shape at rest, as a closed binary STL. */

import { PliantError } from "../../common/errors.ts";
import { product, sum } from "../../common/vectors.ts";
import type { Inputs, MeshedModel, Model } from "../../model/model.ts";
import { boundsOf, sides } from "../../picture/bounds.ts";
import { solidParticles } from "../../picture/solid.ts";
import type { Recording } from "../../simulator/recording.ts";
import { contour, type Isosurface } from "./contour.ts";
import { cloudOf, densityOf, latticeAround } from "../../picture/density.ts";
import { checkSize, EXPORT_LIMITS } from "./limits.ts";
import { morphedSurfaces } from "./surfaces.ts";
import { binaryStl, type Triangles, volumeWithin } from "./triangles.ts";

/** Up to this many particles, the surface is found on cells of half their spacing. */
const FINE_GRID_PARTICLES = 8_000;

/** The smooth surface around some particles in the first frame. A 2D one is extruded by `depth`. */
function surfaceAround(recording: Recording, particles: number[], depth: number): Triangles {
  const cloud = cloudOf(recording, particles);
  const { dim, widths } = cloud;
  const volume = sum(particles.map((p) => widths[p] ** dim));
  const spacing = (volume / particles.length) ** (1 / dim);
  const lattice = latticeAround(
    cloud,
    particles.length > FINE_GRID_PARTICLES ? spacing : spacing / 2,
  );
  const cure = "Use a wider spacing, or leave out parts";
  checkSize("grid nodes for an STL", product(lattice.nodes), EXPORT_LIMITS.nodes, cure);
  const density = densityOf(cloud, lattice);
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
    const excess = volumeWithin(surface) / (volume * depth) - 1;
    if (Math.abs(excess) < 0.005 || tries === 12) return surface;
    if (excess > 0) low = level;
    else high = level;
  }
}

/**
 * Which parts to leave out, and how far to extrude a 2D shape: by default, a fifth of its shorter
 * side.
 */
export interface StlOptions {
  without?: readonly string[];
  thickness?: number;
}

/** The particles that are at least half full, and the depth of their shape. */
function solidOf(
  recording: Recording,
  { without = [], thickness }: StlOptions,
): { particles: number[]; depth: number } {
  const particles = solidParticles(recording, 0.5, without).flat();
  if (particles.length === 0) {
    throw new PliantError("The STL would be empty, as every part is emptied or left out.");
  }
  const { dim, widths, positions } = cloudOf(recording, particles);
  const spacing = (sum(particles.map((p) => widths[p] ** dim)) / particles.length) ** (1 / dim);
  const depth = dim === 3
    ? 1
    : thickness ?? (Math.min(...sides(boundsOf(dim, [positions]))) + spacing) / 5;
  return { particles, depth };
}

/** The surface around the particles that are at least half full, in the first frame. */
export function stlOf(recording: Recording, options: StlOptions = {}): Uint8Array {
  const { particles, depth } = solidOf(recording, options);
  return binaryStl(surfaceAround(recording, particles, depth));
}

/**
 * The files of a run's shape, by name. With a morph, each part that is a mesh has a file of its own
 * too.
 */
export function stlFiles(
  model: Model,
  inputs: Inputs,
  recording: Recording,
  options: StlOptions,
): Record<string, Uint8Array> {
  if (!model.morph) return { "shape.stl": stlOf(recording, options) };
  const { particles, depth } = solidOf(recording, options);
  const { whole, parts } = morphedSurfaces(model as MeshedModel, inputs.morph, particles, depth);
  const files = { "shape.stl": binaryStl(whole) };
  return Object.assign(
    files,
    ...parts.map((surface, k) => {
      // The number keeps apart the names that differ only in what a file's name cannot hold.
      const name = model.parts[k].name.replace(/[^\w-]/g, "_").slice(0, 40);
      return surface && { [`shape_${k + 1}_${name}.stl`]: binaryStl(surface) };
    }),
  );
}
