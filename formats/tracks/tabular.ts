/** Reads the markers of a table whose layout is known. */

import { quoted } from "../../common/errors.ts";
import type { Column, Table } from "../tables/table.ts";
import { type Coordinates, countsFrames, type TrackColumns } from "./columns.ts";
import type { TrackOptions } from "./options.ts";
import type { Samples, SourceMarker } from "./source.ts";

function timesOf(
  layout: TrackColumns,
  column: Column | undefined,
  options: TrackOptions,
): Float64Array {
  const { table, firstFrame = 0 } = layout;
  const values = column ? table.numbers(column) : Float64Array.from(table.lines.keys());
  if (column && !countsFrames(column)) {
    const scale = table.scale(column, "time", "timeUnit", options.timeUnit) ?? 1;
    return values.map((time) => time * scale);
  }
  const frameRate = options.frameRate ?? layout.frameRate;
  if (frameRate) return values.map((frame) => (frame - firstFrame) / frameRate);
  const counter = column ? `${table.headings([column])} counts` : "the rows count";
  throw table.error(`${counter} frames. Give the frames a second as the option frameRate`);
}

/** A table with no units at all is in the scene's own. */
function scalesOf(
  table: Table,
  axes: Column[],
  options: TrackOptions,
  withUnit?: Column,
): number[] {
  return axes.map((column) => {
    const scale = table.scale(column, "length", "lengthUnit", options.lengthUnit);
    if (scale !== undefined || !withUnit) return scale ?? 1;
    throw table.error(
      `${table.headings([column])} has no unit, but ${table.headings([withUnit])} has. ` +
        "Put one in its heading, or give it as the option lengthUnit",
    );
  });
}

/** The rows of each name. Names that differ only in letter case are one, unless they share a time. */
function rowsByName(labels: string[], times: ArrayLike<number>): Map<string, number[]> {
  const exact = Map.groupBy(labels.keys(), (row) => labels[row]);
  const merged = new Map<string, number[]>();
  for (const spellings of Map.groupBy(exact, ([name]) => name.toLowerCase()).values()) {
    const rows = spellings.flatMap(([, own]) => own);
    const areOne = spellings.length > 1 &&
      new Set(rows.map((row) => times[row])).size === rows.length;
    const [usual] = spellings.reduce((a, b) => b[1].length > a[1].length ? b : a);
    if (areOne) merged.set(usual, rows);
    else for (const [name, own] of spellings) merged.set(name, own);
  }
  return merged;
}

function picked({ times, axes, scales, confidence, lines }: Samples, rows: number[]): Samples {
  const pick = (values: ArrayLike<number>): number[] => rows.map((row) => values[row]);
  return {
    times: pick(times),
    axes: axes.map(pick),
    scales,
    confidence: confidence && pick(confidence),
    lines: lines && pick(lines),
  };
}

export function markersOf(layout: TrackColumns, options: TrackOptions): SourceMarker[] {
  const { table, sets, names } = layout;
  const withUnit = sets.flatMap(({ axes }) => axes).find(({ unit }) => unit && unit !== "-");
  const clocks = new Map<Column | undefined, Float64Array>();
  const read = ({ time, axes, confidence }: Coordinates): Samples => {
    const isFlat = axes[2] && table.isEmpty(axes[2]) && !table.isEmpty(axes[0]);
    const columns = isFlat ? axes.slice(0, 2) : axes;
    if (!clocks.has(time)) clocks.set(time, timesOf(layout, time, options));
    return {
      times: clocks.get(time)!,
      scales: scalesOf(table, columns, options, withUnit),
      axes: columns.map((column) => table.numbers(column)),
      confidence: confidence && table.numbers(confidence),
      lines: table.lines,
    };
  };
  if (!names) return sets.map((set) => ({ name: set.name, read: () => read(set) }));

  const all = read(sets[0]);
  const groups = rowsByName(table.texts(names), all.times);
  // A tracker also lists the spots that it joined to no track.
  const isTracked = /^track/i.test(names.label);
  const nameless = groups.get("")?.find((row) => all.axes.every((axis) => !isNaN(axis[row])));
  if (nameless !== undefined && !isTracked) {
    const problem = `a position has no marker under ${quoted([names.heading])}`;
    throw table.error(`${problem}. Add it, or remove the row`, table.lines[nameless]);
  }
  return [...groups].filter(([name]) => name !== "" && !(isTracked && name === "None"))
    .map(([name, rows]) => ({ name, read: () => picked(all, rows) }));
}
