/**
 * Warns, after a run of MPM, of what its last state shows to have gone wrong. An elastic body cannot
 * tear or keep a set, but MPM's particles can slip past each other with no trace in their strain.
 */

import { brief, percent, quoted } from "../common/errors.ts";
import type { Precision } from "../common/precision.ts";
import { largest } from "../common/vectors.ts";
import { distanceBetween, neighbourFinder, piecesOf } from "../geometry/neighbours.ts";
import { isFilling } from "./actuators.ts";
import type { Inputs, Model, ModelPart } from "./model.ts";
import { FUSED_CELLS, USE_FEM } from "./mpm_limits.ts";

/** Particles that start within this many spacings of each other are neighbours. */
const NEIGHBOURS = 1.5;
/** Neighbours that end this many cells apart share no node. */
const TORN_CELLS = 3;
/** Stretched particles that are this many cells long barely share a node with the next. */
const STRAINED_CELLS = 1.5;
/** A part is torn or crushed if this share of its particles is. */
const DAMAGED_SHARE = 0.01;
/** A particle is crushed if less than this share of its volume is left. */
const CRUSHED_VOLUME = 0.05;
/** A part has collapsed if this share of some samples has less than this share of its volume. */
const COLLAPSE = { samples: 64, share: 0.25, volume: 1e-3 };
/**
 * The least permanent strain that is reported. A clamp makes a slight bend move the far end much,
 * whereas the wall of a filling slips by a percent or two in one stroke, with little change of shape.
 */
const LEAST_SET = { free: 0.01, clamped: 0.001, filled: 0.05 };
/** A set is what remains once the actuators let go, which they have if no signal is above this. */
const IDLE_SIGNAL = 0.01;
/** The particles of a part that are looked at. A larger part is sampled. */
const MOST_SAMPLES = 20_000;

/** The most parts of which a run's warnings speak. */
const MOST_VERDICTS = 3;

/** The last state of a run. */
export interface LastState {
  positions: Float64Array;
  velocities: Float64Array;
  deformations: Float64Array;
  /** [channel]: the signals of the last step. */
  signals: Float64Array;
}

/** What became of one part. */
interface Damage {
  part: ModelPart;
  /** The shares of its particles that have lost a neighbour, and that are crushed. */
  torn: number;
  crushed: number;
  /** The root mean squares of the strain between neighbours that F accounts for, and of the rest. */
  elastic: number;
  permanent: number;
  /** The greatest stretch along an axis, and the greatest length of a particle, in cells. */
  stretch: number;
  cells: number;
}

function* samplesOf({ start, count }: ModelPart, most = MOST_SAMPLES): Generator<number> {
  // An irrational stride does not fall in step with a lattice.
  const stride = count > most ? count / most + Math.SQRT1_2 : 1;
  for (let k = 0; k < count; k += stride) yield start + Math.floor(k);
}

function determinant(F: Float64Array, dim: number): number {
  if (dim === 2) return F[0] * F[3] - F[1] * F[2];
  const minor = (a: number, b: number): number => F[3 + a] * F[6 + b] - F[3 + b] * F[6 + a];
  return F[0] * minor(1, 2) - F[1] * minor(0, 2) + F[2] * minor(0, 1);
}

/**
 * A solid part that has lost all its volume. MPM's forces shrink with F, so it stays that way. Every run
 * is checked, so only a few particles are looked at.
 */
export function collapsedPart(model: Model, deformations: Float64Array): ModelPart | undefined {
  const size = model.dim ** 2;
  const isFlat = (p: number): boolean =>
    Math.abs(determinant(deformations.subarray(p * size, (p + 1) * size), model.dim)) <
      COLLAPSE.volume;
  return model.parts.find((part) => {
    const samples = [...samplesOf(part, COLLAPSE.samples)];
    return samples.filter(isFlat).length > COLLAPSE.share * samples.length &&
      !isFilling(part);
  });
}

/** How far apart the mean of their deformation gradients says that two neighbours should be. */
function elasticDistance(
  start: Float64Array,
  F: Float64Array,
  dim: number,
  p: number,
  q: number,
): number {
  let squared = 0;
  for (let row = 0; row < dim; row++) {
    let along = 0;
    for (let k = 0; k < dim; k++) {
      const mean = (F[(p * dim + row) * dim + k] + F[(q * dim + row) * dim + k]) / 2;
      along += mean * (start[q * dim + k] - start[p * dim + k]);
    }
    squared += along ** 2;
  }
  return Math.sqrt(squared);
}

function damageOf(
  { dim, grid: { dx }, volume }: Model,
  part: ModelPart,
  start: Float64Array,
  { positions, deformations }: LastState,
  neighboursOf: (particle: number) => number[],
): Damage {
  const found = { part, torn: 0, crushed: 0, elastic: 0, permanent: 0, stretch: 0, cells: 0 };
  let samples = 0;
  let pairs = 0;
  for (const p of samplesOf(part)) {
    samples++;
    const F = deformations.subarray(p * dim * dim, (p + 1) * dim * dim);
    if (determinant(F, dim) < CRUSHED_VOLUME) found.crushed++;
    for (let axis = 0; axis < dim; axis++) {
      const stretch = Math.hypot(F[axis], F[dim + axis], F[2 * dim + axis] ?? 0);
      found.stretch = Math.max(found.stretch, stretch);
      found.cells = Math.max(found.cells, stretch * volume[p] ** (1 / dim) / dx);
    }
    let farthest = 0;
    for (const q of neighboursOf(p)) {
      const before = distanceBetween(start, dim, p, q);
      if (before === 0) continue;
      const after = distanceBetween(positions, dim, p, q);
      const elastic = elasticDistance(start, deformations, dim, p, q);
      farthest = Math.max(farthest, after - before);
      found.elastic += (elastic / before - 1) ** 2;
      found.permanent += ((after - elastic) / before) ** 2;
      pairs++;
    }
    if (farthest > TORN_CELLS * dx) found.torn++;
  }
  return {
    ...found,
    torn: found.torn / samples,
    crushed: found.crushed / samples,
    elastic: Math.sqrt(found.elastic / (pairs || 1)),
    permanent: Math.sqrt(found.permanent / (pairs || 1)),
  };
}

