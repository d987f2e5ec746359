/** Reads a tensile test's table as engineering stress against engineering strain. */

import { brief, quoted } from "../../common/errors.ts";
import { type Quantity, quantityOf } from "../../common/units.ts";
import { largest } from "../../common/vectors.ts";
import type { Column, Table } from "./table.ts";

/** How much of a tensile test to fit, and what its table leaves unsaid. */
export interface FitOptions {
  /** The largest engineering strain to fit, as a fraction. Default 0.5. */
  maxStrain?: number;
  /** The column of stress or force: its heading, or its number from 1. */
  stress?: string | number;
  /** The column of strain, stretch or extension: its heading, or its number from 1. */
  strain?: string | number;
  /** The unit of stress, such as "kPa", if the table gives none. */
  stressUnit?: string;
  /** "%" or "mm/mm", if the table gives none. */
  strainUnit?: string;
  /** What stress and strain are where their headings do not say. Default `"engineering"`. */
  measure?: "engineering" | "true";
  /** The specimen's cross-section at rest, in m², for a table of force. */
  area?: number;
  /** The specimen's length at rest, in m, for a table of extension. */
  gaugeLength?: number;
  /** The decimal mark, if the numbers leave it in doubt. */
  decimal?: "." | ",";
}

/** No rubber stretches this far, so a larger strain was meant in percent. */
export const MOST_STRAIN = 20;

const HEADING_WORDS = {
  stress: /stress|\bsigma\b|σ|spannung|contrainte/,
  strain: /strain|\beps(ilon)?\b|ε|dehnung|d[ée]formation|elongation/,
  stretch: /stretch|\blambda\b|λ|(extension|elongation) ratio/,
  true: /\b(true|cauchy|hencky|log|logarithmic|wahre?|vraie?)\b/,
  engineering: /\b(eng|engg?r|engineering|nominal|nom|technische?)\b/,
  /** Columns that mention stress or strain, and hold something else. */
  other: /\b(rate|energy|std|sd|stdev|dev|deviation|error|lateral|transverse|green|second|2nd)\b/,
};

function mentions({ heading }: Column, word: keyof typeof HEADING_WORDS): boolean {
  const spaced = heading.normalize("NFKC").replace(/(?<=[a-z]{2})(?=[A-Z][a-z]{2})|_/g, " ");
  return HEADING_WORDS[word].test(spaced.toLowerCase());
}

function kind({ unit }: Column): Quantity | undefined {
  return unit ? quantityOf(unit) : undefined;
}

/** The tests that recognise the columns of stress and of strain, in order of preference. */
const CANDIDATES: Record<"stress" | "strain", ((column: Column) => boolean)[]> = {
  stress: [
    (c) => mentions(c, "stress") && mentions(c, "engineering"),
    (c) => mentions(c, "stress") && !mentions(c, "true"),
    (c) => mentions(c, "stress"),
    (c) => kind(c) === "force",
  ],
  strain: [
    (c) => isStrain(c) && mentions(c, "engineering"),
    (c) => isStrain(c) && !mentions(c, "true") && !mentions(c, "stretch"),
    (c) => mentions(c, "stretch") && kind(c) !== "length",
    isStrain,
    (c) => kind(c) === "length",
  ],
};

function isStrain(column: Column): boolean {
  return mentions(column, "strain") && (kind(column) ?? "strain") === "strain";
}

function choose(table: Table, what: "stress" | "strain", wanted?: string | number): Column {
  const same = (text: string): boolean => text.toLowerCase() === String(wanted).toLowerCase();
  const tests = wanted === undefined
    ? CANDIDATES[what].map((test) => (c: Column) => test(c) && !mentions(c, "other"))
    : [
      (c: Column) => same(c.heading),
      (c: Column) => same(c.label),
      (c: Column) => same(`${c.index + 1}`),
    ];
  const cure = `Give its heading or number as ${table.option(what)}`;
  for (const test of tests) {
    const found = table.columns.filter((column) => test(column) && !table.isEmpty(column));
    if (found.length === 1) return found[0];
    if (found.length === 0) continue;
    throw table.error(`the ${what} may be in any of the columns ${table.headings(found)}. ${cure}`);
  }
  const missing = wanted === undefined ? `of ${what}` : quoted([String(wanted)]);
  throw table.error(`found no filled column ${missing} among ${table.headings()}. ${cure}`);
}

/** Force is divided by the specimen's cross-section, and extension by its length. */
function perSpecimen(table: Table, column: Column, option: string, size?: number): number {
  const quantity = kind(column)!;
  if (size) return table.scale(column, quantity, option)! / size;
  throw table.error(
    `${table.headings([column])} is a ${quantity}, so the specimen's size is needed. ` +
      `Give it as ${table.option(option)}`,
  );
}

