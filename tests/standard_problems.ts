/**
 * Constrained problems with known optima, and a way to search them with no simulation. The numbers
 * are those of Hock and Schittkowski, "Test Examples for Nonlinear Programming Codes" (1981). The
 * cantilever and the truss are from Svanberg, "The method of moving asymptotes" (1987).
 */

import { atLeast, atMost } from "../mod.ts";
import { search } from "../optim/search.ts";

const { sqrt, log } = Math;
export const equal = (f, bound) => [atLeast(f, bound), atMost(f, bound)];

/** Each has its published start and another, of which one is feasible. `least` is its optimum. */
export const PROBLEMS = {
  "the cantilever": {
    minimize: (x) => 0.0624 * x.reduce((a, b) => a + b),
    subjectTo: [atMost((x) => x.reduce((s, h, i) => s + [61, 37, 19, 7, 1][i] / h ** 3, 0), 1)],
    lower: 1,
    upper: 10,
    starts: [[5, 5, 5, 5, 5], [1, 1, 1, 1, 1]],
    least: 1.340,
  },
  "the two-bar truss": {
    minimize: ([a, b]) => a * sqrt(1 + b * b),
    subjectTo: [1, -1].map((side) =>
      atMost(([a, b]) => 0.124 * sqrt(1 + b * b) * (8 / a + side / (a * b)), 1)
    ),
    lower: [0.2, 0.1],
    upper: [4, 1.6],
    starts: [[1.5, 0.5], [0.2, 1.6]],
    least: 1.51,
  },
  "HS 7": {
    minimize: ([a, b]) => log(1 + a * a) - b,
    subjectTo: equal(([a, b]) => (1 + a * a) ** 2 + b * b, 4),
    starts: [[2, 2], [1, 0]],
    least: -sqrt(3),
  },
  "HS 19": {
    minimize: ([a, b]) => (a - 10) ** 3 + (b - 20) ** 3,
    subjectTo: [
      atLeast(([a, b]) => (a - 5) ** 2 + (b - 5) ** 2, 100),
      atMost(([a, b]) => (a - 6) ** 2 + (b - 5) ** 2, 82.81),
    ].map((constraint) => ({ ...constraint, tolerance: 1e-4 })),
    lower: [13, 0],
    upper: 100,
    starts: [[20.1, 5.84], [15.05, 5]],
    least: -6961.81381,
  },
  "HS 71": {
    minimize: ([a, b, c, d]) => a * d * (a + b + c) + c,
    subjectTo: [
      atLeast(([a, b, c, d]) => a * b * c * d, 25),
      ...equal(([a, b, c, d]) => a * a + b * b + c * c + d * d, 40),
    ],
    lower: 1,
    upper: 5,
    starts: [[1, 5, 5, 1], [2, 4, 4, 2]],
    least: 17.0140173,
  },
  "HS 100": {
    minimize: ([a, b, c, d, e, f, g]) =>
      (a - 10) ** 2 + 5 * (b - 12) ** 2 + c ** 4 + 3 * (d - 11) ** 2 + 10 * e ** 6 + 7 * f * f +
      g ** 4 - 4 * f * g - 10 * f - 8 * g,
    subjectTo: [
      atMost(([a, b, c, d, e]) => 2 * a * a + 3 * b ** 4 + c + 4 * d * d + 5 * e, 127),
      atMost(([a, b, c, d, e]) => 7 * a + 3 * b + 10 * c * c + d - e, 282),
      atMost(([a, b, , , , f, g]) => 23 * a + b * b + 6 * f * f - 8 * g, 196),
      atMost(
        ([a, b, c, , , f, g]) => 4 * a * a + b * b - 3 * a * b + 2 * c * c + 5 * f - 11 * g,
        0,
      ),
    ],
    starts: [[1, 2, 0, 4, 0, 1, 1], [3, 3, 3, 3, 3, 3, 3]],
    least: 680.6300573,
  },
};

/** The gradient of `f`, by central differences. */
function slopeOf(f, x) {
  return x.map((value, i) => {
    const step = 1e-6 * Math.max(Math.abs(value), 1);
    return (f(x.with(i, value + step)) - f(x.with(i, value - step))) / (2 * step);
  });
}

/**
 * Searches as `optimize` does, on functions of the point and of a sample's index. `disturb` changes
 * each value that the method is shown, and leaves the gradients exact.
 */
export function solve(method, problem, start, { disturb = (value) => value, ...options } = {}) {
  const { minimize, subjectTo = [], batch, lower = -Infinity, upper = Infinity } = problem;
  const functions = [minimize, ...subjectTo.map(({ objective }) => objective)];
  const samples = Array.from({ length: batch?.size ?? 1 }, (_, index) => index);
  const evaluate = (x) =>
    Promise.resolve({
      cases: samples.map((i) => ({
        ...batch && { name: i },
        values: functions.map((f) => disturb(f(x, i))),
      })),
      gradients: () =>
        Promise.resolve(samples.map((i) => functions.map((f) => slopeOf((at) => f(at, i), x)))),
    });
  const each = (bound) => Float64Array.from(start, (_, i) => bound[i] ?? bound);
  const space = { start: each(start), lower: each(lower), upper: each(upper) };
  return search({ evaluate }, space, method, { minimize, subjectTo, batch, ...options });
}
