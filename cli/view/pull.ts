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
/** It is never urged across more of a spacing than this in a substep, so no pull breaks the run. */
const MOST_TRAVEL = 0.03;

export class Pull {
  /** [point]: its weight in the patch, and where the patch's middle was when it was grabbed. */
  #patch?: { weights: Float64Array; start: number[] };

  /** `period` and `substep` are times. `to` follows the pointer. */
  constructor(
    private readonly model: Model,
    private readonly pace: { period: number; substep: number },
    readonly from: number[],
    public to: number[],
  ) {}

  /** The place on the meshed side that stands for a point near the grabbed one. */
  #own(point: number[]): number[] {
    const { dim, mesh } = this.model;
    const image = folded(mesh?.mirrors ?? [], this.from);
    const side = (axis: number): number =>
      Math.abs(image[axis] - this.from[axis]) > 1e-6 * this.model.spacing ? -1 : 1;
    return zeros(dim).map((_, axis) => image[axis] + side(axis) * (point[axis] - this.from[axis]));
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
    const grabbed = this.#own(this.from);
    const weights = new Float64Array(positions.length / dim).map((_, k) => {
      const apart = Math.hypot(...minus(pointAt(positions, k, dim), grabbed)) / reach;
      return apart < 1 && !mesh?.pinned[k] ? (1 - apart ** 2) ** 2 : 0;
    });
    return { weights, start: this.#meanOf(positions, weights) };
  }

  /** Where the grabbed point has got to. */
  held?: number[];

  push: Push = (positions, velocities) => {
    const { dim, spacing } = this.model;
    const { weights, start } = this.#patch ??= this.#patchIn(positions);
    const moved = minus(this.#meanOf(positions, weights), start);
    const grabbed = this.#own(this.from);
    const gap = minus(this.#own(this.to), plus(grabbed, moved));
    const speed = Math.min(
      Math.hypot(...gap) / (PERIODS * this.pace.period),
      MOST_TRAVEL * spacing / this.pace.substep,
    );
    const wanted = times(gap, speed / (Math.hypot(...gap) || 1));
    const lack = minus(wanted, this.#meanOf(velocities, weights));
    velocities.forEach((v, k) =>
      velocities[k] = v + URGE * weights[Math.floor(k / dim)] * lack[k % dim]
    );
    // Mirroring a displacement twice gives it back.
    const back = minus(this.#own(plus(this.from, [...moved, 0])), grabbed);
    this.held = plus(this.from, [...back, 0]);
  };
}
