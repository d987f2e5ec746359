/** How much more each loss costs PPO than it costs gradient descent. */

import type { Point } from "./job.ts";

/** The cost of reaching one loss: the median over seeds. */
interface Cost {
  rollouts: number;
  seconds: number;
  /** Whether most seeds reached the loss. If not, the costs are those at the end of training. */
  reached: boolean;
}

export interface CostComparison {
  loss: number;
  ppo: Cost;
  gradient: Cost;
  /** PPO's cost over that of gradient descent. */
  rolloutRatio: number;
  timeRatio: number;
  /** "lower" if PPO never got there, and "upper" if gradient descent never did. */
  bound: "exact" | "lower" | "upper";
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The least loss that most seeds reach after some training. */
export function bestLoss(seeds: Point[][]): number {
  return median(seeds.map((curve) => Math.min(...curve.slice(1).map(({ loss }) => loss))));
}

function costOf(seeds: Point[][], loss: number): Cost {
  const firsts = seeds.map((curve) => curve.slice(1).find((point) => point.loss <= loss));
  const reached = median(firsts.map((point) => point ? 0 : 1)) === 0;
  const typical = (measure: "rollouts" | "seconds"): number =>
    median(
      firsts.map((point, i) =>
        (point ?? (reached ? null : seeds[i].at(-1)))?.[measure] ?? Infinity
      ),
    );
  return { rollouts: typical("rollouts"), seconds: typical("seconds"), reached };
}

/** Each curve starts with the untrained controller. One method at least must reach `loss`. */
export function compare(
  curves: { ppo: Point[][]; gradient: Point[][] },
  loss: number,
): CostComparison {
  const ppo = costOf(curves.ppo, loss);
  const gradient = costOf(curves.gradient, loss);
  return {
    loss,
    ppo,
    gradient,
    rolloutRatio: ppo.rollouts / gradient.rollouts,
    timeRatio: ppo.seconds / gradient.seconds,
    bound: !ppo.reached ? "lower" : !gradient.reached ? "upper" : "exact",
  };
}
