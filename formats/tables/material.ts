/** Fits Young's modulus, and the laws of rubber, to the table of a tensile test. */

import { checkOptions, choice, positive, text, z } from "../../common/checks.ts";
import { percent, quoted } from "../../common/errors.ts";
import { largest } from "../../common/vectors.ts";
import { bestOf, fitLaws, type LawFit, POOR_RESIDUAL } from "./law_fits.ts";
import { asOption, DECIMAL, type OptionNamer, Table } from "./table.ts";
import { type FitOptions, MOST_STRAIN, readTensile } from "./tensile.ts";

export type { FitOptions, LawFit };

/** An incompressible neo-Hookean material that is fitted to a tensile test, and the other `laws`. */
export interface MaterialFit {
  /** In pascals. */
  youngsModulus: number;
  /** The root mean square of the fit's error, as a fraction of the largest stress fitted. */
  residual: number;
  /** The headings of the columns that were used. */
  columns: { strain: string; stress: string };
  /** The engineering strain of each point that was fitted. */
  strain: Float64Array;
  /** The engineering stress measured at each, in pascals. */
  stress: Float64Array;
  /** The engineering stress that the fit gives at each, in pascals. */
  fitted: Float64Array;
  /** Reasons to doubt the result. */
  warnings: string[];
  /** The neo-Hookean, Gent, Mooney–Rivlin and Yeoh laws, but for any that has too few points. */
  laws: LawFit[];
  /** The one of `laws` that suits the data: the simplest that is stable and fits as well as any. */
  best: LawFit;
  /** The size of the largest engineering strain in the table, whether it was fitted or not. */
  largestStrain: number;
}

const FEWEST_POINTS = 3;

const column = z.union([text, z.number()], { error: "a heading or a column's number" });
const FIELDS = {
  maxStrain: positive.max(MOST_STRAIN, { error: `a fraction up to ${MOST_STRAIN}: 0.5 is 50%` }),
  stress: column,
  strain: column,
  stressUnit: text,
  strainUnit: text,
  measure: choice("engineering", "true"),
  area: positive,
  gaugeLength: positive,
  decimal: DECIMAL,
};

/**
 * Finds Young's modulus E from a table of a tensile test, by least squares on the incompressible
 * neo-Hookean law: engineering stress = (E/3)(s − 1/s²), where s is 1 + engineering strain. True
 * stress and strain are converted first. The other laws of rubber are fitted to the same points.
 *
 * @param bytes The file: CSV or the like, in any usual encoding.
 * @param name What to call the file in messages.
 * @throws {PliantError} If the table is damaged or ambiguous. The message names the cure.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { fitMaterial } from "@pliant/pliant";
 *
 * const table = "Strain (%);Engineering stress (kPa)\n10;9,12\n20;16,85\n40;29,66";
 * const fit = await fitMaterial(new TextEncoder().encode(table), "test.csv");
 * assert(Math.abs(fit.youngsModulus - 100e3) < 100);
 * const material = { ...fit.best.material, density: 1070 };
 * ```
 */
export async function fitMaterial(
  bytes: Uint8Array,
  name: string,
  options: FitOptions = {},
): Promise<MaterialFit> {
  return await fitTensileTest(bytes, name, options, asOption);
}

/** The warning for a neo-Hookean fit with this residual. */
function poorFit(residual: number, best: LawFit, option: OptionNamer): string {
  const misses = `it misses by ${percent(residual)} of the largest stress`;
  if (best.residual > POOR_RESIDUAL) {
    return `The fit is poor: ${misses}. Lower ${option("maxStrain")}, and look for slack at the ` +
      "start, a break or unloading.";
  }
  return `The fit is poor with Young's modulus alone: ${misses}. Use the model ` +
    `${quoted([best.material.model])}, or lower ${option("maxStrain")}.`;
}

/** `fitMaterial`, for a caller whose users know the options by other names. */
export async function fitTensileTest(
  bytes: Uint8Array,
  name: string,
  options: FitOptions,
  option: OptionNamer,
): Promise<MaterialFit> {
  checkOptions("options", options, FIELDS);
  const table = await Table.read(bytes, name, options.decimal, option);
  const { maxStrain = 0.5 } = options;
  const { columns, warnings, ...all } = readTensile(table, options);
  const within = (_: number, i: number): boolean =>
    Math.abs(all.strain[i]) <= maxStrain * (1 + 1e-9);
  const strain = all.strain.filter(within);
  const stress = all.stress.filter(within);
  if (strain.length < FEWEST_POINTS || largest(strain) === 0) {
    throw table.error(
      `a fit needs ${FEWEST_POINTS} rows with a strain up to ${maxStrain}, not all of them at ` +
        `zero; there are ${strain.length}. Raise ${option("maxStrain")}, ` +
        "or check the unit of strain",
    );
  }
  const laws = fitLaws(strain, stress, all.strain);
  const largestStrain = largest(all.strain);
  const best = bestOf(laws, Math.min(2 * largest(strain), largestStrain));
  const neoHookean = laws.find(({ material }) => material.model === "neo-hookean");
  if (!best || !neoHookean?.stable) {
    throw table.error(
      "the stress does not rise with the strain. Check the columns and their signs",
    );
  }
  const { youngsModulus, residual, fitted } = neoHookean;
  if (residual > POOR_RESIDUAL) warnings.push(poorFit(residual, best, option));
  return {
    youngsModulus,
    residual,
    columns,
    strain,
    stress,
    fitted,
    warnings,
    laws,
    best,
    largestStrain,
  };
}
