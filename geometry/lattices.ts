/**
 * Chooses the particle spacing and the lattices on which a scene's solid parts are sampled. Boxes,
 * balls and cylinders get a lattice each. If there is any other shape, all parts share one.
 */

import { wrongField } from "../common/checks.ts";
import { brief, count } from "../common/errors.ts";
import { LIMITS } from "../common/limits.ts";
import { extent, minus, product, sum } from "../common/vectors.ts";
import { isSolidShape } from "../scene/listed_shapes.ts";
import type { Cells, Scene } from "../scene/types.ts";
import { cellsAround, fillRegion } from "./filling.ts";
import { checkMeshUnits } from "./mesh_units.ts";
import { estimateMesh } from "./meshes.ts";
import { type Region, without } from "./rays.ts";
import { regionOf } from "./regions.ts";
import { fill, latticeOf, type Solid, solidOf, volumeOf } from "./solids.ts";
import { type Survey, survey } from "./survey.ts";

/** What MPM needs to measure a robot's walls and gaps. */
export interface SampledShapes {
  /** What is left of each solid part when later ones have taken their place. */
  regions: Map<string, Region>;
  /** Whether the spacing was chosen from those shapes. */
  isChosen: boolean;
}

/** A plan for sampling the solid parts, whose cost is known before any particle is made. */
export interface Sampler {
  spacing: number;
  /** About how many particles the solid parts will have. */
  expected: number;
  warnings: string[];
  /** Left out for finite elements, whose mesher measures walls itself. */
  shapes?(): SampledShapes;
  /** The particles of a solid part. */
  fill(name: string): { position: Float64Array; volume: number | Float64Array };
}

/** The particle count that an automatic spacing aims for, by dimension. */
const USUAL_COUNT: Record<number, number> = { 2: 1500, 3: 6000 };
/** The most particles that an automatic spacing may give. */
const MAX_AUTO_COUNT = 200_000;
/** The most lattice cells in the box around the parts, at an automatic spacing. */
const MAX_AUTO_CELLS = 2 ** 24;
/** The most lattice cells in the box around a part, at any spacing. */
const MAX_CELLS = 2 ** 30;

/** Refuses more particles than the limit. */
export function checkCount(particles: number, spacing: number): void {
  if (particles <= LIMITS.particles) return;
  throw wrongField(
    ["spacing"],
    `${brief(spacing)} gives about ${count(particles)} particles, and the limit is ` +
      `${count(LIMITS.particles)}. Use a wider spacing, or check the parts' units`,
  );
}

/** Refuses a mesh that is far past the particle limit before mending it, which takes seconds. */
export function refuseHugeMeshes(scene: Scene, spacing: number): void {
  for (const [name, { shape, subtract }] of Object.entries(scene.parts)) {
    if (shape.type !== "mesh" || subtract?.length) continue;
    const rough = estimateMesh(shape);
    const particles = rough.volume / spacing ** 3;
    if (!(particles > 10 * LIMITS.particles)) continue;
    checkMeshUnits(scene, new Map([[name, rough]]), spacing, true);
    checkCount(particles, spacing);
  }
}

/** The spacing that the scene states or implies, if any. */
function givenSpacing(scene: Scene, dim: number): number | undefined {
  if (scene.spacing) return scene.spacing;
  if (scene.grid?.dx) return scene.grid.dx / 2;
  const given = Object.values(scene.parts)
    .flatMap(({ shape }) => shape.type === "particles" ? shape.volume : []);
  if (given.length > 0) return (sum(given) / given.length) ** (1 / dim);
}

/** Gives each box, ball or cylinder a lattice of its own, stretched to fit it. */
function ownLattices(scene: Scene, dim: number): Sampler {
  const names: string[] = [];
  const solids: Solid[] = [];
  for (const [name, { shape }] of Object.entries(scene.parts)) {
    if (shape.type !== "box" && shape.type !== "ball" && shape.type !== "cylinder") continue;
    names.push(name);
    solids.push(solidOf(shape, ["parts", name, "shape"]));
  }
  const spacingFor = (particles: number): number =>
    (sum(solids.map(volumeOf)) / particles) ** (1 / dim);
  const thinnest = Math.min(...solids.flatMap((solid) => solid.size));
  const cellsAcross = Math.max(2, Math.round(thinnest / spacingFor(USUAL_COUNT[dim]) / 2));
  const given = givenSpacing(scene, dim);
  const spacing = given ??
    Math.max(thinnest / cellsAcross / 2, spacingFor(MAX_AUTO_COUNT));
  const particlesIn = (solid: Solid): number =>
    product(latticeOf(solid, spacing)) * volumeOf(solid) / product(solid.size);
  return {
    spacing,
    expected: sum(solids.map(particlesIn)),
    warnings: [],
    shapes: () => ({ regions: withoutLater(wholeParts(scene, dim, [])), isChosen: !given }),
    fill(name) {
      const index = names.indexOf(name);
      return fill(solids[index], spacing, solids.slice(index + 1));
    },
  };
}

