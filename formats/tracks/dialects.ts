/**
 * The exports of programs whose headings take several rows, or are missing. Each function gives
 * nothing for a sheet that is not of its kind.
 */

import { count, type PliantError } from "../../common/errors.ts";
import { withDistinctNames } from "../names.ts";
import { isData } from "../tables/blocks.ts";
import { type Decimal, numeralOf } from "../tables/cells.ts";
import { type Row, rowOf, tableError } from "../tables/rows.ts";
import { Table } from "../tables/table.ts";
import type { Coordinates, TrackColumns } from "./columns.ts";

/** A sheet, and what is needed to read it. */
export interface Sheeted {
  rows: Row[];
  file: string;
  decimal?: Decimal;
}

/** What a dialect found. */
export interface Found {
  layout: TrackColumns;
  isCapture?: boolean;
  warnings?: string[];
}

/** A marker, by the places of its columns. */
interface PlacedMarker {
  name: string;
  axes: number[];
  confidence?: number;
}

/** What a dialect's headings say. `time` is the place of the column of times or frames. */
interface Headings extends Pick<TrackColumns, "frameRate" | "firstFrame"> {
  markers: PlacedMarker[];
  time?: [place: number, heading: "time (s)" | "frame"];
  unit?: string;
  width: number;
}

const is = (cell: string | undefined, word: string): boolean => cell?.toLowerCase() === word;

/** The place of the first row, from `from` on, that starts with a word. */
function rowStarting(rows: Row[], word: string, from: number = 0): number {
  return rows.findIndex(({ cells }, i) => i >= from && is(cells[0], word));
}

/** A number in a file's header, which has no marks between its thousands. */
function headerNumber(cell: string = ""): number | undefined {
  const value = Number(cell.replace(",", "."));
  return value > 0 && value < Infinity ? value : undefined;
}

/** A row in which a name that spans several columns is written in each of them. */
function filled({ cells }: Row, width: number): string[] {
  let latest = "";
  return Array.from({ length: width }, (_, i) => latest = cells[i] || latest);
}

/** The places at which a row has x, y and perhaps z side by side, with a prefix such as "t". */
function triplesIn({ cells }: Row, prefix: string = ""): number[][] {
  return [...cells.keys()]
    .filter((i) => is(cells[i], `${prefix}x`) && is(cells[i + 1], `${prefix}y`))
    .map((i) => is(cells[i + 2], `${prefix}z`) ? [i, i + 1, i + 2] : [i, i + 1]);
}

function damagedHeader(file: string, program: string, row?: Row): PliantError {
  const problem = `this starts as an export of ${program}, but its header is incomplete`;
  return tableError(file, `${problem}. Export it again, with its header`, row?.line);
}

/** Makes a table of the rows under a header, with plain headings in place of the dialect's. */
function layoutFor(
  { file, decimal }: Sheeted,
  header: Row,
  rows: Row[],
  plan: Headings,
): TrackColumns {
  const { time, unit, width, frameRate, firstFrame } = plan;
  const markers = withDistinctNames(plan.markers);
  if (markers.length === 0) {
    throw tableError(file, "its headings name no positions. Export the markers too", header.line);
  }
  const long = rows.find(({ cells }) => cells.length > width);
  if (long) {
    const problem = `there are ${long.cells.length} cells, but the header accounts for ${width}`;
    throw tableError(file, `${problem}. Export it again`, long.line);
  }
  const headings = Array.from({ length: width }, () => "");
  if (time) headings[time[0]] = time[1];
  for (const { name, axes, confidence } of markers) {
    axes.forEach((place, axis) => headings[place] = `${name.slice(0, 200)} ${"xyz"[axis]}`);
    if (confidence) headings[confidence] = `${name.slice(0, 200)} likelihood`;
  }
  const block = {
    header: rowOf(headings, header.line),
    rows: rows.filter((row) => row.numerals > 0),
  };
  // None of these programs marks its thousands.
  const hasCommas = block.rows.some(({ cells }) => cells.some((cell) => /\d,\d/.test(cell)));
  const table = new Table(file, block, decimal ?? (hasCommas ? "," : "."));
  const columns = new Map(table.columns.map((column) => [column.index, column]));
  const sets = markers.map(({ name, axes, confidence = -1 }): Coordinates => ({
    name,
    time: time && columns.get(time[0]),
    axes: axes.map((place) => ({ ...columns.get(place)!, unit })),
    confidence: columns.get(confidence),
  }));
  return { table, sets, frameRate, firstFrame };
}

