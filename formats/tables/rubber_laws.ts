/** The built-in laws of rubber in their incompressible form, and how each is fitted to a tensile test. */

import { dot } from "../../common/vectors.ts";
import type { MaterialValues } from "../../laws/law.ts";
import { LEAST_RESERVE } from "../../laws/materials/gent.ts";
import { excessAt, type Rubber, type Slopes, stressAt } from "./incompressible.ts";
import { leastSquares } from "./least_squares.ts";

export interface RubberLaw {
  /** The names that a scene gives its constants. */
  constants: readonly string[];
  rubber(values: MaterialValues): Rubber;
  /**
   * The constants that miss the engineering stresses by the least sum of squares. The law must hold
   * up to `reached`, the greatest I₁ − 3 that the specimen bore, whether that is fitted or not.
   */
  fit(strain: Float64Array, stress: Float64Array, reached: number): MaterialValues;
}

/** The engineering stresses of a tensile test. */
export function tensileCurve(rubber: Rubber, strain: Float64Array): Float64Array {
  return strain.map((each) => stressAt(rubber, "uniaxial", each));
}

/** A law whose energy is linear in its constants. */
function linearLaw(
  constants: readonly string[],
  slopes: (values: MaterialValues, excess: number) => Slopes,
): RubberLaw {
  const rubber = (values: MaterialValues): Rubber => ({
    slopes: (excess) => slopes(values, excess),
    limit: Infinity,
  });
  const named = (values: number[]): MaterialValues =>
    Object.fromEntries(constants.map((name, k) => [name, values[k]]));
  const alone = (name: string): Rubber => rubber(named(constants.map((each) => +(each === name))));
  return {
    constants,
    rubber,
    fit: (strain, stress) =>
      named(leastSquares(constants.map((name) => tensileCurve(alone(name), strain)), stress)),
  };
}

function gentRubber({ mu, jm }: MaterialValues): Rubber {
  return {
    slopes(excess): Slopes {
      const first = 0.5 * mu * jm / (jm - excess);
      return { first, second: 0, curvature: first / (jm - excess) };
    },
    limit: jm * (1 - LEAST_RESERVE),
  };
}

/** The shares of Jₘ that a test may be found to have used. At the least, the law is neo-Hookean. */
const USED_SHARES = [1e-4, 1 - 2 * LEAST_RESERVE];
/** Each round of the search divides its interval in this many, and keeps the two around the best. */
const DIVISIONS = 8;
const ROUNDS = 14;

/** For a given Jₘ the stress is linear in μ, so the search is in Jₘ alone. */
function fitGent(strain: Float64Array, stress: Float64Array, reached: number): MaterialValues {
  // The stress is the slope in I₁ times that of a law whose slope is 1.
  const unit = { slopes: (): Slopes => ({ first: 1, second: 0, curvature: 0 }), limit: Infinity };
  const plain = tensileCurve(unit, strain);
  const excess = strain.map((each) => excessAt("uniaxial", each));
  const shape = new Float64Array(strain.length);
  const trial = (share: number): { share: number; mu: number; squares: number } => {
    const { slopes } = gentRubber({ mu: 1, jm: reached / share });
    for (let i = 0; i < shape.length; i++) shape[i] = slopes(excess[i]).first * plain[i];
    const mu = dot(shape, stress) / dot(shape, shape);
    let squares = 0;
    for (let i = 0; i < shape.length; i++) squares += (mu * shape[i] - stress[i]) ** 2;
    return { share, mu, squares };
  };
  let [low, high] = USED_SHARES;
  let best = trial(low);
  for (let round = 0; round < ROUNDS; round++) {
    const step = (high - low) / DIVISIONS;
    for (let k = 0; k <= DIVISIONS; k++) {
      const tried = trial(low + k * step);
      if (tried.squares < best.squares) best = tried;
    }
    low = Math.max(best.share - step, low);
    high = Math.min(best.share + step, high);
  }
  return { mu: best.mu, jm: reached / best.share };
}

/** By their names as a `model`, from the fewest constants to the most. */
export const RUBBER_LAWS: Readonly<Record<string, RubberLaw>> = {
  "neo-hookean": linearLaw(
    ["youngsModulus"],
    ({ youngsModulus }) => ({ first: youngsModulus / 6, second: 0, curvature: 0 }),
  ),
  gent: { constants: ["mu", "jm"], rubber: gentRubber, fit: fitGent },
  "mooney-rivlin": linearLaw(
    ["c10", "c01"],
    ({ c10, c01 }) => ({ first: c10, second: c01, curvature: 0 }),
  ),
  yeoh: linearLaw(["c1", "c2", "c3"], ({ c1, c2, c3 }, excess) => ({
    first: c1 + excess * (2 * c2 + 3 * c3 * excess),
    second: 0,
    curvature: 2 * c2 + 6 * c3 * excess,
  })),
};
