/** Finds the table among a file's rows, skipping notes and footers, and reads its columns. */

import { choice, wrongField } from "../../common/checks.ts";
import { PliantError, quoted } from "../../common/errors.ts";
import {
  findUnit,
  parseQuantity,
  type Quantity,
  quantityOf,
  unitFactor,
} from "../../common/units.ts";
import {
  type Decimal,
  decimalMarkOf,
  isGap,
  numberOf,
  numeralOf,
  splitHeading,
  unitsOf,
} from "./cells.ts";
import { readRows, type Row, tableError } from "./rows.ts";

/** The check of the option `decimal`, which every reader of tables takes. */
export const DECIMAL = choice(".", ",");

/** How a message names an option. A command names its flag instead. */
export type OptionNamer = (option: string) => string;

export const asOption: OptionNamer = (option) => `the option ${option}`;

export interface Column {
  index: number;
  /** The heading as it is written. */
  heading: string;
  /** The heading without its unit. */
  label: string;
  /** The unit, from a row of units, the heading or the cells. It may not be one that is known. */
  unit?: string;
  /** What a second row of headings, above the first, calls this column. */
  group?: string;
}

/** A heading row, and the rows under it. */
interface HeadedRows {
  above?: Row;
  header: Row;
  units?: string[];
  rows: Row[];
}

function isData(row: Row): boolean {
  return row.numerals >= 2;
}

/** Splits the rows wherever one looks like a row of headings. */
function sectionsOf(rows: Row[]): HeadedRows[] {
  const sections: HeadedRows[] = [];
  let next = 0;
  for (const [i, row] of rows.entries()) {
    while (next < rows.length && (next <= i || !isData(rows[next]))) next++;
    const last = sections.at(-1);
    const fresh = last?.rows.length === 0;
    const units = fresh && !last.units && row.numerals <= 1 ? unitsOf(row.cells) : undefined;
    // A note has fewer cells than the headings above it, or than the numbers under it.
    const needed = fresh ? last.header.words / 2 : (rows[next]?.numerals ?? 0) / 2;
    if (units) last!.units = units;
    else if (row.numerals === 0 && row.words >= Math.max(2, needed) && next < rows.length) {
      const above = rows[i - 1]?.line === row.line - 1 ? rows[i - 1] : undefined;
      sections.push({ above, header: row, rows: [] });
    } else if (row.numerals > 0) last?.rows.push(row);
  }
  return sections;
}

/** The section with the most numbers. The others are notes, unless they look just like it. */
function mainSection(name: string, rows: Row[]): HeadedRows {
  const sections = sectionsOf(rows);
  const sizes = sections.map(({ rows }) => rows.filter(isData).length);
  const most = sizes.reduce((a, b) => Math.max(a, b), 0);
  const main = sections[sizes.indexOf(most)];
  if (most === 0) {
    const first = rows.find(isData);
    throw first
      ? tableError(name, "no row above these numbers names the columns. Add one", first.line)
      : tableError(
        name,
        "found no rows of numbers. Wanted a heading row, then two columns or more",
      );
  }
  const width = ({ rows }: HeadedRows): number | undefined => rows.find(isData)?.cells.length;
  const twin = sections.find((each, i) =>
    each !== main && width(each) === width(main) &&
    (sizes[i] > 3 || String(each.header.cells) === String(main.header.cells))
  );
  if (!twin) return main;
  const [first, second] = [main, twin].map(({ header }) => header.line).sort((a, b) => a - b);
  const problem = `a second table starts here, after that of line ${first}. Keep one in a file`;
  throw tableError(name, problem, second);
}

/** Drops last rows such as "Mean; 0.4; 2.1", which start with a word where numbers belong. */
function withoutFooter(rows: Row[]): Row[] {
  const { cells: usual } = rows.find(isData)!;
  const last = rows.findLastIndex(({ cells }) => {
    const first = cells.findIndex((cell) => !isGap(cell));
    return numeralOf(cells[first]) || usual[first] && !numeralOf(usual[first]);
  });
  return rows.slice(0, last + 1);
}

