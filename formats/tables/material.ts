/** Fits Young's modulus, and the laws of rubber, to the table of a tensile test. */

import { checkOptions } from "../../common/checks.ts";
import { brief, percent, PliantError, quoted } from "../../common/errors.ts";
import { largest, scaled } from "../../common/vectors.ts";
import { FIT_OPTIONS, type FitOptions } from "./fit_options.ts";
import { bestOf, fitLaws, type LawFit, POOR_RESIDUAL } from "./law_fits.ts";
import { loadingOf, neoHookeanMiss, type StressCurve } from "./loading.ts";
import { readSheets } from "./sheets.ts";
import { type Specimen, specimensOf } from "./specimens.ts";
import { asOption, type OptionNamer } from "./table.ts";
import { readTensile } from "./tensile.ts";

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
  /** Every row of the specimen, as engineering strain and stress, with nothing subtracted. */
  read: { strain: Float64Array; stress: Float64Array };
  /** The strain at which the specimen began to bear load, which was subtracted. */
  slack: number;
  /** The stress that was read at no load, in pascals, which was subtracted. */
  offset: number;
}

const FEWEST_POINTS = 3;
/** The moduli of gels and of the hardest elastomers. One outside them suggests a wrong unit. */
const LIKELY_MODULI = [500, 3e8];
/** A message lists no more specimens than this. */
const MOST_LISTED = 12;

/**
 * Finds Young's modulus E from a test in tension or compression, by least squares on the incompressible
 * neo-Hookean law: engineering stress = (E/3)(s − 1/s²), where s is 1 + engineering strain. True
 * stress and strain are converted first. Unloading, slack and offset are left out, with a warning.
 * The other laws of rubber are fitted to the same points.
 *
 * @param bytes The file: xlsx, or CSV or the like in any usual encoding.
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
    return `The fit is poor: ${misses}. Lower ${
      option("maxStrain")
    }, and compare the curves in the report.`;
  }
  return `The fit is poor with Young's modulus alone: ${misses}. Use the model ` +
    `${quoted([best.material.model])}, or lower ${option("maxStrain")}.`;
}

/** Whether a curve that was read as tension stiffens as rubber does in compression. */
function looksCompressed({ strain, stress }: StressCurve): boolean {
  const asTension = neoHookeanMiss(strain, stress);
  const asCompression = neoHookeanMiss(scaled(strain, -1), scaled(stress, -1));
  return strain.every((x) => x >= 0) && asTension > 0.01 && asCompression < asTension / 3;
}

function fitSpecimen(specimen: Specimen, options: FitOptions): MaterialFit {
  const { table, table: { option } } = specimen;
  const { maxStrain = 0.5 } = options;
  const { warnings, isLoadingStated, ...read } = readTensile(specimen, options);
  const isCompressed = !isLoadingStated && looksCompressed(read);
  const { slack, offset, changes, ...all } = loadingOf(read, options.asRead);
  if (changes.length > 0) {
    warnings.push(`${changes.join(" ")} To fit every row as it is, use ${option("asRead")}.`);
  }
  if (isCompressed) {
    warnings.push(
      `The curve was read as tension, but stiffens as in compression. Give "compression" or "tension" as ${
        option("loading")
      }.`,
    );
  }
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
      "the stress does not rise with the strain. Check the columns, or give their sense, " +
        `"tension" or "compression", as ${option("loading")}`,
    );
  }
  const { youngsModulus, residual, fitted } = neoHookean;
  if (residual > POOR_RESIDUAL) warnings.push(poorFit(residual, best, option));
  if (youngsModulus < LIKELY_MODULI[0] || youngsModulus > LIKELY_MODULI[1]) {
    warnings.push(
      `No rubber has a modulus of ${brief(youngsModulus)} Pa. Check the table's units.`,
    );
  }
  return {
    youngsModulus,
    residual,
    columns: { strain: specimen.strain.heading, stress: specimen.stress.heading },
    strain,
    stress,
    fitted,
    warnings,
    laws,
    best,
    largestStrain,
    read,
    slack,
    offset,
  };
}

/** For a message: each specimen's number, its name and its modulus. */
function specimenList(specimens: readonly Specimen[], options: FitOptions): string {
  const entries = specimens.slice(0, MOST_LISTED).map((specimen, k) => {
    const { title = "" } = specimen;
    const name = title === "" || title === String(k + 1) ? "" : ` ${quoted([title.slice(0, 40)])}`;
    try {
      return `${k + 1}${name} (${brief(fitSpecimen(specimen, options).youngsModulus / 1e3)} kPa)`;
    } catch (error) {
      if (!(error instanceof PliantError)) throw error;
      return `${k + 1}${name}`;
    }
  });
  return entries.join(", ") + (specimens.length > MOST_LISTED ? ", …" : "");
}

/** The one that the option names, by its name before its number, or else the only one. */
function chosenOf(specimens: readonly Specimen[], options: FitOptions): Specimen {
  const [{ table }, second] = specimens;
  if (options.specimen === undefined && !second) return specimens[0];
  const wanted = String(options.specimen).toLowerCase();
  const named = specimens.filter(({ title }) => title?.toLowerCase() === wanted);
  const chosen = named.length === 1 ? named[0] : specimens[Number(wanted) - 1];
  if (chosen) return chosen;
  const cure = `${specimenList(specimens, options)}. Choose one as ${table.option("specimen")}`;
  if (options.specimen !== undefined) {
    throw table.error(`there is no specimen ${quoted([String(options.specimen)])} among ${cure}`);
  }
  const { line } = second.table.block.header;
  const problem = `the file has ${specimens.length} specimens: ${cure}`;
  const isBelow = second.table.name === table.name && line > table.block.header.line;
  throw isBelow
    ? table.error(`a second table starts here, so ${problem}`, line)
    : table.error(problem);
}

/** `fitMaterial`, for a caller whose users know the options by other names. */
export async function fitTensileTest(
  bytes: Uint8Array,
  name: string,
  options: FitOptions,
  option: OptionNamer,
): Promise<MaterialFit> {
  checkOptions("options", options, FIT_OPTIONS);
  const sheets = await readSheets(bytes, name, options.encoding);
  return fitSpecimen(chosenOf(specimensOf(sheets, name, options, option), options), options);
}