/** The warning for a file that has not the number of frames which its header promises. */
function frameWarnings({ table }: TrackColumns, promised?: number): string[] {
  const { length } = table.lines;
  if (promised === undefined || promised === length) return [];
  return [`The header promises ${count(promised)} frames, and the file has ${count(length)}.`];
}

/** DeepLabCut, and the trackers that write as it does. Several individuals give "left:tip". */
function deepLabCut(sheet: Sheeted): Found | undefined {
  const { rows } = sheet;
  const at = rowStarting(rows, "coords");
  if (at < 1 || !is(rows[at - 1].cells[0], "bodyparts")) return;
  const { cells, cells: { length: width } } = rows[at];
  const parts = filled(rows[at - 1], width);
  const owners = is(rows[at - 2]?.cells[0], "individuals") ? filled(rows[at - 2], width) : [];
  // "single" is the owner of what belongs to no individual.
  const areSeveral = new Set(owners.slice(1).filter((owner) => owner !== "single")).size > 1;
  const markers = triplesIn(rows[at]).map((axes): PlacedMarker => {
    const [first] = axes;
    const after = first + axes.length;
    return {
      name: areSeveral && owners[first] !== "single"
        ? `${owners[first]}:${parts[first]}`
        : parts[first],
      axes,
      confidence: is(cells[after], "likelihood") ? after : undefined,
    };
  });
  const plan: Headings = { markers, time: [0, "frame"], width };
  return { layout: layoutFor(sheet, rows[at], rows.slice(at + 1), plan) };
}

/** OptiTrack's Motive. A rigid body or a bone is a marker at its pivot. */
function motive(sheet: Sheeted): Found | undefined {
  const { rows, file } = sheet;
  const top = rowStarting(rows, "format version");
  if (top < 0) return;
  const stated = (key: string): string | undefined =>
    rows[top].cells.find((_, i, cells) => is(cells[i - 1], key));
  const at = rowStarting(rows, "frame", top);
  const between = rows.slice(top + 1, Math.max(at, 0));
  if (between.length < 3) throw damagedHeader(file, "Motive", rows[top]);
  const { cells } = rows[at];
  // A body's mean error has no heading in the last row.
  const width = Math.max(cells.length, between.at(-1)!.cells.length);
  const [types, names, quantities] = [0, 1, -1].map((k) => filled(between.at(k)!, width));
  const all = triplesIn(rows[at]).filter(([first]) => is(quantities[first], "position"));
  const seen = new Set(all.filter(([i]) => is(types[i], "marker")).map(([i]) => names[i]));
  // A body's own markers are where it expects them, and may repeat those that were seen.
  const markers = all.filter(([i]) => !/. marker$/i.test(types[i]) || !seen.has(names[i]))
    .map((axes) => ({ name: names[axes[0]], axes }));
  const layout = layoutFor(sheet, rows[at], rows.slice(at + 1), {
    markers,
    time: /^time\b/i.test(cells[1]) ? [1, "time (s)"] : [0, "frame"],
    unit: stated("length units"),
    frameRate: headerNumber(stated("export frame rate")),
    width,
  });
  const warnings = frameWarnings(layout, headerNumber(stated("total exported frames")));
  return { layout, isCapture: true, warnings };
}

/** Vicon's Nexus and Tracker. Of their sections, that of trajectories or else of objects is read. */
function vicon(sheet: Sheeted): Found | undefined {
  const { rows, file } = sheet;
  const [top] = ["trajectories", "objects"].map((word) => rowStarting(rows, word))
    .filter((i) => i >= 0 && rows[i].cells.length === 1 && rows[i + 1]?.cells.length === 1);
  if (top === undefined) return;
  const [rate, named, header, units] = rows.slice(top + 1, top + 5);
  if (!is(header?.cells[0], "frame") || !(units?.words > 0)) {
    throw damagedHeader(file, "Vicon", rows[top]);
  }
  const { length: width } = header.cells;
  const names = filled(named, width).map((name) => name.replace(/^Global Angle /i, ""));
  const markers = [...triplesIn(header), ...triplesIn(header, "t")]
    .map((axes) => ({ name: names[axes[0]], axes }));
  const below = rows.slice(top + 5);
  const end = below.findIndex(({ cells, words }) => cells.length === 1 && words === 1);
  const layout = layoutFor(sheet, header, end < 0 ? below : below.slice(0, end), {
    markers,
    time: [0, "frame"],
    unit: units.cells[markers[0]?.axes[0]] || undefined,
    frameRate: headerNumber(rate.cells[0]),
    firstFrame: 1,
    width,
  });
  return { layout, isCapture: true };
}

