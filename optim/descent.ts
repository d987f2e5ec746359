/** Gradient descent and Adam, within bounds. */

import { dot } from "../common/vectors.ts";
import type { NumericProblem } from "./numeric_problem.ts";

/** All that the next step depends on. It is plain data, so that a checkpoint can hold it. */
export interface DescentState {
  /** The point to evaluate next. */
  x: number[];
  /** The last point that was not rejected. */
  safe: number[];
  /** Adam's running mean of the gradient. */
  mean: number[];
  /** Adam's running mean of the gradient's square. */
  square: number[];
  /** How many gradients have gone into those means. */
  count: number;
}

export interface DescentSettings {
  adam: boolean;
  learningRate: () => number;
  /** A gradient with a greater norm is scaled down to this one. */
  clip: number;
}

/** Adam's decay rate for the mean of the gradient. */
const BETA_1 = 0.9;
/** Adam's decay rate for the mean of the gradient's square. */
const BETA_2 = 0.999;

export function firstState(x: Float64Array): DescentState {
  const zero = Array.from(x, () => 0);
  return { x: [...x], safe: [...x], mean: zero, square: zero, count: 0 };
}

/** The state after evaluating `state.x`. Without a gradient, that point was rejected. */
export function descend(
  state: DescentState,
  gradient: Float64Array | undefined,
  { adam, learningRate, clip }: DescentSettings,
  { lower, upper }: Pick<NumericProblem, "lower" | "upper">,
): DescentState {
  if (!gradient) return { ...state, x: state.x.map((x, i) => (x + state.safe[i]) / 2) };
  const shrink = Math.min(1, clip / Math.sqrt(dot(gradient, gradient)));
  const count = state.count + 1;
  const g = gradient.map((entry) => entry * shrink);
  const rate = learningRate();
  const mean = state.mean.map((m, i) => BETA_1 * m + (1 - BETA_1) * g[i]);
  const square = state.square.map((s, i) => BETA_2 * s + (1 - BETA_2) * g[i] ** 2);
  const spread = square.map((s) => Math.sqrt(s / (1 - BETA_2 ** count)));
  // Adam's ε is relative to the gradient's largest entry, so the loss's units do not matter.
  const epsilon = 1e-6 * spread.reduce((a, b) => Math.max(a, b)) || 1;
  const x = state.x.map((value, i) => {
    const direction = adam ? mean[i] / (1 - BETA_1 ** count) / (spread[i] + epsilon) : g[i];
    return Math.min(Math.max(value - rate * direction, lower[i]), upper[i]);
  });
  return { x, safe: state.x, mean, square, count };
}
