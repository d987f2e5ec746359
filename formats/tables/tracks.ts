/** Reads the trajectories of markers from a table. */

import { checkOptions, flag, list, number, positive, text } from "../../common/checks.ts";
import { optionalField, type z } from "../../common/description.ts";
import { quoted } from "../../common/errors.ts";
import type { Vector } from "../../scene/types.ts";
import { type Column, DECIMAL, Table } from "./table.ts";
import { type Coordinates, countsFrames, layoutOf } from "./track_columns.ts";

/** Where markers were seen, and when. */
export interface Tracks {
  /** 2 or 3. Tracks in 2D are compared with the x and y of a scene in 3D. */
  dim: number;
  /** Each is named after a marker or a part of the scene. `positions` is [sample][axis]. */
  markers: readonly { name: string; times: ArrayLike<number>; positions: ArrayLike<number> }[];
}

/** What a table of trajectories leaves unsaid, and which part of it to read. */
export interface TrackOptions {
  /** The markers to read, whatever their letter case in the table. By default, all. */
  markers?: readonly string[];
  /** The unit of positions if the table gives none: "mm", or a pixel's size such as "0.2 mm". */
  lengthUnit?: string;
  /** The unit of time if the table gives none, such as "ms". */
  timeUnit?: string;
  /** Frames a second, for a table that counts frames. */
  frameRate?: number;
  /** The table's time, in seconds, at which the scene starts. Earlier rows are left out. */
  start?: number;
  /** The table's time, in seconds, after which rows are left out. */
  end?: number;
  /** Where the scene's origin is, in the table's own numbers. */
  origin?: Vector;
  /** Whether the table's y points down, as in an image. */
  yDown?: boolean;
  /** The decimal mark, if the numbers leave it in doubt. */
  decimal?: "." | ",";
}

/** Describes `TrackOptions`, for `readTracks` and for scene files alike. */
export const TRACK_OPTIONS = {
  markers: optionalField(
    list(text).min(1, { error: "at least one name" }),
    "The markers to read. Default: all.",
  ),
  lengthUnit: optionalField(
    text,
    `The unit of positions if the table gives none: "mm", or a pixel's size such as "0.2 mm".`,
  ),
  timeUnit: optionalField(text, 'The unit of time if the table gives none, such as "ms".'),
  frameRate: optionalField(positive, "Frames a second, for a table that counts frames.", "rate"),
  start: optionalField(number, "The table's time at which the scene starts.", "time"),
  end: optionalField(number, "The table's time after which rows are left out.", "time"),
  origin: optionalField(
    list(number, 3).min(2, { error: "2 or 3 numbers" }),
    "Where the scene's origin is, in the table's own numbers.",
  ),
  yDown: optionalField(flag, "Whether the table's y points down, as in an image."),
  decimal: optionalField(DECIMAL, "The decimal mark, if the numbers leave it in doubt."),
} satisfies Record<keyof TrackOptions, z.ZodType>;

/** A time and then a position. */
type TimedPosition = number[];

function timesOf(table: Table, column: Column, options: TrackOptions): Float64Array {
  const values = table.numbers(column);
  const { frameRate } = options;
  if (!countsFrames(column)) {
    const scale = table.scale(column, "time", "timeUnit", options.timeUnit) ?? 1;
    return values.map((time) => time * scale);
  }
  if (frameRate) return values.map((frame) => frame / frameRate);
  throw table.error(
    `${table.headings([column])} counts frames. Give the frames a second as the option frameRate`,
  );
}

/** One array for each axis. A table with no units at all is in the scene's own. */
function positionsOf(
  table: Table,
  axes: Column[],
  options: TrackOptions,
  withUnit?: Column,
): Float64Array[] {
  return axes.map((column, axis) => {
    const scale = table.scale(column, "length", "lengthUnit", options.lengthUnit);
    if (scale === undefined && withUnit) {
      throw table.error(
        `${table.headings([column])} has no unit, but ${table.headings([withUnit])} has. ` +
          "Put one in its heading, or give it as the option lengthUnit",
      );
    }
    const sign = axis === 1 && options.yDown ? -1 : 1;
    const origin = options.origin?.[axis] ?? 0;
    return table.numbers(column).map((x) => sign * (x - origin) * (scale ?? 1));
  });
}

