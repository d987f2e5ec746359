/** Which columns of a material's test hold stress and strain, by their headings or their units. */

import { quoted } from "../../common/errors.ts";
import { type Quantity, quantityOf } from "../../common/units.ts";
import type { Column, Table } from "./table.ts";
import type { FitOptions } from "./fit_options.ts";

const WORDS = {
  stress: /stress|\bsigma\b|σ|spannung|contrainte|esfuerzo|sforzo|tens[ãa]o|[应應応]力|응력|напряж/,
  strain:
    /strain|\beps(ilon)?\b|ε|dehnung|stauchung|d[ée]forma|elongation|应变|應變|ひずみ|변형|деформ/,
  stretch: /stretch|\blambda\b|λ|(extension|elongation) ratio/,
  extension: /extension|displacement|deflection|travel|stroke|weg\b|位移|変位/,
  true: /\b(true|cauchy|hencky|log|logarithmic|wahre?|vraie?)\b|真|истин/,
  engineering: /\b(eng|engg?r|engineering|nominal|nom|technische?)\b|工程|公称/,
  compression: /compres|\bdruck|stauch|压缩|壓縮|圧縮|압축|сжат/,
  tension: /tensile|tension|\bzug|traction|拉伸|引張|인장|растяж/,
  /** Columns that mention stress or strain, or have their units, and hold something else. */
  other: new RegExp(
    String.raw`\b(rate|energy|std|sd|stdev|dev|deviation|error|lateral|transverse|green|second|` +
      String.raw`2nd|modul\w*|humidity|rh|width|thickness)\b`,
  ),
};

export function mentions({ heading }: Pick<Column, "heading">, word: keyof typeof WORDS): boolean {
  const spaced = heading.normalize("NFKC").replace(/(?<=[a-z]{2})(?=[A-Z][a-z]{2})|_/g, " ");
  return WORDS[word].test(spaced.toLowerCase());
}

export function kindOf({ unit }: Column): Quantity | undefined {
  return unit ? quantityOf(unit) : undefined;
}

function isStrain(column: Column): boolean {
  return mentions(column, "strain") && (kindOf(column) ?? "strain") === "strain";
}

/** The tests that recognise a column, in order of preference. A specimen's size says which is meant. */
function testsFor(what: "stress" | "strain", options: FitOptions): ((column: Column) => boolean)[] {
  if (what === "stress") {
    return [
      (c) => mentions(c, "stress") && mentions(c, "engineering"),
      (c) => mentions(c, "stress") && !mentions(c, "true"),
      (c) => mentions(c, "stress"),
      (c) => kindOf(c) === "force" && !!options.area,
      (c) => kindOf(c) === "stress",
      (c) => kindOf(c) === "force",
    ];
  }
  const lengths = [
    (c: Column) => kindOf(c) === "length" && mentions(c, "extension"),
    (c: Column) => kindOf(c) === "length",
  ];
  return [
    (c) => isStrain(c) && mentions(c, "engineering"),
    (c) => isStrain(c) && !mentions(c, "true") && !mentions(c, "stretch"),
    (c) => mentions(c, "stretch") && kindOf(c) !== "length",
    isStrain,
    ...options.gaugeLength ? lengths : [],
    (c) => kindOf(c) === "strain" && c.unit !== "-",
    ...lengths,
  ];
}

/** The filled columns that are equally likely to hold the stress or the strain. There may be none. */
export function candidates(table: Table, what: "stress" | "strain", options: FitOptions): Column[] {
  const wanted = options[what];
  const same = (text: string): boolean => text.toLowerCase() === String(wanted).toLowerCase();
  const tests = wanted === undefined
    ? testsFor(what, options).map((test) => (c: Column) => test(c) && !mentions(c, "other"))
    : [
      (c: Column) => same(c.heading),
      (c: Column) => same(c.label),
      (c: Column) => same(`${c.index + 1}`),
    ];
  for (const test of tests) {
    const found = table.columns.filter((column) => test(column) && !table.isEmpty(column));
    if (found.length > 0) return found;
  }
  return [];
}

/** The columns of one specimen. */
export interface TestColumns {
  strain: Column;
  stress: Column;
}

/** One pair of columns, or one for each of several specimens that stand side by side. */
export function columnPairs(table: Table, options: FitOptions): TestColumns[] {
  const [stresses, strains] = (["stress", "strain"] as const).map((what) => {
    const found = candidates(table, what, options);
    if (found.length > 0) return found;
    const missing = options[what] === undefined ? `of ${what}` : quoted([String(options[what])]);
    throw table.error(
      `found no filled column ${missing} among ${table.headings()}. ` +
        `Give its heading or number as ${table.option(what)}`,
    );
  });
  const pairs = stresses.map((stress, k) => ({ stress, strain: strains[k] }));
  const ends = (pick: typeof Math.min, k: number): number =>
    pick(stresses[k].index, strains[k].index);
  const areSideBySide = stresses.length === strains.length &&
    pairs.every((_, k) => k === 0 || ends(Math.max, k - 1) < ends(Math.min, k));
  if (!areSideBySide) {
    const [what, found] = stresses.length > 1 ? ["stress", stresses] : ["strain", strains];
    throw table.error(
      `the ${what} may be in any of the columns ${table.headings(found)}. ` +
        `Give its heading or number as ${table.option(what)}`,
    );
  }
  const both = pairs.find(({ stress, strain }) => stress === strain);
  if (!both) return pairs;
  throw table.error(
    `${table.headings([both.stress])} cannot be both columns. ` +
      `Give ${table.option("stress")}, or ${table.option("strain")}`,
  );
}
