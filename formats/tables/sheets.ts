/** From a file's bytes to its sheets of rows, whether it is text or a workbook. */

import { count } from "../../common/errors.ts";
import { decodeText } from "../text.ts";
import { isZip, unzip } from "../zip.ts";
import {
  checkBytes,
  readRows,
  rowOf,
  type SheetOfRows,
  TABLE_LIMITS,
  tableError,
  tooLarge,
} from "./rows.ts";

/** A workbook's XML takes several times the bytes of the same table as text. */
const MOST_UNPACKED_BYTES = 100e6;

/** Files of measurements that are not read, by their first bytes, and what to save instead. */
const NOT_READ: [start: RegExp, problem: string][] = [
  [/^\xd0\xcf.\xe0/, "this is an old or a locked Excel workbook. Save it as xlsx or CSV"],
  [/^\x89HDF/, "this is an HDF5 file. Export CSV, as DeepLabCut does with save_as_csv=True"],
  [/^MATLAB \d/, "this is a MAT file. Save the table as CSV, with writetable"],
  [/^\x93NUMPY/, "this is a NumPy array. Save it as CSV, with a row of headings"],
  [/^TDSm/, "this is a TDMS file. Export it as CSV"],
  [/^(\xef\xbb\xbf)?<\?xml/, "this is XML. Export the table as CSV"],
];

/** Refuses a sheet whose last cell is so far out that filling the rest would take too long. */
function checkExtent(xml: string, name: string): void {
  let rows = 0;
  let columns = 0;
  for (const [, letters, row] of xml.matchAll(/\br=["']([A-Z]*)(\d+)["']/gi)) {
    rows = Math.max(rows, Number(row));
    const column = [...letters].reduce((sum, letter) => 26 * sum + parseInt(letter, 36) - 9, 0);
    columns = Math.max(columns, column);
  }
  if (rows > TABLE_LIMITS.lines) throw tooLarge(name, `${count(TABLE_LIMITS.lines)} lines`);
  if (columns > TABLE_LIMITS.columns) {
    throw tooLarge(name, `${count(TABLE_LIMITS.columns)} columns`);
  }
  if (rows * columns > TABLE_LIMITS.cells) {
    throw tooLarge(name, `${count(TABLE_LIMITS.cells)} cells`);
  }
}

function cellText(cell: unknown): string {
  // With an exponent, 1.234 cannot be taken for a thousand.
  if (typeof cell === "number") return Number.isInteger(cell) ? String(cell) : cell.toExponential();
  return cell instanceof Date ? cell.toJSON() ?? "" : String(cell ?? "").normalize();
}

async function readWorkbook(bytes: Uint8Array, name: string): Promise<SheetOfRows[]> {
  const refuse = (problem: string): never => {
    throw tableError(name, problem);
  };
  const files = await unzip(bytes, /\.(xml|rels)$/i, MOST_UNPACKED_BYTES, refuse);
  if (!files.has("xl/workbook.xml")) {
    refuse("this archive is not an xlsx workbook. Save the table as xlsx or CSV");
  }
  for (const [path, xml] of files) {
    if (/sheet[^/]*\.xml$/.test(path)) checkExtent(decodeText(xml), name);
  }
  const { default: read } = await import("npm:read-excel-file@9.3.17/universal");
  // The library gets only what has been checked, and has nothing left to inflate.
  const { zipSync } = await import("npm:fflate@0.8.4");
  const sheets = await read(zipSync(Object.fromEntries(files), { level: 0 }).buffer as ArrayBuffer)
    .catch(() => refuse("the workbook is damaged. Save it again, or as CSV"));
  return sheets.map(({ sheet, data }) => ({
    title: sheets.length > 1 ? sheet : undefined,
    rows: data.map((cells, k) => rowOf(cells.map(cellText), k + 1))
      .filter(({ cells }) => cells.length > 0),
  }));
}

/** A text file is one sheet. Its `encoding` is found if it is not given. */
export async function readSheets(
  bytes: Uint8Array,
  name: string,
  encoding?: string,
): Promise<SheetOfRows[]> {
  checkBytes(bytes, name);
  if (isZip(bytes)) return await readWorkbook(bytes, name);
  const start = String.fromCharCode(...bytes.subarray(0, 16));
  const [, problem] = NOT_READ.find(([pattern]) => pattern.test(start)) ?? [];
  if (problem) throw tableError(name, problem);
  return [await readRows(bytes, name, encoding)];
}
