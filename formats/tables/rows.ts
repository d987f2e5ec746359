/** From a file's bytes to rows of cells, whatever its encoding and separator. */

import { count, megabytes, PliantError, quoted } from "../../common/errors.ts";
import { decodeGuessing } from "../text.ts";
import { isGap, numeralOf } from "./cells.ts";

/** The sizes past which a table is refused. */
export const TABLE_LIMITS = {
  bytes: 30e6,
  lines: 1_000_000,
  cells: 5_000_000,
  columns: 4096,
  heading: 300,
};

/** A line that is not blank. */
export interface Row {
  /** The line's number in the file, from 1. */
  line: number;
  /** The cells, trimmed, without the empty ones at the end. */
  cells: string[];
  /** How many cells hold numbers. */
  numerals: number;
  /** How many cells hold text short enough for a heading. */
  words: number;
}

/** The rows of a text file, or of one sheet of a workbook. */
export interface SheetOfRows {
  /** The sheet's name, in a workbook that has several. */
  title?: string;
  rows: Row[];
  /** What was found between the cells of a text file. */
  separator?: string;
  /** The code page of a text file, if that had to be guessed. */
  guessed?: string;
}

/** What is used of Papa Parse, which comes without types. */
interface Papa {
  parse(
    text: string,
    options: { delimiter: string; newline: string },
  ): { data: string[][]; errors: { code: string; row: number }[] };
}

/** The error for a table, or for one line of it. */
export function tableError(name: string, problem: string, line?: number): PliantError {
  const error = new PliantError(`${quoted([name])}${line ? `, line ${line}` : ""}: ${problem}.`);
  return Object.assign(error, { file: name, line });
}

export function tooLarge(name: string, limit: string): PliantError {
  return tableError(name, `a table may have ${limit} at most. Keep only what is needed`);
}

/** Refuses what is not the content of a file, or is too much of it. */
export function checkBytes(
  bytes: Uint8Array,
  name: string,
  most: number = TABLE_LIMITS.bytes,
): void {
  if (!(bytes instanceof Uint8Array)) {
    throw new PliantError("Wanted a table's bytes: a Uint8Array.");
  }
  if (bytes.length > most) throw tooLarge(name, megabytes(most));
}

function occurrences(text: string, part: string): number {
  let found = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) found++;
  return found;
}

export function rowOf(raw: string[], line: number): Row {
  // The parser leaves the quotes on a field that has a space before them.
  const cells = raw.map((cell) => /^\s+"(.*)"\s*$/.exec(cell)?.[1].trim() ?? cell.trim());
  while (cells.at(-1) === "") cells.pop();
  const row = { line, cells, numerals: 0, words: 0 };
  for (const cell of cells) {
    if (numeralOf(cell)) row.numerals++;
    else if (!isGap(cell) && cell.length <= TABLE_LIMITS.heading) row.words++;
  }
  return row;
}

/** In order of preference: "0,5;1,5" is split at its semicolon, although commas give numbers too. */
const SEPARATORS = ["\t", ";", ",", "|", " "];

/** The rows of a text file. Its `encoding` is found if it is not given. */
export async function readRows(
  bytes: Uint8Array,
  name: string,
  encoding?: string,
): Promise<SheetOfRows> {
  checkBytes(bytes, name);
  const { text: raw, guessed } = encoding
    ? { text: new TextDecoder(encoding).decode(bytes) }
    : decodeGuessing(bytes);
  let text = raw.normalize().replace(/\r\n?/g, "\n");
  if (text.includes("\0")) throw tableError(name, "this is not text. Save the table as CSV");
  if (text.trim() === "") throw tableError(name, "the file is empty. Save the table again");
  if (occurrences(text, "\n") > TABLE_LIMITS.lines) {
    throw tooLarge(name, `${count(TABLE_LIMITS.lines)} lines`);
  }
  const declared = /^"?sep=(.)"?[,;\t ]*$/im.exec(text.slice(0, 100));
  if (declared) text = text.replace(declared[0], "");

  const papa: Papa = (await import("npm:papaparse@5.7.2")).default;
  const split = (source: string, separator: string): { rows: Row[]; unclosed?: number } => {
    // Runs of spaces are one separator, but "Stress (MPa)" is one heading.
    const spaced = separator === " ";
    const delimiter = spaced ? "\t" : separator;
    const input = spaced
      ? source.replace(/[ \t]+/g, " ").replace(/^ ?(# )?/gm, "").replace(/ (?![([])/g, "\t")
      : source;
    if (occurrences(input, delimiter) > TABLE_LIMITS.cells) {
      throw tooLarge(name, `${count(TABLE_LIMITS.cells)} cells`);
    }
    const { data, errors } = papa.parse(input, { delimiter, newline: "\n" });
    const rows: Row[] = [];
    const open = errors.find(({ code }) => code === "MissingQuotes")?.row;
    let line = 1;
    for (const [index, raw] of data.entries()) {
      if (index === open) return { rows, unclosed: line };
      const row = rowOf(raw, line++);
      if (row.cells.length > 0) rows.push(row);
      for (const cell of raw) line += occurrences(cell, "\n");
    }
    return { rows };
  };

  // Kinovea's heading. Its decimal commas would pass for separators.
  const stated = /^#T X Y *$/im.test(text.slice(0, 1000)) ? " " : declared?.[1];
  const separators = SEPARATORS.filter((each) => each === stated).concat(SEPARATORS);
  const scores = separators.map((each) =>
    split(text.slice(0, 100_000), each).rows.filter((row) => row.numerals >= 2).length
  );
  const separator = separators[scores.findIndex((score) => 2 * score >= Math.max(...scores))];
  const { rows, unclosed } = split(text, separator);
  if (unclosed) throw tableError(name, "a quote is never closed. Close or remove it", unclosed);
  if (rows.some(({ cells }) => cells.length > TABLE_LIMITS.columns)) {
    throw tooLarge(name, `${count(TABLE_LIMITS.columns)} columns`);
  }
  return { rows, separator, guessed };
}
