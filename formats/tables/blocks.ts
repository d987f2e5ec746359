/** Finds the blocks of numbers among a sheet's rows, each with its headings, and skips notes. */

import { isGap, numeralOf, unitsOf } from "./cells.ts";
import { type Row, tableError } from "./rows.ts";

/** A heading row, and the rows under it. */
export interface TableBlock {
  above?: Row;
  header: Row;
  units?: string[];
  rows: Row[];
  /** The specimen's number, which Instron's Bluehill puts before the headings. */
  number?: string;
}

export function isData(row: Row): boolean {
  return row.numerals >= 2;
}

/** Whether a row is a number and then headings, over rows that leave the first column empty. */
function isNumberedHeader({ cells, numerals }: Row, data?: Row): boolean {
  return numerals === 1 && /^\d+$/.test(cells[0]) && data?.cells[0] === "" && data.words === 0;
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

/** Splits the rows wherever one looks like a row of headings. */
function split(rows: Row[]): TableBlock[] {
  const blocks: TableBlock[] = [];
  let next = 0;
  for (const [i, row] of rows.entries()) {
    while (next < rows.length && (next <= i || !isData(rows[next]))) next++;
    const last = blocks.at(-1);
    const fresh = last?.rows.length === 0;
    const units = fresh && !last.units && row.numerals <= 1 ? unitsOf(row.cells) : undefined;
    // A note has fewer cells than the headings above it, or than the numbers under it.
    const needed = fresh ? last.header.words / 2 : (rows[next]?.numerals ?? 0) / 2;
    const hasHeadings = row.words >= Math.max(2, needed) && next < rows.length;
    const above = rows[i - 1]?.line === row.line - 1 ? rows[i - 1] : undefined;
    if (units) last!.units = units;
    else if (hasHeadings && row.numerals === 0) blocks.push({ above, header: row, rows: [] });
    else if (hasHeadings && isNumberedHeader(row, rows[next])) {
      const header = { ...row, cells: row.cells.with(0, "") };
      blocks.push({ above, header, rows: [], number: row.cells[0] });
    } else if (row.numerals > 0) last?.rows.push(row);
  }
  return blocks;
}

/** The block with the most numbers, and those that look like it, in order. The others are notes. */
export function blocksOf(name: string, rows: Row[]): TableBlock[] {
  const blocks = split(rows);
  const sizes = blocks.map(({ rows }) => rows.filter(isData).length);
  const most = sizes.reduce((a, b) => Math.max(a, b), 0);
  const main = blocks[sizes.indexOf(most)];
  if (most === 0) {
    const first = rows.find(isData);
    throw first
      ? tableError(name, "no row above these numbers names the columns. Add one", first.line)
      : tableError(
        name,
        "found no rows of numbers. Wanted a heading row, then two columns or more",
      );
  }
  const width = ({ rows }: TableBlock): number | undefined => rows.find(isData)?.cells.length;
  const isAlike = (block: TableBlock, i: number): boolean =>
    sizes[i] > 0 && String(block.header.cells) === String(main.header.cells) ||
    sizes[i] > 3 && width(block) === width(main);
  return blocks.filter(isAlike).map((block) => ({ ...block, rows: withoutFooter(block.rows) }));
}
