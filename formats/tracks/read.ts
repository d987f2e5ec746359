/** Reads the trajectories of markers from a table or a C3D file. */

import { checkOptions } from "../../common/checks.ts";
import { quoted } from "../../common/errors.ts";
import { WESTERN } from "../code_pages.ts";
import { withDistinctNames } from "../names.ts";
import { isData } from "../tables/blocks.ts";
import { checkBytes, type SheetOfRows, tableError } from "../tables/rows.ts";
import { readSheets } from "../tables/sheets.ts";
import { joinRepeats, keepsRising, Table } from "../tables/table.ts";
import { isC3d, MOST_C3D_BYTES, readC3d } from "./c3d.ts";
import { layoutOf, type TrackColumns } from "./columns.ts";
import { DIALECTS } from "./dialects.ts";
import { inSceneFrame } from "./frame.ts";
import { kinovea } from "./kinovea.ts";
import { TRACK_OPTIONS, type TrackOptions, type Tracks } from "./options.ts";
import { jumpWarnings, type Losses, lossWarnings, sifted } from "./sifting.ts";
import { MOST_MARKERS, type SourceMarker, type TrackSource } from "./source.ts";
import { markersOf } from "./tabular.ts";

/** What motion capture calls a reflection that belongs to no marker. */
const UNLABELLED = /^(unlabell?ed[ _]?\d+|\*\d+|new \d{4})$/i;

/** A sheet whose headings say what they hold: one table, or a block for each marker. */
function plainLayouts(sheet: SheetOfRows, file: string, { decimal }: TrackOptions): TrackColumns[] {
  const goesOn = (before: Table, after: Table): boolean =>
    keepsRising(layoutOf(before).sets[0].time!, before, after);
  const layouts = joinRepeats(Table.allIn(sheet, file, decimal), goesOn).map(layoutOf);
  if (layouts.length === 1) return layouts;
  const titled = layouts.map((layout) => ({
    ...layout,
    sets: layout.sets.map((set) => ({ ...set, name: set.name || layout.title || "" })),
  }));
  const names = titled.flatMap(({ sets }) => sets.map(({ name }) => name));
  if (names.every(Boolean) && new Set(names).size === names.length) return titled;
  const [first, second] = layouts.map(({ table }) => table.block.header.line);
  const problem = `a second table starts here, after that of line ${first}. Keep one in a file`;
  throw tableError(file, problem, second);
}

async function tableSource(
  bytes: Uint8Array,
  file: string,
  options: TrackOptions,
): Promise<TrackSource> {
  const sheets = await readSheets(bytes, file, options.encoding);
  const filled = sheets.filter(({ rows }) => rows.some(isData));
  if (filled.length > 1) {
    const titles = quoted(filled.slice(0, 12).map(({ title }) => title!));
    throw tableError(file, `the sheets ${titles} all hold numbers. Keep only that of the tracks`);
  }
  const sheet = filled[0] ?? sheets[0] ?? { rows: [] };
  const sheeted = { rows: sheet.rows, file, decimal: options.decimal };
  const found = DIALECTS.values().map((dialect) => dialect(sheeted)).find(Boolean);
  const layouts = found
    ? [found.layout]
    : kinovea(sheeted, options) ?? plainLayouts(sheet, file, options);
  const markers = layouts.flatMap((layout) =>
    markersOf(layout, options).map((marker) => {
      // A name that the caller gives to a lone marker wins over a title, which may be only a note.
      const isLone = marker.name === "" && layout.sets.length === 1 &&
        options.markers?.length !== 1;
      return isLone ? { ...marker, name: layout.title ?? "" } : marker;
    })
  );
  const foreign = markers.find(({ name }) => /[^\0-\x7f]/.test(name));
  const doubt = foreign && sheet.guessed && sheet.guessed !== WESTERN &&
    `The file is not Unicode, and was read as ${sheet.guessed}. If ${
      quoted([foreign.name])
    } is garbled, give the option encoding.`;
  const warnings = [...found?.warnings ?? [], ...doubt ? [doubt] : []];
  return { markers: withDistinctNames(markers), isCapture: found?.isCapture, warnings };
}

/**
 * Those of some names that a name in a file may stand for. Letter case counts only if it tells them
 * apart. Motion capture puts a subject before a name, as in "arm:tip", and Kinovea puts "/0" after it.
 */
export function namesMatching<T>(
  all: readonly T[],
  pairOf: (each: T) => [inFile: string, wanted: string],
): T[] {
  const lower = (name: string): string => name.normalize().toLowerCase();
  const tests: ((inFile: string, wanted: string) => boolean)[] = [
    (inFile, wanted) => inFile === wanted,
    (inFile, wanted) => lower(inFile) === lower(wanted),
    (inFile, wanted) => lower(inFile.replace(/^.*:|\/0$/g, "")) === lower(wanted),
  ];
  return tests.map((test) => all.filter((each) => test(...pairOf(each)))).find(({ length }) =>
    length > 0
  ) ?? [];
}

