/** Reads the columns of a table of measurements. */

import { choice, wrongField } from "../../common/checks.ts";
import { PliantError, quoted } from "../../common/errors.ts";
import {
  findUnit,
  parseQuantity,
  type Quantity,
  quantityOf,
  unitFactor,
} from "../../common/units.ts";
import { blocksOf, type TableBlock } from "./blocks.ts";
import { type Decimal, decimalMarkOf, isGap, numberOf, numeralOf, splitHeading } from "./cells.ts";
import { type Row, type SheetOfRows, tableError } from "./rows.ts";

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

  constructor(
    readonly name: string,
    readonly block: TableBlock,
    private readonly decimal?: Decimal,
    readonly option: OptionNamer = asOption,
  ) {
    const { above, header, units, rows } = block;
    this.#rows = rows;
    this.lines = rows.map((row) => row.line);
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

  /** The tables of a sheet: its largest, and any others of the same shape. */
  static allIn(
    { rows, separator, title }: SheetOfRows,
    file: string,
    decimal?: Decimal,
    option?: OptionNamer,
  ): Table[] {
    const name = title === undefined ? file : `${file} [${title}]`;
    return blocksOf(name, rows).map((block) => {
      const { cells: { length }, line } = block.header;
      const odd = block.rows.find(({ cells }) =>
        separator === " " ? cells.length !== length : numeralOf(cells[length] ?? "")
      );
      if (!odd) return new Table(name, block, decimal, option);
      const problem = `there are ${odd.cells.length} cells, but line ${line} has ${length} ` +
        "headings. Name every column, and separate the columns with semicolons or tabs";
      throw tableError(name, problem, odd.line);
    });
  }

  /** A table with the same headings, and other rows. */
  withRows(rows: Row[]): Table {
    return new Table(this.name, { ...this.block, rows }, this.decimal, this.option);
  }

  /** Whether another table has the same headings and units. */
  isLike({ columns }: Table): boolean {
    const key = (each: Column[]): string =>
      JSON.stringify(each.map(({ index, heading, unit }) => [index, heading, unit]));
    return key(columns) === key(this.columns);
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
    const owner = {
      file: this.name,
      shown: `the column ${this.headings([column])}`,
      unit: column.unit,
    };
    return unitSize(owner, kind, option, given, this.option);
  }
}

/** As `Table.scale`, for anything in a file that may state a `unit`. `shown` names it in messages. */
export function unitSize(
  { file, shown, unit = "" }: { file: string; shown: string; unit?: string },
  kind: Quantity,
  option: string,
  given?: string,
  namer: OptionNamer = asOption,
): number | undefined {
  const own = findUnit(unit, kind);
  if (given === undefined) {
    if (own !== undefined || /^-?$/.test(unit)) return own;
    throw tableError(
      file,
      `${quoted([unit])}, of ${shown}, is not a known unit of ${kind}. ` +
        `Give the unit as ${namer(option)}`,
    );
  }
  const size = sizeOfUnit(given, kind, option);
  if (size > 0 && (own === undefined || Math.abs(size / own - 1) < 1e-9)) return size;
  throw tableError(
    file,
    `${namer(option)} is ${quoted([given])}, which cannot be the unit of ${shown}. ` +
      "Leave it out, or correct the file",
  );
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

/** Joins each table to the one before it, if it only repeats the headings and `goesOn` from there. */
export function joinRepeats(
  tables: readonly Table[],
  goesOn: (before: Table, after: Table) => boolean,
): Table[] {
  const runs: Table[][] = [];
  tables.forEach((table, k) => {
    const before = tables[k - 1];
    const isRepeat = before?.isLike(table) && before.block.number === table.block.number &&
      goesOn(before, table);
    if (isRepeat) runs.at(-1)!.push(table);
    else runs.push([table]);
  });
  return runs.map(([first, ...rest]) =>
    rest.length === 0 ? first : first.withRows([first, ...rest].flatMap(({ block }) => block.rows))
  );
}

/** Whether a column of times or frames goes on rising from one table into the next. */
export function keepsRising(column: Column, before: Table, after: Table): boolean {
  const [earlier, later] = [before, after].map((each) => each.numbers(column).filter(isFinite));
  return later[0] > earlier[0] && later[0] >= earlier.at(-1)!;
}
