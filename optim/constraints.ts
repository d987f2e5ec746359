/** Inequality constraints on objectives, for an optimisation's `subjectTo`. */

import { nonNegative, number, parse } from "../common/checks.ts";
import type { Objective } from "../simulator/objective.ts";

/** Holds where `sign` × (objective − `bound`) is at most `tolerance`. */
export interface Constraint {
  /** What is bounded. */
  objective: Objective;
  /** 1 for an upper bound, −1 for a lower one. */
  sign: 1 | -1;
  /** The value that the optimiser aims to stay within. */
  bound: number;
  /** How far past the bound a result may be and still count as feasible. */
  tolerance: number;
  /** What results and warnings call it. Default: its place, such as `subjectTo[0]`. */
  name?: string;
}

/** How far `value` is past a constraint's bound. It is negative within the bound. */
export function excessOf({ sign, bound }: Constraint, value: number): number {
  return sign * (value - bound);
}

function constraint(objective: Objective, sign: 1 | -1, bound: number, slack?: number): Constraint {
  parse("bound", number, bound);
  parse("tolerance", nonNegative.optional(), slack);
  return { objective, sign, bound, tolerance: slack ?? (1e-3 * Math.abs(bound) || 1e-6) };
}

/**
 * Keeps an objective at or under `bound`. `tolerance` defaults to a thousandth of the bound, or to
 * 1e-6 if the bound is zero.
 *
 * @example
 * ```ts
 * import { atMost, distanceTo } from "@pliant/pliant";
 * const onTarget = atMost(distanceTo("tip", [0.7, 0.5]), 0.01);
 * ```
 */
export function atMost(objective: Objective, bound: number, tolerance?: number): Constraint {
  return constraint(objective, 1, bound, tolerance);
}

/**
 * Keeps an objective at or over `bound`, with a tolerance as for `atMost`.
 *
 * @example
 * ```ts
 * import { atLeast, travel } from "@pliant/pliant";
 * const farEnough = atLeast(travel("torso", [1, 0]), 0.5);
 * ```
 */
export function atLeast(objective: Objective, bound: number, tolerance?: number): Constraint {
  return constraint(objective, -1, bound, tolerance);
}