/**
 * A spacing that puts two particles across the thinnest wall. In a drawing it puts `acrossDrawn`,
 * and fits the cells.
 */
export function spacingToResolve(
  regions: Region[],
  surveys: Survey[],
  drawn?: Cells,
  acrossDrawn = 4,
): number {
  const dim = regions[0].min.length;
  const { min, max } = extent(regions.flatMap(({ min, max }) => [...min, ...max]), dim);
  const volume = sum(surveys.map((each) => each.volume));
  const wall = Math.min(...surveys.map((each) => each.wall));
  const finest = Math.max(
    Math.max(volume / MAX_AUTO_COUNT, product(minus(max, min)) / MAX_AUTO_CELLS) ** (1 / dim),
    (sum(surveys.map((each) => each.halfArea)) / MAX_AUTO_COUNT) ** (1 / (dim - 1)),
  );
  const usual = (volume / USUAL_COUNT[dim]) ** (1 / dim);
  if (!drawn) return Math.max(Math.min(usual, wall / 2), finest);
  const { cell } = drawn;
  if (finest > cell) return cell * Math.ceil(finest / cell);
  const across = Math.ceil(cell / Math.min(usual, wall / acrossDrawn) - 1e-6);
  return cell / Math.min(Math.max(across, 1), Math.floor(cell / finest));
}

/** Each solid part's shape less what it subtracts, before later parts take their place. */
export function wholeParts(scene: Scene, dim: number, warnings: string[]): Map<string, Region> {
  const whole = new Map<string, Region>();
  for (const [name, { shape, subtract = [] }] of Object.entries(scene.parts)) {
    if (!isSolidShape(shape)) {
      if (subtract.length === 0) continue;
      throw wrongField(["parts", name, "subtract"], "cannot cut particles given one by one");
    }
    const [own, ...cuts] = [shape, ...subtract].map((each, k) => {
      const path = ["parts", name, ...k === 0 ? ["shape"] : ["subtract", k - 1]];
      return regionOf(each, dim, path, (text) => warnings.push(wrongField(path, text).message));
    });
    whole.set(name, without(own, cuts));
  }
  return whole;
}

/** What is left of each region when the later ones have taken their place. */
function withoutLater(whole: ReadonlyMap<string, Region>): Map<string, Region> {
  const uncut = [...whole.values()];
  return new Map(
    [...whole].map(([name, region], k) => [name, without(region, uncut.slice(k + 1))]),
  );
}

/** Puts shapes of any kind on one lattice, so that parts meet with neither gap nor overlap. */
function sharedLattice(scene: Scene, dim: number): Sampler {
  const given = givenSpacing(scene, dim);
  if (given && dim === 3) refuseHugeMeshes(scene, given);
  const warnings: string[] = [];
  const whole = wholeParts(scene, dim, warnings);
  const names = [...whole.keys()];
  const left = withoutLater(whole);
  const regions = [...left.values()];
  const surveys = regions.map((region) => survey(region));
  const drawn = names.map((name) => scene.parts[name].shape).find((s) => s.type === "cells");
  const spacing = given ?? spacingToResolve(regions, surveys, drawn);
  warnings.push(...checkMeshUnits(scene, whole, spacing, given !== undefined));

  // Centred on the first part, the lattice samples its two sides alike.
  const { min, max } = regions[0];
  const anchor = drawn?.origin ??
    min.map((x, k) => (x + max[k] - spacing * Math.round((max[k] - x) / spacing)) / 2);
  const lattice = { anchor, spacing };
  // A wall thinner than the spacing still has a particle in every cell that it passes through.
  const counts = surveys.map(({ volume, halfArea }) =>
    Math.max(volume, halfArea * spacing) / spacing ** dim
  );
  const expected = sum(counts);
  regions.forEach((region, k) => {
    const { cells } = cellsAround(region, lattice);
    if (expected > LIMITS.particles) return;
    if (product(cells) <= MAX_CELLS && Math.max(...cells) <= LIMITS.nodes) return;
    const problem = `spans too many cells at a spacing of ${brief(spacing)}. Use a wider ` +
      "spacing, or look for a stray piece far from the rest";
    throw wrongField(["parts", names[k]], problem);
  });
  return {
    spacing,
    expected,
    warnings,
    shapes: () => ({ regions: left, isChosen: !given }),
    fill(name) {
      const index = names.indexOf(name);
      return fillRegion(regions[index], lattice, counts[index]);
    },
  };
}

/** Chooses the spacing and the lattices, without yet making any particle. */
export function samplerOf(scene: Scene, dim: number): Sampler {
  const intricate = Object.values(scene.parts).some(({ shape, subtract }) =>
    shape.type === "mesh" || shape.type === "cells" || subtract?.length
  );
  return intricate ? sharedLattice(scene, dim) : ownLattices(scene, dim);
}
