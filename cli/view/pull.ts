/** The mouse's pull on a robot: a patch of it is urged toward the pointer before each period. */

import { extent, largest, minus, plus, pointAt, sum, times, zeros } from "../../common/vectors.ts";
import { folded } from "../../geometry/mirrors.ts";
import type { Model } from "../../model/model.ts";
import type { Push } from "../../simulator/episode.ts";

/** The patch reaches this share of the robot's size, and this many spacings at least. */
const REACH = { share: 0.18, spacings: 2.5 };
/** A free patch would close the gap in about this many periods. */
const PERIODS = 3;
/** The share of its lack of speed that it makes up in each. */
const URGE = 0.8;
/** It is never urged across more of a spacing than this in a substep, however far the pointer goes. */
const MOST_TRAVEL = 0.03;

export class Pull {
  /** Where the grabbed point has got to. */
  held?: number[];
  /** The point of the meshed side that stands for the grabbed one. */
  readonly #grabbed: number[];
  /** [axis]: −1 if a mirror lies between the two, or else 1. */
  readonly #sides: number[];
  /** [point]: its weight in the patch, and where the patch's middle was when it was grabbed. */
  #patch?: { weights: Float64Array; start: number[] };

  /** `period` and `substep` are times. `to` follows the pointer. */
  constructor(
    private readonly model: Model,
    private readonly pace: { period: number; substep: number },
    readonly from: number[],
    public to: number[],
  ) {
    this.#grabbed = folded(model.mesh?.mirrors ?? [], from).slice(0, model.dim);
    this.#sides = this.#grabbed.map((x, axis) =>
      Math.abs(x - from[axis]) > 1e-6 * model.spacing ? -1 : 1
    );
  }

  /** Carries a displacement from the grabbed side to the meshed one, or back. */
  #mirrored(displacement: number[]): number[] {
    return this.#sides.map((side, axis) => side * displacement[axis]);
  }

  #meanOf(values: Float64Array, weights: Float64Array): number[] {
    const { dim } = this.model;
    const totals = zeros(dim);
    values.forEach((value, k) => totals[k % dim] += value * weights[Math.floor(k / dim)]);
    return times(totals, 1 / (sum(weights) || 1));
  }

  #patchIn(positions: Float64Array): { weights: Float64Array; start: number[] } {
    const { dim, spacing, mesh } = this.model;
    const { min, max } = extent(positions, dim);
    const reach = Math.max(REACH.share * largest(minus(max, min)), REACH.spacings * spacing);
    const weights = new Float64Array(positions.length / dim).map((_, k) => {
      const apart = Math.hypot(...minus(pointAt(positions, k, dim), this.#grabbed)) / reach;
      return apart < 1 && !mesh?.pinned[k] ? (1 - apart ** 2) ** 2 : 0;
    });
    return { weights, start: this.#meanOf(positions, weights) };
  }

  push: Push = (positions, velocities) => {
    const { dim, spacing } = this.model;
    const { weights, start } = this.#patch ??= this.#patchIn(positions);
    const moved = minus(this.#meanOf(positions, weights), start);
    const gap = minus(this.#mirrored(minus(this.to, this.from)), moved);
    const speed = Math.min(
      Math.hypot(...gap) / (PERIODS * this.pace.period),
      MOST_TRAVEL * spacing / this.pace.substep,
    );
    const wanted = times(gap, speed / (Math.hypot(...gap) || 1));
    const lack = minus(wanted, this.#meanOf(velocities, weights));
    velocities.forEach((v, k) =>
      velocities[k] = v + URGE * weights[Math.floor(k / dim)] * lack[k % dim]
    );
    this.held = plus(this.from, [...this.#mirrored(moved), 0]);
  };
}
