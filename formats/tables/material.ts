/** Fits Young's modulus to the table of a tensile test. */

import { checkOptions, choice, positive, text, z } from "../../common/checks.ts";
import { brief } from "../../common/errors.ts";
import { dot, largest } from "../../common/vectors.ts";
import { asOption, DECIMAL, type OptionNamer, Table } from "./table.ts";
import { type FitOptions, MOST_STRAIN, readTensile } from "./tensile.ts";

export type { FitOptions };

/** An incompressible neo-Hookean material, fitted to a tensile test. */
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
}

const FEWEST_POINTS = 3;
/** A residual above this draws a warning. */
const POOR_RESIDUAL = 0.05;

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
 * stress and strain are converted first.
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
 * ```
 */
export async function fitMaterial(
  bytes: Uint8Array,
  name: string,
  options: FitOptions = {},
): Promise<MaterialFit> {
  return await fitTensileTest(bytes, name, options, asOption);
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
  const shape = strain.map((e) => (1 + e - (1 + e) ** -2) / 3);
  const youngsModulus = dot(shape, stress) / dot(shape, shape);
  if (!(youngsModulus > 0 && youngsModulus < Infinity)) {
    throw table.error(
      "the stress does not rise with the strain. Check the columns and their signs",
    );
  }
  const fitted = shape.map((x) => youngsModulus * x);
  const errors = fitted.map((y, i) => y - stress[i]);
  const residual = Math.sqrt(dot(errors, errors) / errors.length) / largest(stress);
  if (residual > POOR_RESIDUAL) {
    warnings.push(
      `The fit is poor: it misses by ${brief(100 * residual, 2)}% of the largest stress. ` +
        `Lower ${option("maxStrain")}, and look for slack at the start, a break or unloading.`,
    );
  }
  return { youngsModulus, residual, columns, strain, stress, fitted, warnings };
}
