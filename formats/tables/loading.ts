/** Takes from a test what a law can be fitted to: its first loading, less any slack and offset. */

import { brief, count, percent } from "../../common/errors.ts";
import { addScaled, dot, largest, scaled, sum } from "../../common/vectors.ts";
import { excessAt } from "./incompressible.ts";
import { leastSquares } from "./least_squares.ts";
import { RUBBER_LAWS, tensileCurve } from "./rubber_laws.ts";

/** Engineering strains, and their stresses in pascals. */
export interface StressCurve {
  strain: Float64Array;
  stress: Float64Array;
}

export interface Loading extends StressCurve {
  /** The strain at which the specimen began to bear load, which has been subtracted. */
  slack: number;
  /** The stress that was read at no load, likewise. */
  offset: number;
  /** A sentence for each thing that was left out or subtracted. */
  changes: string[];
}

/** A specimen is unloading once its strain has gone back by this share of the whole. */
const UNLOADING = 0.05;
/** It has broken if its stress ends under this share of its peak. */
const BROKEN = 0.5;
/** Slack and offset are sought in so much strain from the start, on at most so many rows. */
const START = { strain: 0.5, rows: 400, fewestRows: 8 };
/** They are subtracted if that cuts the miss to this share, from one that is not `negligible`. */
const WORTHWHILE = { share: 0.4, negligible: 0.002 };

function only({ strain, stress }: StressCurve, keeps: (row: number) => boolean): StressCurve {
  const isKept = (_: number, row: number): boolean => keeps(row);
  return { strain: strain.filter(isKept), stress: stress.filter(isKept) };
}

/** The weights of the `shapes` that fit the stress best, and the miss over the largest stress. */
function fitShapes(
  shapes: Float64Array[],
  stress: Float64Array,
): { weights: number[]; miss: number } {
  const weights = leastSquares(shapes, stress);
  const errors = stress.slice();
  shapes.forEach((shape, k) => addScaled(errors, shape, -weights[k]));
  const miss = Math.sqrt(dot(errors, errors) / errors.length) / largest(stress);
  return { weights, miss: isNaN(miss) ? Infinity : miss };
}

function neoHookeanShape(strain: Float64Array): Float64Array {
  return tensileCurve(RUBBER_LAWS["neo-hookean"].rubber({ youngsModulus: 1 }), strain);
}

/** How badly the best neo-Hookean law fits. */
export function neoHookeanMiss(strain: Float64Array, stress: Float64Array): number {
  return strain.some((x) => x <= -1) ? Infinity : fitShapes([neoHookeanShape(strain)], stress).miss;
}

/** The row at which the strain first turns back by degrees, if it does. A jump back is a new start. */
function turningRow(travel: Float64Array): number | undefined {
  const whole = largest(travel);
  let peak = 0;
  for (let row = 1; row < travel.length; row++) {
    if (travel[row] > travel[peak]) peak = row;
    if (travel[row] > travel[peak] - UNLOADING * whole) continue;
    const startsAgain = row === peak + 1 && travel[row] < UNLOADING * whole;
    if (!startsAgain) return peak;
    peak = row;
  }
}

/** Keeps the first loading, and from later cycles only what goes further than all before. */
function withoutUnloading(curve: StressCurve): StressCurve {
  const { strain } = curve;
  const moves = strain.map((x) => x - strain[0]);
  const whole = largest(moves);
  const way = Math.sign(moves.find((x) => Math.abs(x) > whole * 2 * UNLOADING) ?? 1);
  const travel = scaled(moves, way);
  const steps = travel.map((x, row) => x - (travel[row - 1] ?? x));
  const turns = steps.filter((step, row) => step * steps[row - 1] < 0).length;
  const isShuffled = turns > steps.length / 3 &&
    sum(steps.map(Math.abs)) > 0.15 * whole * steps.length;
  const peak = isShuffled ? undefined : turningRow(travel);
  if (peak === undefined) return curve;
  const reached = travel.slice();
  for (let row = peak + 1; row < travel.length; row++) {
    reached[row] = Math.max(reached[row - 1], travel[row]);
  }
  return only(curve, (row) => row <= peak || travel[row] > reached[row - 1]);
}

/** Drops what follows the peak, if the stress collapses while the strain goes on. */
function withoutBreak(curve: StressCurve): StressCurve {
  const { strain, stress } = curve;
  const most = largest(stress);
  const peak = stress.findIndex((each) => Math.abs(each) === most);
  const goesOn = strain.at(-1)! / strain[peak] >= 1;
  const hasBroken = goesOn && stress.at(-1)! / stress[peak] < BROKEN;
  return hasBroken ? only(curve, (row) => row <= peak) : curve;
}