/** The gravest thing that can be said of a part, if anything. */
function verdictOn(
  { torn, crushed, stretch, cells }: Damage,
): string | undefined {
  if (torn >= DAMAGED_SHARE) {
    return `has torn: ${percent(torn)} of its particles have lost a neighbour. Use ${USE_FEM}, ` +
      "which cannot tear, or lower the load";
  }
  if (crushed >= DAMAGED_SHARE) {
    return `ends with ${percent(crushed)} of its particles crushed flat or inside out. Lower the ` +
      `speed or the load, or use ${USE_FEM}`;
  }
  if (cells >= STRAINED_CELLS && stretch >= 2) {
    return `ends stretched up to ${brief(stretch, 2)} times, with particles ${
      brief(cells, 2)
    } cells ` +
      `apart, so it may have torn. Use ${USE_FEM}, or a finer spacing with the same grid.dx`;
  }
}

/** Warns if an idle robot's shape owes more to creep than to stress. */
function permanentSet(model: Model, damages: Damage[]): string[] {
  const permanent = largest(damages.map((damage) => damage.permanent));
  const isFilled = model.parts.some((part) => isFilling(part));
  const isClamped = model.colliders.some(({ sticky }) => sticky);
  const least = LEAST_SET[isFilled ? "filled" : isClamped ? "clamped" : "free"];
  if (permanent < Math.max(least, ...damages.map(({ elastic }) => elastic))) return [];
  const { part } = damages.find((damage) => damage.permanent === permanent)!;
  return [
    `Part ${quoted([part.name])} has taken a permanent set: it ends with a strain of ` +
    `${
      percent(permanent)
    } that no stress will undo. MPM creeps a little in every step. Use ${USE_FEM}.`,
  ];
}

/** Warns of two bodies that started apart and end together. */
function stuckBodies(
  { dim, parts, spacing, grid: { dx } }: Model,
  start: Float64Array,
  { positions }: LastState,
  neighboursOf: (particle: number) => number[],
): string[] {
  const piece = piecesOf(start.length / dim, neighboursOf);
  if (largest(piece) === 0) return [];
  const reach = FUSED_CELLS * dx + spacing;
  const nearAtEnd = neighbourFinder(positions, dim, reach);
  for (const part of parts) {
    for (const p of samplesOf(part)) {
      if (piece[p] === 0) continue;
      const met = nearAtEnd(p)
        .find((q) =>
          piece[q] !== piece[p] && distanceBetween(start, dim, p, q) > reach + spacing / 2
        );
      if (met === undefined) continue;
      const other = parts.find(({ start, count }) => met < start + count)!;
      return [
        `Part ${quoted([part.name])} ends against part ${quoted([other.name])}, from which it ` +
        "started apart. In MPM bodies that touch stick together: they neither slide nor let go.",
      ];
    }
  }
  return [];
}

/** Warns if a robot rests under its weight with strains that float32's rounding of F can outweigh. */
function lostStrain(model: Model, inputs: Inputs, last: LastState, damages: Damage[]): string[] {
  const strain = largest(damages.map(({ elastic }) => elastic));
  const freeFall = largest(inputs.gravity) * model.dt * model.steps;
  const isAtRest = model.colliders.length > 0 && largest(last.velocities) < 0.01 * freeFall;
  if (!isAtRest || strain > model.steps * 2 ** -26) return [];
  return [
    `The strains are only about ${
      brief(strain, 1)
    }, and in float32 MPM's rounding can add as much ` +
    `over this many steps. To measure so small a deformation, use precision "f64", or ${USE_FEM}.`,
  ];
}

export function damageWarnings(
  model: Model,
  inputs: Inputs,
  last: LastState,
  precision: Precision,
): string[] {
  const { position } = inputs;
  const neighboursOf = neighbourFinder(position, model.dim, NEIGHBOURS * model.spacing);
  // A filling stands for a fluid, which may flow.
  const solids = model.parts.filter((part) => !isFilling(part));
  const isSolid = new Uint8Array(model.volume.length);
  for (const { start, count } of solids) isSolid.fill(1, start, start + count);
  const solidNeighbours = (p: number): number[] => neighboursOf(p).filter((q) => isSolid[q]);
  const damages = solids.map((part) => damageOf(model, part, position, last, solidNeighbours));
  const isIdle = largest(last.signals) < IDLE_SIGNAL;
  const verdicts = damages.flatMap((damage) => {
    const verdict = verdictOn(damage);
    return verdict ? [`Part ${quoted([damage.part.name])} ${verdict}.`] : [];
  });
  return [
    ...verdicts.slice(0, MOST_VERDICTS),
    ...verdicts.length > MOST_VERDICTS
      ? [`${verdicts.length - MOST_VERDICTS} more parts are damaged too.`]
      : [],
    ...verdicts.length === 0 && isIdle ? permanentSet(model, damages) : [],
    ...stuckBodies(model, position, last, neighboursOf),
    ...precision === "f32" ? lostStrain(model, inputs, last, damages) : [],
  ];
}
