/** Reads one specimen's test, in tension or compression, as engineering stress against strain. */

import { brief } from "../../common/errors.ts";
import { largest } from "../../common/vectors.ts";
import { type FitOptions, MOST_STRAIN } from "./fit_options.ts";
import { neoHookeanMiss } from "./loading.ts";
import type { Specimen } from "./specimens.ts";
import type { Column, Table } from "./table.ts";
import { kindOf, mentions } from "./test_columns.ts";

/** Force is divided by the specimen's cross-section, and extension by its length. */
function perSpecimen(table: Table, column: Column, option: string, size?: number): number {
  const quantity = kindOf(column)!;
  if (size) return table.scale(column, quantity, option)! / size;
  throw table.error(
    `${table.headings([column])} is a ${quantity}, so the specimen's size is needed. ` +
      `Give it as ${table.option(option)}`,
  );
}

/** The strain, stretch or extension of each row, as a fraction, and whether its unit is stated. */
function fractions(
  table: Table,
  column: Column,
  options: FitOptions,
): { values: Float64Array; scale?: number } {
  // Brackets often hold a remark, as in "Tensile strain (Extension)".
  const remark = !kindOf(column) && /^[\p{L}. ]{2,}$/u.test(column.unit ?? "") &&
    !/micro|milli|ppm|^[µμu]/i.test(column.unit!);
  const plain = remark || /^[λε]$/.test(column.unit ?? "") ? { ...column, unit: "" } : column;
  const scale = kindOf(column) === "length"
    ? perSpecimen(table, column, "gaugeLength", options.gaugeLength)
    : table.scale(plain, "strain", "strainUnit", options.strainUnit);
  return { values: table.numbers(column).map((x) => x * (scale ?? 1)), scale };
}

/** The factor that turns a column of stress or force into pascals. */
function pascals(table: Table, column: Column, options: FitOptions): number {
  if (kindOf(column) === "force") return perSpecimen(table, column, "area", options.area);
  const scale = table.scale(column, "stress", "stressUnit", options.stressUnit);
  if (scale !== undefined) return scale;
  throw table.error(
    `${table.headings([column])} has no unit. Put one in the heading, as in "Stress (kPa)", ` +
      `or give it as ${table.option("stressUnit")}`,
  );
}

/** The values, turned if need be so that the largest has the sign `sign`. */
function withSign(values: Float64Array, sign: number): Float64Array {
  const most = largest(values);
  return values.includes(sign * most) ? values : values.map((x) => 0 - x);
}

/** How the file says that the specimen was loaded, if it does. A note counts only if it is plain. */
function statedLoading({ table, notes, strain, stress }: Specimen): "compression" | undefined {
  const says = (heading: string): boolean =>
    mentions({ heading }, "compression") && !mentions({ heading }, "tension");
  const own = `${strain.heading} ${stress.heading}`;
  const all = `${notes} ${table.columns.map(({ heading }) => heading).join(" ")}`;
  return says(own) || says(all) ? "compression" : undefined;
}

/** The misses of a neo-Hookean law under which a strain with no unit is refused, and is doubted. */
const AS_PERCENT = { refused: 0.01, doubted: 0.05 };

/** Over a few percent of strain rubber is nearly linear, as it never is over a few hundred. */
function doubtOfUnit(
  { table, strain: column }: Specimen,
  strain: Float64Array,
  stress: Float64Array,
): string[] {
  const most = largest(strain);
  const asPercent = most > 1 ? neoHookeanMiss(strain.map((x) => x / 100), stress) : Infinity;
  const fitsBetter = !(neoHookeanMiss(strain, stress) < 2 * asPercent);
  const problem = `${table.headings([column])} has no unit and reaches ${brief(most)}, so it may ` +
    `be in percent. Give "%" or "mm/mm" as ${table.option("strainUnit")}`;
  if (most > MOST_STRAIN || fitsBetter && asPercent < AS_PERCENT.refused) {
    throw table.error(problem);
  }
  return fitsBetter && asPercent < AS_PERCENT.doubted ? [`${problem}.`] : [];
}

export interface TensileTest {
  /** Engineering strain. */
  strain: Float64Array;
  /** Engineering stress, in pascals. */
  stress: Float64Array;
  /** Whether an option, a heading or a note says how the specimen was loaded. */
  isLoadingStated: boolean;
  warnings: string[];
}

export function readTensile(specimen: Specimen, options: FitOptions): TensileTest {
  const { table, strain: x, stress: y } = specimen;
  const shown = table.headings([x]);
  const isTrue = (column: Column): boolean =>
    mentions(column, "true") ||
    options.measure === "true" && !mentions(column, "engineering") && kindOf(column) !== "force";
  const { values, scale } = fractions(table, x, options);
  const perUnit = pascals(table, y, options);
  const forces = table.numbers(y).map((value) => value * perUnit);
  const isWhole = (_: number, row: number): boolean => !isNaN(values[row] + forces[row]);
  const lines = table.lines.filter(isWhole);
  const loading = options.loading ?? statedLoading(specimen);
  const signed = (all: Float64Array): Float64Array =>
    loading ? withSign(all, loading === "tension" ? 1 : -1) : all;

  const warnings: string[] = [];
  const measured = values.filter(isWhole);
  const load = signed(forces.filter(isWhole));
  const isStretch = kindOf(x) !== "length" && mentions(x, "stretch");
  if (isStretch && !(measured[0] > 0.5)) {
    throw table.error(
      `${shown} starts at ${brief(measured[0])}, but a stretch starts at 1. ` +
        'If it is a strain, head it "Strain"',
    );
  }
  const given = isStretch ? measured.map((stretch) => stretch - 1) : signed(measured);
  if (scale === undefined) warnings.push(...doubtOfUnit(specimen, given, load));
  const isLogarithmic = !isStretch && kindOf(x) !== "length" && isTrue(x);
  const strain = isLogarithmic ? given.map(Math.expm1) : given;
  const impossible = strain.findIndex((each) => each <= -1 || each === Infinity);
  if (impossible >= 0) {
    throw table.error(
      `${shown} gives a stretch of ${brief(1 + strain[impossible])}, which no specimen can have. ` +
        `If it is in percent, give "%" as ${table.option("strainUnit")}`,
      lines[impossible],
    );
  }

  // Specimens that stand side by side end in different rows.
  const gaps = table.lines.filter((line, row) => !isWhole(line, row) && line < lines.at(-1)!);
  if (gaps.length > 0) {
    warnings.push(`Rows with a gap were left out: ${gaps.length}, from line ${gaps[0]}.`);
  }
  if (x.unit === "%" && largest(strain) <= 0.01) {
    warnings.push(`${shown} stays under 1%. If it holds fractions, head it "Strain (mm/mm)".`);
  }
  if (loading === "compression" && !options.loading) {
    warnings.push(
      `The file speaks of compression, and was read as that. If it is not, give "tension" as ${
        table.option("loading")
      }.`,
    );
  }
  const stated = options.measure || kindOf(y) === "force" || mentions(y, "engineering") ||
    table.columns.some((column) => mentions(column, "stress") && mentions(column, "true"));
  if (!stated) {
    warnings.push(
      `${table.headings([y])} was read as engineering stress. If the table holds true values, ` +
        `give "true" as ${table.option("measure")}.`,
    );
  }
  return {
    strain,
    // At constant volume the section shrinks as the specimen stretches.
    stress: isTrue(y) ? load.map((each, i) => each / (1 + strain[i])) : load,
    isLoadingStated: !!loading || mentions(x, "tension") || mentions(y, "tension"),
    warnings,
  };
}