/** The least of a function that has one dip in a range, by narrowing a scan around it. */
function leastIn(low: number, high: number, f: (x: number) => number): number {
  for (let round = 0, points = 40; round < 24; round++, points = 6) {
    const xs = Array.from({ length: points + 1 }, (_, k) => low + (high - low) * k / points);
    const values = xs.map(f);
    const best = values.indexOf(Math.min(...values));
    low = xs[Math.max(best - 1, 0)];
    high = xs[Math.min(best + 1, points)];
  }
  return (low + high) / 2;
}

/** Fits the start of a curve with and without each, by a law that is free to stiffen or soften. */
function zeroOf(curve: StressCurve): Pick<Loading, "slack" | "offset"> {
  const none = { slack: 0, offset: 0 };
  const [first] = curve.strain;
  const travel = curve.strain.map((x) => Math.abs(x - first));
  const rise = curve.stress.map((x) => Math.abs(x - curve.stress[0]));
  const whole = largest(rise);
  const onset = travel[rise.findIndex((x) => x > 0.01 * whole)];
  const near = only(curve, (row) => travel[row] <= onset + START.strain);
  const stride = Math.ceil(near.strain.length / START.rows);
  const { strain, stress } = only(near, (row) => row % stride === 0);
  const span = strain.at(-1)! - first;
  const startsAtZero = Math.abs(first) <= 0.01 * Math.abs(span);
  const startsUnloaded = Math.abs(stress[0]) <= 0.02 * largest(stress);
  if (strain.length < START.fewestRows || !startsAtZero && !startsUnloaded) return none;

  const fitWith = (slack: number, hasOffset: boolean): ReturnType<typeof fitShapes> => {
    const borne = strain.map((x) => (x - slack) * span > 0 ? x - slack : 0);
    const plain = neoHookeanShape(borne);
    const stiffening = plain.map((x, row) => x * excessAt("uniaxial", borne[row]));
    return fitShapes([plain, stiffening, ...hasOffset ? [strain.map(() => 1)] : []], stress);
  };
  const ends = [startsAtZero ? 0 : first - 0.1 * span, first + 0.8 * span];
  const fits = [false, true].flatMap((hasSlack) =>
    [false, true].map((hasOffset) => {
      const miss = (slack: number): number => fitWith(slack, hasOffset).miss;
      const slack = hasSlack ? leastIn(ends[0], ends[1], miss) : 0;
      return { slack, offset: fitWith(slack, hasOffset).weights[2] ?? 0, miss: miss(slack) };
    })
  );
  const least = Math.min(...fits.map(({ miss }) => miss));
  const [asRead] = fits;
  if (asRead.miss < WORTHWHILE.negligible || !(least < WORTHWHILE.share * asRead.miss)) return none;
  return fits.find(({ miss }) => miss <= 1.5 * least + 1e-6)!;
}

/** With `asRead`, it changes nothing. */
export function loadingOf(curve: StressCurve, asRead: boolean = false): Loading {
  if (asRead) return { ...curve, slack: 0, offset: 0, changes: [] };
  const loaded = withoutUnloading(curve);
  const whole = withoutBreak(loaded);
  const { slack, offset } = zeroOf(whole);
  const way = Math.sign(whole.strain.at(-1)! - whole.strain[0]);
  const taut = only(whole, (row) => slack === 0 || (whole.strain[row] - slack) * way >= 0);
  const lost = (from: StressCurve, to: StressCurve): number =>
    from.strain.length - to.strain.length;
  const changes = [
    lost(curve, loaded) > 0 &&
    `Only the loading branch was fitted: ${count(lost(curve, loaded))} rows unload or reload.`,
    lost(loaded, whole) > 0 &&
    `The specimen breaks or slips at a strain of ${
      brief(whole.strain.at(-1)!)
    }, and the fit ends there.`,
    slack !== 0 && `Slack of ${percent(Math.abs(slack))} was subtracted from the strain.`,
    offset !== 0 && `An offset of ${brief(offset / 1e3)} kPa was subtracted from the stress.`,
  ];
  return {
    strain: taut.strain.map((x) => x - slack),
    stress: taut.stress.map((x) => x - offset),
    slack,
    offset,
    changes: changes.filter((change) => change !== false),
  };
}