/** Spreadsheets and our own exports put an apostrophe before text that looks like a formula. */
function unescaped(cell: string): string {
  return cell.replace(/^'(?=\s*[=+\-@])/, "");
}

/** A table of measurements, whose errors name the file and the line. */
export class Table {
  /** The columns that have a heading. */
  readonly columns: Column[] = [];
  /** The line of each row. */
  readonly lines: number[];
  #rows: Row[];

  private constructor(
    readonly name: string,
    { above, header, units, rows }: HeadedRows,
    private readonly decimal: Decimal | undefined,
    readonly option: OptionNamer,
  ) {
    this.#rows = withoutFooter(rows);
    this.lines = this.#rows.map((row) => row.line);
    let group: string | undefined;
    for (const [index, cell] of header.cells.entries()) {
      group = above?.cells[index] || group;
      const heading = unescaped(index === 0 ? cell.replace(/^# ?(?=\S)/, "") : cell).slice(0, 300);
      const { label, unit } = splitHeading(heading);
      const first = this.#rows.find(({ cells }) => /[1-9]/.test(cells[index] ?? ""))?.cells[index];
      if (!heading) continue;
      const stated = [units?.[index], unit, numeralOf(first ?? "")?.unit].filter((each) => !!each);
      const known = stated.find((each) => each !== "-" && quantityOf(each!));
      this.columns.push({ index, heading, label, unit: known ?? stated[0], group });
    }
  }

  static async read(
    bytes: Uint8Array,
    name: string,
    decimal?: Decimal,
    option: OptionNamer = asOption,
  ): Promise<Table> {
    const { rows, separator } = await readRows(bytes, name);
    const section = mainSection(name, rows);
    const table = new Table(name, section, decimal, option);
    const { length } = section.header.cells;
    const odd = table.#rows.find(({ cells }) =>
      separator === " " ? cells.length !== length : numeralOf(cells[length] ?? "")
    );
    if (!odd) return table;
    throw table.error(
      `there are ${odd.cells.length} cells, but line ${section.header.line} has ${length} ` +
        "headings. Name every column, and separate the columns with semicolons or tabs",
      odd.line,
    );
  }

  error(problem: string, line?: number): PliantError {
    return tableError(this.name, problem, line);
  }

  /** The headings, for a message. */
  headings(columns: readonly Column[] = this.columns): string {
    const shown = columns.slice(0, 12).map(({ heading }) => heading.slice(0, 60));
    return quoted(shown) + (columns.length > shown.length ? ", …" : "");
  }

  isEmpty({ index }: Column): boolean {
    return this.#rows.every(({ cells }) => isGap(cells[index] ?? ""));
  }

  texts({ index }: Column): string[] {
    return this.#rows.map(({ cells }) => unescaped(cells[index] ?? ""));
  }

  /** The numbers as they are written, with NaN for a gap. */
  numbers(column: Column): Float64Array {
    const cells = this.texts(column);
    const numerals = cells.map(numeralOf);
    const decimal = this.decimal ?? majorityMark(numerals.map((each) => each?.digits)) ??
      this.#usualMark();
    const sameUnit = new Set([undefined, column.unit]);
    return Float64Array.from(numerals, (numeral, i) => {
      const refusal = (problem: string): PliantError =>
        this.error(
          `${quoted([cells[i].slice(0, 60)])} under ${this.headings([column])} ${problem}`,
          this.lines[i],
        );
      if (!numeral) {
        if (isGap(cells[i])) return NaN;
        throw refusal("is not a number. Correct it, or leave the cell empty");
      }
      const { digits, unit } = numeral;
      if (!sameUnit.has(unit)) {
        const kind = quantityOf(unit!);
        if (kind && findUnit(unit!, kind) === findUnit(column.unit ?? "", kind)) sameUnit.add(unit);
        else throw refusal("is not in the column's unit. Use one unit in a column");
      }
      const value = numberOf(digits, decimal ?? ".");
      if (!decimal && digits.includes(",") && !isNaN(value)) {
        throw refusal(
          `may be ${numberOf(digits, ",")} or ${value}. ` +
            `Give the decimal mark, "," or ".", as ${this.option("decimal")}`,
        );
      }
      if (Math.abs(value) < 1e30) return value;
      throw refusal(
        isNaN(value)
          ? `is not a number with the decimal mark "${decimal ?? "."}". Write all numbers one way`
          : "is too large for a measurement. Correct it, or leave the cell empty",
      );
    });
  }

  #usual?: { mark?: Decimal };

  /** The decimal mark of the table as a whole, for a column that does not show its own. */
  #usualMark(): Decimal | undefined {
    this.#usual ??= {
      mark: majorityMark(this.#rows.flatMap(({ cells }) => cells.map((c) => numeralOf(c)?.digits))),
    };
    return this.#usual.mark;
  }

  /**
   * The size in SI units of a column's unit, or nothing if it has none. `given` is the value of
   * `option`: a unit or a quantity, such as "0.2 mm" for a pixel.
   */
  scale(column: Column, kind: Quantity, option: string, given?: string): number | undefined {
    const { unit = "" } = column;
    const own = findUnit(unit, kind);
    const shown = this.headings([column]);
    if (given === undefined) {
      if (own !== undefined || /^-?$/.test(unit)) return own;
      throw this.error(
        `${quoted([unit])}, of the column ${shown}, is not a known unit of ${kind}. ` +
          `Give the unit as ${this.option(option)}`,
      );
    }
    const size = sizeOfUnit(given, kind, option);
    if (size > 0 && (own === undefined || Math.abs(size / own - 1) < 1e-9)) return size;
    throw this.error(
      `${this.option(option)} is ${quoted([given])}, which cannot be the unit of ${shown}. ` +
        "Leave it out, or correct the heading",
    );
  }
}

/** The size of the unit or the quantity that an option gives. */
function sizeOfUnit(given: string, kind: Quantity, option: string): number {
  const isQuantity = /^[\d.]+\s*[^\d.\s]/.test(given);
  try {
    return isQuantity ? parseQuantity(given, kind) : unitFactor(given, kind);
  } catch (error) {
    if (!(error instanceof PliantError)) throw error;
    throw wrongField([option], error.message, { root: "options" });
  }
}

/** The decimal mark that most of the unambiguous numbers use, if there are any. */
function majorityMark(numerals: readonly (string | undefined)[]): Decimal | undefined {
  const votes = { ".": 0, ",": 0 };
  for (const digits of numerals) {
    const mark = digits && decimalMarkOf(digits);
    if (mark) votes[mark]++;
  }
  return votes[","] > votes["."] ? "," : votes["."] > 0 ? "." : undefined;
}
