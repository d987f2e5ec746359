/**
 * Equalities, which are stated as an upper and a lower bound on one function. Neither method copes
 * with them as they are. MMA keeps strictly inside its constraints, and so has no room to move.
 * SLSQP may find, by rounding, that the two contradict each other. But an optimum presses on only
 * one side of an equality, so the other side can be moved away.
 */

import { dot, scaled } from "../common/vectors.ts";
import { type NumericProblem, scalesOf, type SlopedPoint } from "./numeric_problem.ts";

/** Two gradients of length 1 whose sum is shorter than this are taken for opposites. */
const AGREEMENT = 1e-4;

/** The two sides of an equality, as indices of a problem's functions. */
type Sides = [pressed: number, loose: number];

function areOpposite(a: Float64Array, b: Float64Array): boolean {
  let squares = 0;
  for (let k = 0; k < a.length && squares < AGREEMENT ** 2; k++) squares += (a[k] + b[k]) ** 2;
  return squares < AGREEMENT ** 2 && dot(a, b) < 0;
}

export class Equalities {
  #found: Sides[] = [];

  /** `room` is how far a loose side is moved away, as a distance in the variables. */
  constructor(private readonly problem: NumericProblem, private readonly room: number) {}

  /** Finds the pairs of constraints that face each other at a point, with too little room between. */
  #find({ values, gradients }: SlopedPoint, scales: readonly number[]): Sides[] {
    const normals = gradients.map((gradient, i) => scaled(gradient, scales[i]));
    const distances = values.map((value, i) => value * scales[i]);
    const allowed = [0, ...this.problem.tolerances].map((tolerance, i) => tolerance * scales[i]);
    const isPair = (i: number, j: number): boolean => {
      const gap = -(distances[i] + distances[j]);
      const overlap = allowed[i] + allowed[j] + AGREEMENT * Math.abs(distances[i]);
      return gap < this.room && gap >= -overlap && areOpposite(normals[i], normals[j]);
    };
    const found: Sides[] = [];
    const taken = new Set<number>();
    for (let i = 1; i < values.length; i++) {
      for (let j = i + 1; j < values.length && !taken.has(i); j++) {
        if (taken.has(j) || !isPair(i, j)) continue;
        // The first guess is that the pressed side is the one toward which the objective falls.
        const guess: Sides = dot(normals[0], normals[i]) > 0 ? [j, i] : [i, j];
        found.push(this.#found.find((sides) => sides.includes(i) && sides.includes(j)) ?? guess);
        taken.add(i).add(j);
      }
    }
    return found;
  }

  /** How far to loosen each function, for a run that starts at a point. */
  slacks(at: SlopedPoint): number[] {
    const scales = scalesOf(at);
    this.#found = this.#find(at, scales);
    const slacks = at.values.map(() => 0);
    for (const [, loose] of this.#found) slacks[loose] = this.room / scales[loose];
    return slacks;
  }

  /** The equalities whose loose side these values have passed. */
  passedBy(values: readonly number[]): Sides[] {
    return this.#found.filter(([, loose]) => values[loose] > this.problem.tolerances[loose - 1]);
  }

  /** Changes each guess that a run has shown wrong by ending at `values`. Says if there was any. */
  correct(values: readonly number[]): boolean {
    const wrong = this.passedBy(values);
    for (const sides of wrong) sides.reverse();
    return wrong.length > 0;
  }
}
