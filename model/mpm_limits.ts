/** Warns, before any run, of what a scene asks of MPM that the method gets wrong. */

import { wrongField } from "../common/checks.ts";
import { brief, percent, quoted } from "../common/errors.ts";
import { largest, minus, sum } from "../common/vectors.ts";
import type { SampledShapes, Sampler } from "../geometry/lattices.ts";
import { type Layers, layersOf, type Wall } from "../geometry/layers.ts";
import { type Slab, slabPast, thinnestOf } from "../geometry/survey.ts";
import { isFilling } from "./actuators.ts";
import { perParticle } from "./materials.ts";
import type { Body, ModelPart, SceneInputs } from "./model.ts";
import { fastestWave } from "./timing.ts";

/** Surfaces that are fewer cells apart than this move together. */
export const FUSED_CELLS = 2;
/** A wall that stands free and is fewer cells thick than this bends too far: by 31% at one cell. */
const BENDING_CELLS = 1.5;
/** That matters in a part that is this many times as long as the wall is thick. */
const SLENDER = 6;
/** A filling matters once its stiffness against swelling is this share of its walls'. */
const FILLING_SHARE = 0.15;
/** A step that is this many times shorter than a part needs takes much of that part's energy. */
const STEP_RATIO = 4;

export const USE_FEM = '"solver": "fem"';

function aboutPart({ name }: ModelPart, text: string): string {
  return wrongField(["parts", name], text).message;
}

function thinWalls(
  body: Body,
  { walls, halfAreas }: Layers,
  dx: number,
  { regions, isChosen }: SampledShapes,
): string[] {
  const byPart = Map.groupBy(walls, ({ plies }) => plies[0].part);
  return body.parts.flatMap((part, index) => {
    const own = byPart.get(index) ?? [];
    const any = thinnestOf(own, halfAreas[index]);
    const free = thinnestOf(own.filter(({ fillings }) => fillings.length === 0), halfAreas[index]);
    const isUnresolved = any < 0.99 * dx;
    const { min = [], max = [] } = regions.get(part.name) ?? {};
    const bendsTooFar = free < 0.99 * BENDING_CELLS * dx &&
      largest(minus(max, min)) > SLENDER * free;
    // A spacing that Pliant chose keeps a cell across each wall, which is as fine as it can afford.
    if (!isUnresolved && (isChosen || !bendsTooFar)) return [];
    const wall = isUnresolved ? any : free;
    const fault = isUnresolved
      ? `thinner than the grid's cells of ${brief(dx)}, so it will not bend or seal as it should`
      : `little more than the grid's cells of ${brief(dx)}, so it will bend too far`;
    const finer = `a spacing of ${brief(Math.min(any / 2, free / 4), 2)} or less`;
    const cure = `Use ${USE_FEM}, or ${finer}, with cells of twice that`;
    return [aboutPart(part, `has a wall about ${brief(wall, 2)} thick, ${fault}. ${cure}`)];
  });
}

/** The slab at which the areas, from the least `measure` up, pass a share of their total. */
function quantile<T extends Slab>(slabs: T[], share: number, measure: (slab: T) => number): T {
  return slabPast(slabs, share * sum(slabs.map(({ area }) => area)), measure)!;
}

function fusedGaps({ dim, parts }: Body, { gaps }: Layers, dx: number): string[] {
  const narrow = gaps.filter(({ thickness }) => thickness < 0.99 * FUSED_CELLS * dx);
  if (sum(narrow.map(({ area }) => area)) < dx ** (dim - 1) / 2) return [];
  const { thickness, place, parts: [own, other] } = quantile(narrow, 0.5, (gap) => gap.thickness);
  const across = own === other ? "" : ` from part ${quoted([parts[other].name])}`;
  const text = `has a gap${across} of about ${brief(thickness, 2)}, as at ` +
    `[${
      place.map((x) => brief(x)).join(", ")
    }]. MPM fuses surfaces that are under ${FUSED_CELLS} ` +
    `cells (${brief(FUSED_CELLS * dx)}) apart, so the gap will act as if it were solid. Use ` +
    `${USE_FEM}, or a spacing of ${brief(thickness / 2 / FUSED_CELLS, 2)} or less`;
  return [aboutPart(parts[own], text)];
}

/** Like a tube's, a filling of radius r within walls of thickness t resists as E r does against E t. */
function stiffFillings(body: Body, inputs: SceneInputs, { walls, halfAreas }: Layers): string[] {
  const { parts, stiffness, volume, laws } = body;
  const moduli = parts.map((part) =>
    perParticle(part, inputs, stiffness.get(part.material)!.youngsModulus)(part.start)
  );
  const hoopStiffness = ({ thickness, plies }: Wall): number =>
    thickness * sum(plies.map(({ part, share }) => share * moduli[part]));
  const stiff = parts.flatMap((part, index) => {
    const isLiquid = part.actuators.some(({ type }) => laws.actuators.get(type)!.alwaysStiff);
    const around = isLiquid ? [] : walls.filter(({ fillings }) => fillings.includes(index));
    if (around.length === 0) return [];
    const radius = sum(volume.subarray(part.start, part.start + part.count)) / halfAreas[index];
    const ratio = moduli[index] * radius / hoopStiffness(quantile(around, 0.25, hoopStiffness));
    return ratio > FILLING_SHARE ? [{ part, ratio }] : [];
  }).sort((a, b) => b.ratio - a.ratio);
  if (stiff.length === 0) return [];
  const [{ part, ratio }, ...others] = stiff;
  const likewise = others.length > 0
    ? `, as do ${quoted(others.map(({ part }) => part.name))}`
    : "";
  const text = `is a solid filling that bears about ${percent(ratio / (1 + ratio))} of ` +
    `its own pressure${likewise}, so the robot will swell too little. Use ${USE_FEM}, which ` +
    "leaves a cavity empty, or a softer filling";
  return [aboutPart(part, text)];
}

/** Every transfer to the grid smooths the motion, so a stiff part's short steps damp the soft ones. */
function dampingParts(body: Body, inputs: SceneInputs): string[] {
  const solids = body.parts.filter((part) => !isFilling(part));
  if (solids.length < 2) return [];
  const speeds = solids.map((part) => fastestWave({ ...body, parts: [part] }, inputs).speed);
  const fastest = Math.max(...speeds);
  const slowest = Math.min(...speeds);
  if (fastest < STEP_RATIO * slowest) return [];
  const soft = quoted([solids[speeds.indexOf(slowest)].name]);
  const text =
    `is so stiff that the time step is ${brief(fastest / slowest, 2)} times shorter than ` +
    `part ${soft} needs. MPM loses energy in every step, so the softer parts will be damped, and ` +
    `may creep. Use ${USE_FEM}, or soften this part`;
  return [aboutPart(solids[speeds.indexOf(fastest)], text)];
}

export function mpmWarnings(
  body: Body,
  inputs: SceneInputs,
  sampler: Sampler,
  dx: number,
): string[] {
  const shapes = sampler.shapes!();
  const { regions } = shapes;
  const fillings = body.parts.map((part) => isFilling(part));
  const indexed = new Map(
    body.parts.flatMap(({ name }, index) =>
      regions.has(name) ? [[index, regions.get(name)!] as const] : []
    ),
  );
  const layers = layersOf(indexed, fillings, FUSED_CELLS * dx);
  return [
    ...thinWalls(body, layers, dx, shapes),
    ...fusedGaps(body, layers, dx),
    ...stiffFillings(body, inputs, layers),
    ...dampingParts(body, inputs),
  ];
}
