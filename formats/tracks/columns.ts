/** Which columns of a table of trajectories hold times, names and coordinates. */

import { quoted } from "../../common/errors.ts";
import { findUnit, quantityOf } from "../../common/units.ts";
import type { Column, Table } from "../tables/table.ts";

/** The columns of one marker or, in long form, of all. */
export interface Coordinates {
  /** The marker that the headings name; empty if they are plain "x" and "y". */
  name: string;
  /** Without one, the rows count the frames. */
  time?: Column;
  axes: Column[];
  confidence?: Column;
}

/** A table of tracks, and what its columns hold. */
export interface TrackColumns {
  table: Table;
  sets: Coordinates[];
  /** In long form, the column of markers' names. */
  names?: Column;
  /** The frames a second that the file states. */
  frameRate?: number;
  /** The number of the frame at time 0. Default 0. */
  firstFrame?: number;
  /** The name of a lone marker whose columns give none. */
  title?: string;
}

const ROLE = "(?<role>[xyz]|t|time)";
const SEPARATOR = String.raw`[\s_.:/-]`;
/** The usual forms of a coordinate's heading, such as "x", "tip x" and "tipX". */
const HEADING_FORMS = [
  new RegExp(`^(?:pos(?:ition)?${SEPARATOR}*)?${ROLE}(?:${SEPARATOR}*pos(?:ition)?)?$`, "i"),
  new RegExp(`^(?<name>.+?)(?:[_.]pos(?:ition)?[_.]|${SEPARATOR})${ROLE}$`, "is"),
  /^(?<name>.*[a-z\d])(?<role>[XYZ])$/s,
  /^(?<name>\d+)(?<role>[xyz])$/,
];
/** Headings such as "x_tip" and "x1". They are tried last, since "x error" names no marker. */
const AXIS_FIRST = [new RegExp(`^${ROLE}(?:${SEPARATOR}|(?=\\d))(?<name>.+)$`, "is")];
const TIME = /^(t|time|times|time ?stamp|elapsed(.time)?|seconds?|zeit|temps)$/i;
/** DeepLabCut heads its frame numbers "coords", and Anipose "fnum". */
const FRAME = /^((frames?|slice)(.?(#|no\.?|nr\.?|n.|number|index|idx|id))?|coords|fnum)$/i;
/** The headings of markers' names, in order of preference. ImageJ's trackers number their tracks. */
const NAMES = [
  /^marker(.?(name|id))?$/i,
  /^(track(.?(name|id|no\.?|nr\.?|n.))?|tid)$/i,
  /^(name|label|part|body.?part|point|id|particle)(.?(name|id))?$/i,
];
const CONFIDENCE = /^(?:(?<name>.+)[\s_.:/-])?(?:likelihood|confidence|conf|score|probability)$/is;
/** Tracker's form, such as "x_{mass A}". */
const SUBSCRIPT = /^(?<role>[xyt])_\{(?<name>.+)\}$/is;

export function countsFrames({ label, unit = "" }: Column): boolean {
  return /^frames?$/i.test(unit) || FRAME.test(label) && findUnit(unit, "time") === undefined;
}

/** The one column, if there is any. Several are refused as ambiguous. */
function only(table: Table, what: string, columns: Column[]): Column | undefined {
  if (columns.length <= 1) return columns[0];
  throw table.error(`${what} may be in any of ${table.headings(columns)}. Rename all but one`);
}

/** The columns whose headings name a coordinate or a time, by marker and then by t, x, y or z. */
function rolesOf(table: Table, forms: RegExp[]): Map<string, Record<string, Column[]>> {
  const markers = new Map<string, Record<string, Column[]>>();
  const grouped = table.columns.filter(({ label }) => /^x$/i.test(label)).length > 1;
  for (const column of table.columns) {
    const subscript = SUBSCRIPT.exec(column.heading)?.groups;
    if (subscript) Object.assign(column, { label: column.heading, unit: undefined });
    // In "x_m" the unit is metres, but in "x_g" it is a marker's name.
    const kind = quantityOf(column.unit ?? "") ?? "length";
    const text = kind === "length" || kind === "time" || column.unit === "-"
      ? column.label
      : column.heading;
    const found = subscript ??
      forms.map((form) => form.exec(text)?.groups).find((groups) => groups);
    if (!found || kind === "speed" || kind === "acceleration") continue;
    const role = found.role[0].toLowerCase();
    const name = (found.name ?? (grouped && column.group || "")).trim();
    const roles = markers.get(name) ?? { t: [], x: [], y: [], z: [] };
    roles[role].push(column);
    markers.set(name, roles);
  }
  return markers;
}

/** The column that says how sure a tracker was of a marker, if there is one. */
function confidenceOf(table: Table, name: string, last: Column): Column | undefined {
  return table.columns.find((column) => {
    const found = CONFIDENCE.exec(column.label);
    if (!found) return false;
    return (found.groups!.name ?? "") === name ||
      !found.groups!.name && column.index === last.index + 1;
  });
}

/** Tracker writes the name of a lone track on the line above its headings. */
function titleOf({ block: { above }, columns }: Table): string {
  const words = above?.cells.filter(Boolean) ?? [];
  return words.length === 1 && /^t$/i.test(columns[0].label) ? words[0] : "";
}

/** Finds the columns of a table whose headings say what they hold. */
export function layoutOf(table: Table): TrackColumns {
  const headed = (pattern: RegExp): Column[] =>
    table.columns.filter((column) => pattern.test(column.label) && !table.isEmpty(column));
  const shared = (): Column => {
    const time = only(table, "the time", headed(TIME)) ?? only(table, "the frame", headed(FRAME));
    if (time) return time;
    throw table.error(`found no times among ${table.headings()}. Head them "time" or "frame"`);
  };
  const sets: Coordinates[] = [];
  const usual = rolesOf(table, HEADING_FORMS);
  const found = [...usual.values()].some(({ x }) => x.length > 0);
  for (const [name, roles] of found ? usual : rolesOf(table, AXIS_FIRST)) {
    const [time, x, y, z] = [..."txyz"].map((role) =>
      only(table, `the ${role} of ${name ? quoted([name]) : "the marker"}`, roles[role])
    );
    if (x && y) {
      const axes = z ? [x, y, z] : [x, y];
      sets.push({
        name,
        time: time ?? shared(),
        axes,
        confidence: confidenceOf(table, name, z ?? y),
      });
    } else if (x ?? y ?? z) {
      throw table.error(
        `${table.headings([x ?? y ?? z!])} has no ${x ? "y" : "x"} beside it. ` +
          "Add that column, or rename this one",
      );
    }
  }
  if (sets.length === 0) {
    throw table.error(
      `found no positions among ${table.headings()}. ` +
        'Head the columns "time, marker, x, y" or "time, tip x, tip y"',
    );
  }
  const plain = sets.find(({ name }) => name === "");
  const named = NAMES.map(headed).find(({ length }) => length > 0) ?? [];
  const names = plain && only(table, "the marker", named);
  // ImageJ counts its slices from 1.
  const firstFrame = /^slice/i.test(sets[0].time!.label) ? 1 : 0;
  if (!names) return { table, sets, firstFrame, title: titleOf(table) };
  // TrackMate gives spots in a plane a z of zero.
  const [x, y, z] = plain.axes;
  const isFlat = z && headed(/^(spot.?id|quality)$/i).length > 0 && !table.numbers(z).some(Boolean);
  return { table, sets: [isFlat ? { ...plain, axes: [x, y] } : plain], names, firstFrame };
}
