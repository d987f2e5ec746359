/**
 * Keeps the walls, layers, rods and necks that slip between the centres of cells, by giving each
 * the cells that it passes through.
 */

import { dot, product } from "../../common/vectors.ts";
import { columnsOf, fibonacciStrips } from "../rays.ts";
import {
  type Border,
  borderTracer,
  type Facet,
  facetAt,
  type Label,
  partOf,
  solidRuns,
  thicknessBetween,
} from "./borders.ts";
import { lastAtMost } from "./grid.ts";
import type { Group } from "./groups.ts";
import { joinDiagonals, type Neck, necksAlong, tieNeck } from "./necks.ts";
import { beamOver, type Voxels } from "./voxels.ts";

/** A wall is thin if it is under this many spacings thick. A curved one is measured a little low. */
export const THIN = 0.9;
/** About how many rays along each axis look for rods and necks, unless the group is large. */
const RAY_BUDGET = 20_000;

/** Two surfaces are the sides of a wall if the product of their normals is below this. */
const OPPOSED = -0.55;

/** A short way through the material, from one surface to another. */
interface Chord {
  label: Label;
  middle: number[];
  ends: Facet[];
  /** The product of the normals at its ends: −1 across a wall, and 0 across a square edge. */
  facing: number;
}

function chordOf(entry: Border, exit: Border, through: number[], axis: number): Chord {
  const ends = [facetAt(entry, through, axis, -1), facetAt(exit, through, axis, 1)];
  return {
    label: entry.after,
    middle: through.with(axis, (entry.at + exit.at) / 2),
    ends,
    facing: dot(ends[0].normal, ends[1].normal),
  };
}

/** Gives a cell to each wall that passes between two centres. */
function keepWalls(voxels: Voxels): void {
  const { grid } = voxels;
  for (const { axis, start, borders } of voxels.rows()) {
    const centres = grid.centres[axis];
    for (const [entry, exit] of solidRuns(borders)) {
      const before = lastAtMost(centres, entry.at);
      if (centres[before + 1] <= exit.at) continue;
      const { label, middle, ends, facing } = chordOf(entry, exit, grid.centreOf(start), axis);
      const seals = entry.before !== exit.after;
      if (facing > OPPOSED && !seals) continue;
      const pair = [before, before + 1].map((index) => start + index * grid.strides[axis]);
      if (middle[axis] > grid.planes[axis][before + 1] + 1e-4 * grid.spacing) pair.reverse();
      const cell = pair.find((each) => !voxels.isSolid(each) || voxels.added.has(each));
      if (cell !== undefined) voxels.add(cell, label, ends);
    }
  }
}

/** Gives cells to each of the `thin` parts where it lies in or on another, even the other's. */
function keepLayers(voxels: Voxels, thin: ReadonlySet<number>): void {
  const { grid, labels } = voxels;
  for (const { axis, start, borders } of voxels.rows()) {
    for (const [b, entry] of borders.entries()) {
      if (entry.after <= 0 || !thin.has(partOf(entry.after))) continue;
      const exit = borders[b + 1];
      const centres = grid.centres[axis];
      if (centres[lastAtMost(centres, entry.at) + 1] <= exit.at) continue;
      const { label, middle, ends, facing } = chordOf(entry, exit, grid.centreOf(start), axis);
      const cell = grid.cellAt(middle);
      if (facing > OPPOSED) continue;
      if (!voxels.isSolid(cell)) voxels.add(cell, label, ends.filter(({ beyond }) => beyond <= 0));
      else if (!thin.has(partOf(labels[cell]))) labels[cell] = label;
    }
  }
}

/** Whether any of the cells whose centres surround a point is solid. */
function isNearSolid(voxels: Voxels, point: number[]): boolean {
  const { centres, strides } = voxels.grid;
  const lowest = point.reduce((cell, x, k) => cell + strides[k] * lastAtMost(centres[k], x), 0);
  return strides.reduce((cells, stride) => cells.flatMap((c) => [c, c + stride]), [lowest])
    .some((cell) => voxels.isSolid(cell));
}

/** Makes solid the cells whose chords show a rod, or material far from any element. */
function keepRods(voxels: Voxels, chordsIn: Map<number, Chord[]>): void {
  const rods = [...chordsIn].filter(([, chords]) => {
    const normals = chords.filter(({ facing }) => facing < OPPOSED).map((c) => c.ends[0].normal);
    return normals.some((normal) => Math.abs(dot(normal, normals[0])) < 0.5) ||
      chords.some(({ middle }) => !isNearSolid(voxels, middle));
  });
  for (const [cell, chords] of rods) {
    voxels.add(cell, chords[0].label, chords.flatMap(({ ends }) => ends));
  }
}

/**
 * Adds the cells and joints that keep thin material whole. `thin` holds the parts that are mostly
 * thinner than the spacing. Returns, for each part, samples of the thickness of its thin walls.
 */
export function keepThinMaterial(
  voxels: Voxels,
  group: Group,
  thin: ReadonlySet<number>,
): Map<number, number[]> {
  const { grid } = voxels;
  const { dim, spacing } = grid;
  keepWalls(voxels);
  keepLayers(voxels, thin);

  const thicknesses = new Map(group.pieces.map(({ part }): [number, number[]] => [part, []]));
  const chordsIn = new Map<number, Chord[]>();
  const necks = new Map<number, Neck>();
  for (let axis = 0; axis < dim; axis++) {
    const coarse = beamOver(group, axis, spacing, []);
    const strips = fibonacciStrips(Math.min(RAY_BUDGET / product(coarse.columns), 34));
    const beam = { ...coarse, strips };
    const trace = borderTracer(group, beam, spacing);
    for (const column of columnsOf(beam)) {
      trace(column).forEach((borders, ray) => {
        if (borders.length === 0) return;
        const through = [...group.min];
        through[beam.u] = column.u[ray];
        if (beam.v < dim) through[beam.v] = column.v[ray];
        for (const [entry, exit] of solidRuns(borders)) {
          necksAlong(voxels, through.with(axis, entry.at), axis, exit.at, necks);
          if (exit.at - entry.at > 1.5 * spacing) continue;
          const chord = chordOf(entry, exit, through, axis);
          const thickness = thicknessBetween(entry, exit, axis);
          if (thickness > spacing) continue;
          if (chord.facing < -0.95 && thickness < THIN * spacing) {
            thicknesses.get(partOf(chord.label))!.push(thickness);
          }
          const cell = grid.cellAt(chord.middle);
          if (!voxels.isSolid(cell) && !chordsIn.get(cell)?.push(chord)) {
            chordsIn.set(cell, [chord]);
          }
        }
      });
    }
  }
  keepRods(voxels, chordsIn);
  joinDiagonals(voxels);
  for (const neck of necks.values()) tieNeck(voxels, neck);
  return thicknesses;
}
