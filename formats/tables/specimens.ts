/**
 * Finds the specimens in a file of tests. They may be on sheets of their own, in blocks one under
 * another, in columns side by side, or named in a column.
 */

import { PliantError } from "../../common/errors.ts";
import { largest } from "../../common/vectors.ts";
import { isData } from "./blocks.ts";
import type { SheetOfRows } from "./rows.ts";
import { joinRepeats, keepsRising, type OptionNamer, Table } from "./table.ts";
import type { FitOptions } from "./fit_options.ts";
import { columnPairs, kindOf, type TestColumns } from "./test_columns.ts";

export interface Specimen extends TestColumns {
  /** What the file calls it, if anything. */
  title?: string;
  table: Table;
  /** The text above the sheet's first table. */
  notes: string;
}

const NAMES =
  /^(specimen|sample|probe|coupon|test|[ée]prouvette|试样)(\W*(id|name|no|nr|number|label))?\W*$/i;
/** A column of names has at least this many rows for each. Otherwise it counts the samples. */
const ROWS_PER_SPECIMEN = 3;

/** Whether a test goes on under repeated headings: by its clock, or else with no jump in its strain. */
function goesOn(before: Table, after: Table, options: FitOptions): boolean {
  const clock = before.columns.find((column) => kindOf(column) === "time");
  if (clock) return keepsRising(clock, before, after);
  const [{ strain }] = columnPairs(before, options);
  const [earlier, later] = [before, after].map((each) => each.numbers(strain).filter(isFinite));
  const steps = [earlier, later].flatMap((
    values,
  ) => [...values.map((x, i) => x - (values[i - 1] ?? x))]);
  const jump = later[0] - earlier.at(-1)!;
  // A short test that starts again may jump back by no more than a step.
  const startsAgain = jump < 0 && later[0] <= earlier[0];
  return !startsAgain && Math.abs(jump) <= 2 * largest(steps);
}

/** A table for each name in a column of specimens' names, or else the table itself. */
function byName(table: Table): [string | undefined, Table][] {
  const column = table.columns.find(({ label }) => NAMES.test(label));
  const names = column ? table.texts(column) : [];
  // A name may be written only in a specimen's first row.
  names.forEach((name, row) => names[row] = name || names[row - 1] || "");
  const groups = Map.groupBy(table.block.rows, (_, row) => names[row]);
  if (!column || groups.size * ROWS_PER_SPECIMEN > names.length) return [[undefined, table]];
  return Array.from(groups, ([name, rows]) => [name, table.withRows(rows)]);
}

function specimensOn(
  sheet: SheetOfRows,
  name: string,
  options: FitOptions,
  option: OptionNamer,
): Specimen[] {
  const blocks = Table.allIn(sheet, name, options.decimal, option);
  const notes = sheet.rows.filter(({ line }) => line < blocks[0].block.header.line)
    .flatMap(({ cells }) => cells).join(" ");
  return joinRepeats(blocks, (before, after) => goesOn(before, after, options)).flatMap((whole) =>
    byName(whole).flatMap(([own, table]) =>
      columnPairs(table, options).map((columns) => {
        const { number, above } = table.block;
        const over = above && !isData(above) ? columns.strain.group : undefined;
        return { ...columns, table, notes, title: own ?? number ?? sheet.title ?? over };
      })
    )
  );
}

/** In a workbook, a sheet that holds no test is passed over, unless none has one. */
export function specimensOf(
  sheets: readonly SheetOfRows[],
  name: string,
  options: FitOptions,
  option: OptionNamer,
): Specimen[] {
  const failures: [rows: number, error: PliantError][] = [];
  const specimens = sheets.flatMap((sheet) => {
    try {
      return specimensOn(sheet, name, options, option);
    } catch (error) {
      if (!(error instanceof PliantError)) throw error;
      failures.push([sheet.rows.filter(isData).length, error]);
      return [];
    }
  });
  const [mostRows = 0, error] = failures.sort((a, b) => b[0] - a[0])[0] ?? [];
  // A short sheet that can be read may be only the summary of a long one that cannot.
  if (specimens.some(({ table }) => 2 * table.lines.length >= mostRows)) return specimens;
  throw error ?? new PliantError("The workbook has no sheets.");
}
