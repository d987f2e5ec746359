/** Gradient descent and Adam, within bounds. */

import { dot } from "../common/vectors.ts";
import type { NumericProblem } from "./numeric_problem.ts";

/** All that the next step depends on. It is plain data, so that a checkpoint can hold it. */
export interface DescentState {
  /** The point to evaluate next. */
  x: number[];
  /** The last point that was not rejected. */
  safe: number[];
  /** Adam's running means of the gradient and of its square. */
  mean: number[];
  square: number[];
  /** The gradients that those means hold. */
  count: number;
}

export interface DescentSettings {
  adam: boolean;
  learningRate: () => number;
  /** The greatest length of a gradient. */
  clip: number;
}

const MEAN_MEMORY = 0.9;
const SQUARE_MEMORY = 0.999;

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
  const g = gradient.map((slope) => slope * shrink);
  const rate = learningRate();
  const mean = state.mean.map((m, i) => MEAN_MEMORY * m + (1 - MEAN_MEMORY) * g[i]);
  const square = state.square.map((s, i) => SQUARE_MEMORY * s + (1 - SQUARE_MEMORY) * g[i] ** 2);
  const spread = square.map((s) => Math.sqrt(s / (1 - SQUARE_MEMORY ** count)));
  // Adam's ε is relative to the largest slope, so that the loss's units do not matter.
  const epsilon = 1e-6 * spread.reduce((a, b) => Math.max(a, b)) || 1;
  const x = state.x.map((value, i) => {
    const direction = adam ? mean[i] / (1 - MEAN_MEMORY ** count) / (spread[i] + epsilon) : g[i];
    return Math.min(Math.max(value - rate * direction, lower[i]), upper[i]);
  });
  return { x, safe: state.x, mean, square, count };
}