/** Markers that take `each` columns apiece, after `lead` others. */
function inTurn(names: string[], lead: number, each: number = 3): PlacedMarker[] {
  return names.map((name, k) => ({ name, axes: [0, 1, 2].map((axis) => lead + each * k + axis) }));
}

/** Qualisys Track Manager, whose headings, and columns of frames and times, are optional. */
function qualisys(sheet: Sheeted): Found | undefined {
  const { rows, file } = sheet;
  const stated = (key: string): string[] | undefined =>
    rows[rowStarting(rows, key)]?.cells.slice(1);
  if (!stated("no_of_frames")) return;
  const top = rowStarting(rows, "marker_names");
  if (top < 0) {
    throw tableError(file, "this export of Qualisys has no MARKER_NAMES. Export 3D data, not 6DOF");
  }
  const names = stated("marker_names")!.filter(Boolean);
  const frameRate = headerNumber(stated("frequency")?.[0]);
  const promised = headerNumber(stated("no_of_markers")?.[0]) ?? names.length;
  if (!frameRate || promised !== names.length) throw damagedHeader(file, "Qualisys", rows[top]);
  const below = rows.slice(top + 1).filter(({ cells }) =>
    !/^[a-z]+_[a-z_]+$/i.test(cells[0]) || / x$/i.test(cells[0])
  );
  const header = below[0] && !isData(below[0]) && below[0].words > 2 ? below.shift() : undefined;
  const longest = below.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const width = header?.cells.length ?? longest;
  // Each marker may be followed by its type, and the frame and the time may come first.
  const firstX = header?.cells.findIndex((cell) => /[ _]x$/i.test(cell)) ?? -1;
  const risesBy = (column: number, step: number): boolean => {
    const [a, b] = below.slice(0, 2).map(({ cells }) => Number(cells[column]?.replace(",", ".")));
    return Math.abs((b - a) / step - 1) < 0.1;
  };
  const hasClock = risesBy(0, 1) && risesBy(1, 1 / frameRate);
  const each = below[0]?.words >= names.length || header && width >= firstX + 4 * names.length
    ? 4
    : 3;
  const lead = header ? firstX : width === each * names.length ? 0 : hasClock ? 2 : -1;
  if (lead < 0 || width > lead + each * names.length) {
    const problem = `its ${width} columns do not suit its ${names.length} markers`;
    throw tableError(
      file,
      `${problem}. Export it again, with "Write column headers"`,
      below[0]?.line,
    );
  }
  const markers = inTurn(names, lead, each);
  const isHeaded = ({ name, axes }: PlacedMarker): boolean =>
    axes.every((at, k) =>
      is(
        header!.cells[at]?.replace("_", " "),
        `${name} ${"xyz"[k]}`.toLowerCase().replace("_", " "),
      )
    );
  if (header && !markers.every(isHeaded)) throw damagedHeader(file, "Qualisys", header);
  const layout = layoutFor(sheet, header ?? rows[top], below, {
    markers,
    time: lead >= 2 ? [1, "time (s)"] : undefined,
    unit: "mm",
    frameRate,
    width: lead + each * names.length,
  });
  const warnings = frameWarnings(layout, headerNumber(stated("no_of_frames")![0]));
  return { layout, isCapture: true, warnings };
}

/** The TRC files of Motion Analysis and OpenSim. */
function trc(sheet: Sheeted): Found | undefined {
  const { rows, file } = sheet;
  const top = rowStarting(rows, "datarate");
  if (top < 0) return;
  const [keys, values, header, axes] = rows.slice(top, top + 4);
  if (!/^frame/i.test(header?.cells[0]) || !axes) throw damagedHeader(file, "TRC", keys);
  const stated = (key: string): string | undefined =>
    values.cells[keys.cells.findIndex((cell) => is(cell, key))];
  const names = header.cells.slice(2).filter(Boolean);
  const triples = axes.cells.filter((cell) => /^x\d*$/i.test(cell)).length;
  if (triples !== names.length || numeralOf(stated("units") ?? "1")) {
    throw damagedHeader(file, "TRC", header);
  }
  const layout = layoutFor(sheet, header, rows.slice(top + 4), {
    markers: inTurn(names, 2),
    time: [1, "time (s)"],
    unit: stated("units"),
    width: 2 + 3 * names.length,
  });
  const warnings = frameWarnings(layout, headerNumber(stated("numframes")));
  return { layout, isCapture: true, warnings };
}

export const DIALECTS: ((sheet: Sheeted) => Found | undefined)[] = [
  deepLabCut,
  motive,
  vicon,
  qualisys,
  trc,
];