/** The markers that are wanted, each under the name that the caller asked for. */
function chosenOf(
  markers: SourceMarker[],
  file: string,
  wanted?: readonly string[],
): SourceMarker[] {
  const names = markers.map(({ name }) => name);
  if (names.includes("")) {
    if (markers.length === 1 && wanted?.length === 1) return [{ ...markers[0], name: wanted[0] }];
    if (markers.length === 1 || !wanted) {
      throw tableError(
        file,
        "the columns x and y do not say which marker they follow. " +
          'Head them as in "tip x", or give one name as the option markers',
      );
    }
  }
  const labelled = markers.filter(({ name }) => !UNLABELLED.test(name));
  if (!wanted) return labelled.length > 0 ? labelled : markers;
  return [...new Set(wanted)].map((name) => {
    const alike = namesMatching(markers, (marker) => [marker.name, name]);
    if (alike.length === 1) return { ...alike[0], name };
    const problem = alike.length > 1
      ? `${quoted([name])} may be any of ${
        quoted(alike.slice(0, 20).map((each) => each.name))
      }. Give the whole name`
      : `there is no marker ${quoted([name])}. The table has ${quoted(names.slice(0, 20))}`;
    throw tableError(file, problem);
  });
}

/** `readTracks`, where `rename` gives each marker that is read its name in the scene. */
export async function readNamedTracks(
  bytes: Uint8Array,
  file: string,
  options: TrackOptions,
  rename: (name: string) => string,
): Promise<Tracks> {
  checkOptions("options", options, TRACK_OPTIONS);
  checkBytes(bytes, file, MOST_C3D_BYTES);
  const source = isC3d(bytes)
    ? readC3d(bytes, file, options)
    : await tableSource(bytes, file, options);
  const chosen = chosenOf(source.markers, file, options.markers);
  if (chosen.length > MOST_MARKERS) {
    throw tableError(
      file,
      `there are over ${MOST_MARKERS} markers. Check the column of their names`,
    );
  }
  const losses: Losses = { doubted: new Map(), zeros: new Map() };
  const all = chosen.map(({ name, read }) =>
    sifted(name, read(), { ...source, file }, options, losses)
  );
  const tracks = all.filter(({ times }) => times.length > 0)
    .map((track) => ({ ...track, name: rename(track.name) }));
  const warnings = [...source.warnings ?? [], ...lossWarnings(all, losses, options)];
  if (tracks.length === 0) {
    const cure = losses.doubted.size > 0 ? "minConfidence, start and end" : "start and end";
    throw tableError(file, `no row has a time and a whole position. Check the options ${cure}`);
  }
  const flat = tracks.find(({ positions }) => positions[0].length === 2);
  if (flat && tracks.some(({ positions }) => positions[0].length === 3)) {
    throw tableError(
      file,
      `${quoted([flat.name])} has no z, but other markers have. Give all or none a z`,
    );
  }
  const placed = inSceneFrame(tracks, options, file, (warning) => warnings.push(warning));
  warnings.push(...jumpWarnings(placed));
  const markers = placed.map(({ name, times, positions }) => ({
    name,
    times: Float64Array.from(times),
    positions: Float64Array.from(positions.flat()),
  }));
  return { dim: placed[0].positions[0].length, markers, ...warnings.length > 0 && { warnings } };
}

/**
 * Reads markers' trajectories: from a table in long form (time, marker, x, y, z) or wide form (time,
 * tip x, tip y, …), from the exports of the usual trackers and motion capture, or from C3D. Numbers
 * with units become seconds and metres; those without are left as they are. Gaps and lost markers
 * are left out, and each marker's samples are sorted by time.
 *
 * @param bytes The file: C3D, xlsx, or CSV or the like in any usual encoding.
 * @param name What to call the file in messages.
 * @throws {PliantError} If the file is damaged or ambiguous. The message names the cure.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readTracks } from "@pliant/pliant";
 *
 * const table = "frame,tip x (mm),tip y (mm)\n0,40,10\n1,,\n2,42,8";
 * const tracks = await readTracks(new TextEncoder().encode(table), "tip.csv", { frameRate: 50 });
 * assert.deepEqual(Array.from(tracks.markers[0].times), [0, 0.04]);
 * ```
 */
export function readTracks(
  bytes: Uint8Array,
  name: string,
  options: TrackOptions = {},
): Promise<Tracks> {
  const targets = Object.keys(Object(options?.align));
  return readNamedTracks(bytes, name, options, (own) => {
    const alike = namesMatching(targets, (target) => [own, target]);
    return alike.length === 1 ? alike[0] : own;
  });
}
