/** Parses single cells of a table of measurements: numbers, missing values, units and headings. */

import { quantityOf } from "../../common/units.ts";

/** The mark between a number's whole part and its fraction. */
export type Decimal = "." | ",";

/** Digits, with any decimal mark or thousands separators, and then perhaps a unit. */
const NUMERAL = /^([-+]?(?:\d+(?:[.,]\d+|[ '’]\d{3})*\.?|[.,]\d+)(?:e[-+]?\d+)?) ?(\D.*)?$/i;
/** The usual ways to write a missing value. */
const GAP = /^(|[-–—?.]+|-?nan|#?n\/?a|null|none|missing)$/i;
/** A number with thousands separators, for each decimal mark. */
const GROUPED = {
  ".": /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/,
  ",": /^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/,
};

/** Whether a cell says that nothing was measured. */
export function isGap(cell: string): boolean {
  return GAP.test(cell);
}

/** A cell's digits and the unit typed beside them, if it holds a number. */
export function numeralOf(cell: string): { digits: string; unit?: string } | undefined {
  if (cell.length > 60) return undefined;
  const plain = /[^ -~]/.test(cell) ? cell.normalize("NFKC").replaceAll("−", "-") : cell;
  const [, digits, unit] = NUMERAL.exec(plain) ?? [];
  // A dash is the unit of a pure number, but after digits it may be a minus sign.
  if (!digits || unit && (GAP.test(unit) || !isUnit(unit))) return undefined;
  return { digits: digits.replace(/[ '’]/g, ""), unit };
}

/** The number that `digits` stand for, or NaN if they cannot be written with this mark. */
export function numberOf(digits: string, decimal: Decimal): number {
  const other = decimal === "." ? "," : ".";
  if (digits.includes(other) && !GROUPED[decimal].test(digits)) return NaN;
  return Number(digits.replaceAll(other, "").replace(",", "."));
}

/** The decimal mark that `digits` must be using, if only one fits. Both fit "12" and "1,234". */
export function decimalMarkOf(digits: string): Decimal | undefined {
  const point = !isNaN(numberOf(digits, "."));
  const comma = !isNaN(numberOf(digits, ","));
  return point === comma ? undefined : point ? "." : ",";
}

export function isUnit(text: string): boolean {
  return /^(px|pixels?|frames?|mPa)$/i.test(text) || quantityOf(text) !== undefined;
}

const BRACKETS = /[([{（［]([^()[\]{}（）［］]*)[)\]}）］]/g;
const IN_BRACKETS = new RegExp(`^${BRACKETS.source}$`);

/** The units that a row gives, one for each column, if it is a row of units. */
export function unitsOf(cells: readonly string[]): string[] | undefined {
  const units = cells.map((cell) => cell.replace(IN_BRACKETS, "$1").trim());
  const filled = units.filter((unit) => unit !== "" && unit !== "1");
  if (filled.length === 0 || filled.some(numeralOf)) return undefined;
  const known = units.filter((unit, i) => unit !== cells[i] || unit !== "1" && isUnit(unit));
  return 2 * known.length > filled.length ? units : undefined;
}

/** Splits "Stress (MPa)", "stress_mpa" or "Stress / MPa" into what is measured and its unit. */
export function splitHeading(heading: string): { label: string; unit?: string } {
  const brackets = [...heading.matchAll(BRACKETS)];
  const chosen =
    brackets.find(([whole, inside], i) =>
      i === brackets.length - 1 && heading.endsWith(whole) && isUnit(inside)
    ) ?? brackets.find(([, inside]) => /^\D\S+$/.test(inside) && isUnit(inside)) ??
      brackets.findLast(([whole]) => heading.endsWith(whole));
  if (chosen) {
    const label = heading.slice(0, chosen.index) + heading.slice(chosen.index + chosen[0].length);
    return { label: label.replace(/^[\s_]+|[\s_]+$/g, "") || heading, unit: chosen[1].trim() };
  }
  for (const { 0: gap, index } of heading.matchAll(/ in |[\s_,/]+|(?=%)/gi)) {
    const unit = heading.slice(index + gap.length).replace(/_(per_)?/gi, "/");
    if (index > 0 && unit !== "1" && isUnit(unit)) return { label: heading.slice(0, index), unit };
  }
  return { label: heading };
}
