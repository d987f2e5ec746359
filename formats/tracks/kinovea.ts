/** Kinovea's text, which has a block of rows for each trajectory, with or without a name above it. */

import { isData } from "../tables/blocks.ts";
import { type Row, rowOf, tableError } from "../tables/rows.ts";
import { Table } from "../tables/table.ts";
import type { TrackColumns } from "./columns.ts";
import type { Sheeted } from "./dialects.ts";
import type { TrackOptions } from "./options.ts";

const TIME_CODE = /^-?\d+(:\d+){1,3}([.,]\d+)?$/;

/** The seconds in "1:02:03.45" or "2:03.45". In "1:02:03:45", the last field is the fraction. */
function secondsOf(code: string): number {
  const fields = code.replace(/^-/, "").replace(",", ".").split(":");
  if (fields.length > 2 && !fields.at(-1)!.includes(".")) fields.push(fields.splice(-2).join("."));
  const seconds = fields.reduce((total, field) => 60 * total + Number(field), 0);
  return code.startsWith("-") ? -seconds : seconds;
}

function isSample(row: Row): boolean {
  return row.cells.length >= 3 && (isData(row) || row.words === 0 || TIME_CODE.test(row.cells[0]));
}

/** Gives nothing for a sheet that is not Kinovea's. */
export function kinovea(
  { rows, file, decimal }: Sheeted,
  options: TrackOptions,
): TrackColumns[] | undefined {
  const top = rows.findIndex(({ cells }) => /^#\s?t x y$/i.test(cells.join(" ")));
  if (top < 0) return;
  const blocks: { name: string; rows: Row[] }[] = [];
  let name = "";
  for (const [i, row] of rows.slice(top + 1).entries()) {
    if (!isSample(row)) {
      name = row.cells.join(" ").replace(/^#\s*/, "");
      continue;
    }
    const before = rows[top + i];
    if (!isSample(before) || before.line < row.line - 1) blocks.push({ name, rows: [] });
    name = "";
    blocks.at(-1)!.rows.push(row);
  }
  const samples = blocks.flatMap((block) => block.rows);
  const wide = samples.find(({ cells }) => cells.length > 3);
  if (wide) throw tableError(file, "wanted a time, an x and a y. Export it as CSV", wide.line);
  // The times follow Kinovea's preferences, so whole numbers may be frames or milliseconds.
  const areWhole = samples.every(({ cells }) => /^-?\d+$/.test(cells[0]));
  if (areWhole && samples.length > 0 && !options.timeUnit && !options.frameRate) {
    const problem = "its times are whole numbers, which may be frames or milliseconds";
    throw tableError(file, `${problem}. Give the option frameRate or timeUnit`, samples[0].line);
  }
  const header = rowOf(
    [areWhole && !options.timeUnit ? "frame" : "time", "x", "y"],
    rows[top].line,
  );
  const timed = ({ cells, line }: Row): Row =>
    rowOf(
      TIME_CODE.test(cells[0]) ? cells.with(0, secondsOf(cells[0]).toExponential()) : cells,
      line,
    );
  return blocks.map((block, k) => {
    const table = new Table(file, { header, rows: block.rows.map(timed) }, decimal);
    const [time, ...axes] = table.columns;
    return {
      table,
      sets: [{ name: block.name || (blocks.length > 1 ? `${k + 1}` : ""), time, axes }],
    };
  });
}