/** Each row's stretch, or length over length at rest, from a strain, stretch or extension. */
function stretches(
  table: Table,
  column: Column,
  options: FitOptions,
  isTrue: boolean,
): Float64Array {
  const values = table.numbers(column);
  const shown = table.headings([column]);
  if (kind(column) === "length") {
    const scale = perSpecimen(table, column, "gaugeLength", options.gaugeLength);
    return values.map((x) => 1 + x * scale);
  }
  // Brackets often hold a remark, as in "Tensile strain (Extension)".
  const remark = !kind(column) && /^[a-z. ]{3,}$/i.test(column.unit ?? "") &&
    !/micro|milli|ppm/i.test(column.unit!);
  const plain = remark || /^[λε]$/.test(column.unit ?? "") ? { ...column, unit: "" } : column;
  const scale = table.scale(plain, "strain", "strainUnit", options.strainUnit);
  const measured = values.filter((x) => !isNaN(x));
  const most = largest(measured);
  if (scale === undefined && most > MOST_STRAIN) {
    throw table.error(
      `${shown} has no unit and reaches ${brief(most)}, so it may be in percent. ` +
        `Give "%" or "mm/mm" as ${table.option("strainUnit")}`,
    );
  }
  const scaled = values.map((x) => x * (scale ?? 1));
  if (!mentions(column, "stretch")) return scaled.map((x) => isTrue ? Math.exp(x) : 1 + x);
  if (measured[0] * (scale ?? 1) > 0.5) return scaled;
  throw table.error(
    `${shown} starts at ${brief(measured[0])}, but a stretch starts at 1. ` +
      'If it is a strain, head it "Strain"',
  );
}

/** The factor that turns a column of stress or force into pascals. */
function pascals(table: Table, column: Column, options: FitOptions): number {
  if (kind(column) === "force") return perSpecimen(table, column, "area", options.area);
  const scale = table.scale(column, "stress", "stressUnit", options.stressUnit);
  if (scale !== undefined) return scale;
  throw table.error(
    `${table.headings([column])} has no unit. Put one in the heading, as in "Stress (kPa)", ` +
      `or give it as ${table.option("stressUnit")}`,
  );
}

export interface TensileTest {
  columns: { strain: string; stress: string };
  /** Engineering strain. */
  strain: Float64Array;
  /** Engineering stress, in pascals. */
  stress: Float64Array;
  warnings: string[];
}

export function readTensile(table: Table, options: FitOptions): TensileTest {
  const y = choose(table, "stress", options.stress);
  const x = choose(table, "strain", options.strain);
  if (x === y) {
    throw table.error(
      `${table.headings([x])} cannot be both columns. ` +
        `Give ${table.option("stress")}, or ${table.option("strain")}`,
    );
  }
  const isTrue = (column: Column): boolean =>
    mentions(column, "true") ||
    options.measure === "true" && !mentions(column, "engineering") && kind(column) !== "force";
  const stretch = stretches(table, x, options, isTrue(x));
  const scale = pascals(table, y, options);
  // At constant volume the section shrinks as the specimen stretches.
  const stress = table.numbers(y).map((value, i) => value * scale / (isTrue(y) ? stretch[i] : 1));
  const impossible = stretch.findIndex((s) => s <= 0 || s === Infinity);
  if (impossible >= 0) {
    throw table.error(
      `${table.headings([x])} gives a stretch of ${brief(stretch[impossible])}, which no ` +
        `specimen can have. If it is in percent, give "%" as ${table.option("strainUnit")}`,
      table.lines[impossible],
    );
  }

  const warnings: string[] = [];
  const whole = (_: number, i: number): boolean => !isNaN(stretch[i] + stress[i]);
  const gaps = table.lines.filter((line, i) => !whole(line, i));
  if (gaps.length > 0) {
    warnings.push(`Rows with a gap were left out: ${gaps.length}, from line ${gaps[0]}.`);
  }
  const stated = options.measure || kind(y) === "force" || mentions(y, "engineering") ||
    table.columns.some((column) => mentions(column, "stress") && mentions(column, "true"));
  if (!stated) {
    warnings.push(
      `${table.headings([y])} was read as engineering stress. If the table holds true values, ` +
        `give "true" as ${table.option("measure")}.`,
    );
  }
  return {
    columns: { strain: x.heading, stress: y.heading },
    strain: stretch.filter(whole).map((s) => s - 1),
    stress: stress.filter(whole),
    warnings,
  };
}
