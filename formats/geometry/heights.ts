/** Reads the heights of a height map from a grey PNG or a table of numbers. */

import { count, quoted } from "../../common/errors.ts";
import { LIMITS } from "../../common/limits.ts";
import { type Decimal, decimalMarkOf, numberOf, numeralOf } from "../tables/cells.ts";
import { readRows, type Row, tableError } from "../tables/rows.ts";
import { decodePng } from "./png.ts";
import { type Refuse, refuserFor } from "./source.ts";

/** What a file holds, as [row][column] from its top left. */
export interface HeightsFile {
  rows: number[][];
  /** A picture's numbers run from 0 for black to 1 for white. */
  isPicture: boolean;
}

/** A pixel is grey if its red, green and blue differ by no more than this share of white. */
const GREY = 0.02;

async function pictureRows(bytes: Uint8Array, refuse: Refuse): Promise<number[][]> {
  const { width, height, colourAt } = await decodePng(bytes, LIMITS.heights, refuse);
  return Array.from({ length: height }, (_, y) =>
    Array.from({ length: width }, (_, x) => {
      const colour = colourAt(x, y);
      if (colour && Math.max(...colour) - Math.min(...colour) <= GREY) return colour[1];
      const problem = colour ? "is coloured" : "is transparent";
      return refuse(
        `the pixel at [${x}, ${y}] ${problem}, so it has no height. Save the picture in greys, ` +
          "with white highest",
      );
    }));
}

/** The decimal mark that a table's numbers use. Where commas separate cells, it is a point. */
function markOf(rows: readonly Row[], separator?: string): Decimal {
  if (separator === ",") return ".";
  for (const { cells } of rows) {
    for (const cell of cells) {
      const mark = decimalMarkOf(numeralOf(cell)?.digits ?? "0");
      if (mark) return mark;
    }
  }
  // Heights such as 1,250 throughout have three decimals, since none reaches the next thousand.
  return rows.some(({ cells }) => cells.some((cell) => cell.includes(","))) ? "," : ".";
}

/** Whether a row is 0, 1, 2 and so on, as pandas writes above its columns. */
function countsColumns({ cells }: Row): boolean {
  return cells.length > 2 && cells.every((cell, k) => cell === String(k));
}

/** A spreadsheet's error, such as #DIV/0!, which is a missing height and no comment. */
const ERROR_CELL = /^#(N\/A|[A-Z/0]+[!?])$/;

/** The rows of heights, without the titles, headings and comments around them. */
function dataRows(all: readonly Row[], name: string): Row[] {
  const rows = all.filter(({ cells: [first] }) => !first.startsWith("#") || ERROR_CELL.test(first));
  const isData = ({ cells, words }: Row): boolean =>
    2 * words <= cells.length || cells.some((cell) => ERROR_CELL.test(cell));
  const start = rows.findIndex(isData);
  if (start < 0) {
    throw tableError(name, "wanted a grey PNG, or a table of heights; it has no rows of numbers");
  }
  const heading = rows[start - 1];
  if (heading?.cells.length > 1 && heading.cells.some((cell) => /^x\b/i.test(cell))) {
    const problem = "this is a list of points. Keep only a grid of evenly spaced heights";
    throw tableError(name, problem, heading.line);
  }
  return rows.slice(start, rows.findLastIndex(isData) + 1);
}

async function tableRows(bytes: Uint8Array, name: string): Promise<number[][]> {
  const { rows: all, separator } = await readRows(bytes, name);
  const rows = dataRows(all, name);
  const [first] = rows;
  if (countsColumns(first) && rows.length > 1 && !countsColumns(rows[1])) {
    const problem = "this row may number the columns. Remove it, or if these are heights, " +
      "write the first as 0.0";
    throw tableError(name, problem, first.line);
  }
  const width = first.cells.length;
  if (width * rows.length > LIMITS.heights) {
    throw tableError(name, `it has over ${count(LIMITS.heights)} heights. Crop or coarsen it`);
  }
  const mark = markOf(rows, separator);
  return rows.map(({ cells, line }) => {
    if (cells.length !== width) {
      const problem = `wanted ${width} heights, as on line ${first.line}; got ${cells.length}`;
      throw tableError(name, `${problem}. Keep only a full grid of heights`, line);
    }
    return cells.map((cell, column) => {
      const { digits, unit } = numeralOf(cell) ?? {};
      const height = digits && !unit ? numberOf(digits, mark) : NaN;
      if (Number.isFinite(height)) return height;
      const problem = `wanted a plain number in column ${column + 1}; got ${quoted([cell])}`;
      throw tableError(name, `${problem}. Keep only a full grid of heights`, line);
    });
  });
}

export async function readHeights(bytes: Uint8Array, name: string): Promise<HeightsFile> {
  const refuse = refuserFor(bytes, name);
  const isPicture = /\.png$/i.test(name) || String.fromCharCode(...bytes.subarray(1, 4)) === "PNG";
  if (/\.(jpe?g|tiff?|bmp|exr|webp)$/i.test(name) && !isPicture) {
    refuse("only pictures in PNG can be read. Save it as a grey PNG, of 16 bits if you can");
  }
  return {
    rows: await (isPicture ? pictureRows(bytes, refuse) : tableRows(bytes, name)),
    isPicture,
  };
}
