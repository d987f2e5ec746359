/** Turns a scene's parts into particles. */

import { brief, count } from "./errors.ts";
import { LIMITS } from "./limits.ts";
import { wrongField } from "./checks.ts";
import { fill, latticeOf, type Solid, solidOf, volumeOf } from "./solids.ts";
import type { Material, Particles, Scene } from "./types.ts";
import { product, sum, zeros } from "./vectors.ts";

/** One part's particles. Vectors are flat, [particle][axis]. */
export interface Sample {
  position: number[];
  velocity: number[];
  volume: number[];
  mass: number[];
  youngsModulus: number[];
  poissonRatio: number[];
}

/** The particle counts that a chosen spacing aims for, by dimension, and the most it may give. */
const USUAL_COUNT: Record<number, number> = { 2: 1500, 3: 6000 };
const MOST_CHOSEN = 200_000;

function chooseSpacing(scene: Scene, solids: Solid[], dim: number): number {
  if (scene.spacing) return scene.spacing;
  if (scene.grid?.dx) return scene.grid.dx / 2;
  const given = Object.values(scene.parts)
    .flatMap(({ shape }) => shape.type === "particles" ? shape.volume : []);
  if (given.length > 0) return (sum(given) / given.length) ** (1 / dim);
  const spacingFor = (particles: number): number =>
    (sum(solids.map(volumeOf)) / particles) ** (1 / dim);
  const thinnest = Math.min(...solids.flatMap((solid) => solid.size));
  const cellsAcross = Math.max(2, Math.round(thinnest / spacingFor(USUAL_COUNT[dim]) / 2));
  return Math.max(thinnest / cellsAcross / 2, spacingFor(MOST_CHOSEN));
}

/** The material of the named part, with the scene's filling what it leaves out. */
export function materialOf(scene: Scene, name: string): Material {
  const own = Object.entries(scene.parts[name].material ?? {});
  return { ...scene.material, ...Object.fromEntries(own.filter(([, v]) => v !== undefined)) };
}

function withProperties(
  scene: Scene,
  name: string,
  position: number[],
  given: Omit<Particles, "type" | "positions">,
  dim: number,
): Sample {
  const particles = position.length / dim, material = materialOf(scene, name);
  const each = <T>(field: string, values: readonly T[]): T[] => {
    if (values.length === particles) return [...values];
    const problem = `wanted ${particles} entries, one for each position; got ${values.length}`;
    throw wrongField(["parts", name, "shape", field], problem);
  };
  const spread = (field: string, value?: number | readonly number[]): number[] => {
    if (value !== undefined) {
      return typeof value === "number" ? zeros(particles).fill(value) : each(field, value);
    }
    const problem = "wanted a number above 0, here or in scene.material; got nothing";
    throw wrongField(["parts", name, "material", field], problem);
  };
  const volume = spread("volume", given.volume), start = scene.parts[name].velocity;
  return {
    position,
    volume,
    velocity: given.velocities
      ? each("velocities", given.velocities).flat()
      : position.map((_, i) => start?.[i % dim] ?? 0),
    youngsModulus: spread("youngsModulus", given.youngsModulus ?? material.youngsModulus),
    poissonRatio: spread("poissonRatio", given.poissonRatio ?? material.poissonRatio ?? 0.3),
    mass: given.mass === undefined
      ? spread("density", material.density).map((density, p) => density * volume[p])
      : spread("mass", given.mass),
  };
}

/** Samples every part, in order, and returns the spacing that was used. */
export function sampleParts(scene: Scene, dim: number): { samples: Sample[]; spacing: number } {
  const parts = Object.entries(scene.parts);
  const solids = parts.map(([name, { shape }]) =>
    shape.type === "particles" ? undefined : solidOf(shape, ["parts", name, "shape"])
  );
  const solidsFrom = (index: number): Solid[] => solids.slice(index).filter((solid) => !!solid);
  const spacing = chooseSpacing(scene, solidsFrom(0), dim);

  const expected = sum(parts.map(([, { shape }], index) => {
    if (shape.type === "particles") return shape.positions.length;
    const solid = solids[index]!;
    return product(latticeOf(solid, spacing)) * volumeOf(solid) / product(solid.size);
  }));
  if (!(expected <= LIMITS.particles)) {
    throw wrongField(
      ["spacing"],
      `${brief(spacing)} gives about ${count(expected)} particles, and the limit is ` +
        `${count(LIMITS.particles)}. Use a wider spacing, or check the parts' units`,
    );
  }

  const samples = parts.map(([name, { shape }], index) => {
    if (shape.type === "particles") {
      return withProperties(scene, name, shape.positions.flat(), shape, dim);
    }
    const { positions, volume } = fill(solids[index]!, spacing, solidsFrom(index + 1));
    if (positions.length === 0) {
      throw wrongField(
        ["parts", name],
        "has no particles, because later parts cover it. Write it after them, or use a spacing " +
          `finer than ${brief(spacing)}`,
      );
    }
    return withProperties(scene, name, positions, { volume }, dim);
  });
  return { samples, spacing };
}
