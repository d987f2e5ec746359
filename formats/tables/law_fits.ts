/** Fits every law of rubber to a tensile test, and picks the one that suits it. */

import { allFinite, dot, largest } from "../../common/vectors.ts";
import { rubberPoissonRatio } from "../../laws/rubber.ts";
import type { Material } from "../../scene/types.ts";
import { excessAt, MODES, stableUpTo, TESTED_STRAINS } from "./incompressible.ts";
import { RUBBER_LAWS, tensileCurve } from "./rubber_laws.ts";

/** One law of rubber, fitted to a tensile test as incompressible. */
export interface LawFit {
  /** The law and its constants, in pascals. With a `density`, it is a scene's `material`. */
  material: Material & { model: string };
  /** Young's modulus at small strains, in pascals. */
  youngsModulus: number;
  /** The root mean square of the error, as a fraction of the largest stress fitted. */
  residual: number;
  /** The engineering stress that it gives at each point, in pascals. */
  fitted: Float64Array;
  /** Whether it passes Drucker's test in all three modes, up to the greatest I₁ that was fitted. */
  stable: boolean;
  /** Whether it passes at every strain that was tested: from −0.9 to 9, or to the last one fitted. */
  alwaysStable: boolean;
  /** The least and the greatest engineering strain between which it holds and passes, to 0.01. */
  stableStrains: Record<"uniaxial" | "biaxial" | "planar", [number, number]>;
}

/** A fit with a residual above this is poor. */
export const POOR_RESIDUAL = 0.05;
/** A law fits as well as the closest if its residual is at most this many times that, plus `SLIGHT`. */
const AS_GOOD = 1.25;
const SLIGHT = 0.001;

function residualOf(fitted: Float64Array, stress: Float64Array): number {
  const errors = fitted.map((y, i) => y - stress[i]);
  return Math.sqrt(dot(errors, errors) / errors.length) / largest(stress);
}

function greatestExcess(strain: Float64Array): number {
  return largest(strain.map((each) => excessAt("uniaxial", each)));
}

function fitLaw(
  model: string,
  strain: Float64Array,
  stress: Float64Array,
  reached: number,
): LawFit | undefined {
  const law = RUBBER_LAWS[model];
  const constants = law.fit(strain, stress, reached);
  const rubber = law.rubber(constants);
  const fitted = tensileCurve(rubber, strain);
  const residual = residualOf(fitted, stress);
  if (!allFinite(Float64Array.of(residual, ...Object.values(constants)))) return undefined;

  const tested = [TESTED_STRAINS[0], Math.max(TESTED_STRAINS[1], largest(strain))];
  const covered = greatestExcess(strain);
  const ends = MODES.map((mode) => tested.map((end) => stableUpTo(rubber, mode, end)));
  const { first, second } = rubber.slopes(0);
  return {
    material: { model, ...constants, poissonRatio: rubberPoissonRatio.default },
    youngsModulus: 6 * (first + second),
    residual,
    fitted,
    stable: MODES.every((mode, k) =>
      ends[k].every((end) => !end.turnsUnstable || excessAt(mode, end.strain) >= covered)
    ),
    alwaysStable: ends.flat().every((end) => !end.turnsUnstable),
    stableStrains: Object.fromEntries(
      MODES.map((mode, k) => [mode, ends[k].map((end) => end.strain)]),
    ) as LawFit["stableStrains"],
  };
}

/**
 * A law is left out unless there are more strains than it has constants, as it would fit anything.
 * `borne` are all the strains of the test, of which `strain` are fitted.
 */
export function fitLaws(strain: Float64Array, stress: Float64Array, borne: Float64Array): LawFit[] {
  const reached = greatestExcess(borne);
  const distinct = new Set(strain.filter((each) => each !== 0)).size;
  return Object.entries(RUBBER_LAWS)
    .filter(([, { constants }]) => constants.length < Math.max(distinct, 2))
    .flatMap(([model]) => fitLaw(model, strain, stress, reached) ?? []);
}

/**
 * The law that suits the data. A robot will pass the strains that were fitted, so a law that stays
 * stable up to the strain `ahead` is preferred, unless every such law fits poorly.
 */
export function bestOf(laws: readonly LawFit[], ahead: number): LawFit | undefined {
  const stable = laws.filter((law) => law.stable);
  const safe = stable.filter((law) => law.alwaysStable || law.stableStrains.uniaxial[1] >= ahead);
  const candidates = safe.some((law) => law.residual <= POOR_RESIDUAL) ? safe : stable;
  const least = Math.min(...candidates.map((law) => law.residual));
  const close = candidates.filter((law) => law.residual <= AS_GOOD * least + SLIGHT);
  return close.find((law) => law.alwaysStable) ?? close[0];
}