/** Maps the table's name for each wanted marker to the name that the caller asked for. */
function selection(table: Table, found: string[], wanted?: readonly string[]): Map<string, string> {
  if (found.includes("")) {
    if (found.length === 1 && wanted?.length === 1) return new Map([["", wanted[0]]]);
    if (found.length === 1 || !wanted) {
      throw table.error(
        "the columns x and y do not say which marker they follow. " +
          'Head them as in "tip x", or give one name as the option markers',
      );
    }
  }
  return new Map((wanted ?? found).map((name) => {
    const alike = found.filter((each) => each.toLowerCase() === name.normalize().toLowerCase());
    if (alike.includes(name) || alike.length === 1) {
      return [alike.includes(name) ? name : alike[0], name];
    }
    throw table.error(
      `there is no marker ${quoted([name])}. The table has ${quoted(found.slice(0, 20))}`,
    );
  }));
}

/** The most markers in one table. */
const MOST_MARKERS = 2000;

/**
 * Reads markers' trajectories from a table in long form (time, marker, x, y, z) or wide form (time,
 * tip x, tip y, …). Numbers with units become seconds and metres; those without are left as they
 * are. Gaps are left out, and each marker's samples are sorted by time.
 *
 * @param bytes The file: CSV or the like, in any usual encoding.
 * @param name What to call the file in messages.
 * @throws {PliantError} If the table is damaged or ambiguous. The message names the cure.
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
export async function readTracks(
  bytes: Uint8Array,
  name: string,
  options: TrackOptions = {},
): Promise<Tracks> {
  checkOptions("options", options, TRACK_OPTIONS);
  const table = await Table.read(bytes, name, options.decimal);
  const { sets, names } = layoutOf(table);
  const labels = names && table.texts(names);
  const found = labels ? [...new Set(labels)].filter(Boolean) : sets.map((set) => set.name);
  if (found.length > MOST_MARKERS) {
    throw table.error(`there are over ${MOST_MARKERS} markers. Check the column of their names`);
  }
  const chosen = selection(table, found, options.markers);
  const used = sets.filter((set) => labels || chosen.has(set.name));
  const samples = samplesOf(table, used, labels, options);
  const markers = [...chosen].filter(([own]) => samples.has(own)).map(([own, name]) => {
    const sorted = samples.get(own)!.sort((a, b) => a[0] - b[0]);
    const times = Float64Array.from(sorted, ([time]) => time);
    return { name, times, positions: Float64Array.from(sorted.flatMap((each) => each.slice(1))) };
  });
  if (markers.length > 0) {
    return { dim: markers[0].positions.length / markers[0].times.length, markers };
  }
  throw table.error("no row has a time and a whole position. Check the options start and end");
}

/** Each marker's complete samples between the options `start` and `end`, by its name. */
function samplesOf(
  table: Table,
  sets: Coordinates[],
  labels: string[] | undefined,
  options: TrackOptions,
): Map<string, TimedPosition[]> {
  const dim = sets.some(({ axes: [, , z] }) => z && !table.isEmpty(z)) ? 3 : 2;
  const withUnit = sets.flatMap(({ axes }) => axes).find(({ unit }) => unit && unit !== "-");
  const { start = -Infinity, end = Infinity } = options;
  const samples = new Map<string, TimedPosition[]>();
  const clocks = new Map<Column, Float64Array>();
  for (const { name, time, axes } of sets) {
    if (axes.length < dim || dim === 3 && table.isEmpty(axes[2]) && !table.isEmpty(axes[0])) {
      throw table.error(`${quoted([name])} has no z, but other markers have. Give all or none a z`);
    }
    if (!clocks.has(time)) clocks.set(time, timesOf(table, time, options));
    const positions = positionsOf(table, axes.slice(0, dim), options, withUnit);
    for (const [row, when] of clocks.get(time)!.entries()) {
      const position = positions.map((axis) => axis[row]);
      const marker = labels?.[row] ?? name;
      if (position.some(isNaN) || when < start || when > end) continue;
      if (isNaN(when) || labels && !marker) {
        const missing = isNaN(when) ? "time" : "marker";
        throw table.error(
          `a position has no ${missing}. Add it, or remove the row`,
          table.lines[row],
        );
      }
      if (!samples.has(marker)) samples.set(marker, []);
      samples.get(marker)!.push([when - (options.start ?? 0), ...position]);
    }
  }
  return samples;
}
