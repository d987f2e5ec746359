/** Which columns of a table of trajectories hold times, names and coordinates. */

import { quoted } from "../../common/errors.ts";
import { findUnit, quantityOf } from "../../common/units.ts";
import type { Column, Table } from "./table.ts";

/** The columns of one marker or, in long form, of all. */
export interface Coordinates {
  /** The marker that the headings name; empty if they are plain "x" and "y". */
  name: string;
  time: Column;
  axes: Column[];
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
/** DeepLabCut heads its frame numbers "coords". */
const FRAME = /^(frames?(.?(#|no\.?|number|index|id))?|coords)$/i;
const NAME = /^(marker|name|label|part|body.?part|point|track|id)(.?(name|id))?$/i;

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
    // In "x_m" the unit is metres, but in "x_g" it is a marker's name.
    const kind = quantityOf(column.unit ?? "") ?? "length";
    const text = kind === "length" || kind === "time" || column.unit === "-"
      ? column.label
      : column.heading;
    const found = forms.map((form) => form.exec(text)?.groups).find((groups) => groups);
    if (!found || kind === "speed" || kind === "acceleration") continue;
    const role = found.role[0].toLowerCase();
    const name = (found.name ?? (grouped && column.group || "")).trim();
    const roles = markers.get(name) ?? { t: [], x: [], y: [], z: [] };
    roles[role].push(column);
    markers.set(name, roles);
  }
  return markers;
}

/** Each set of coordinates, and for a table in long form the column of markers' names. */
export function layoutOf(table: Table): { sets: Coordinates[]; names?: Column } {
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
    if (x && y) sets.push({ name, time: time ?? shared(), axes: z ? [x, y, z] : [x, y] });
    else if (x ?? y ?? z) {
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
  const named = headed(NAME);
  const explicit = named.filter(({ label }) => /^marker/i.test(label));
  const plain = sets.find(({ name }) => name === "");
  const names = plain && only(table, "the marker", explicit.length > 0 ? explicit : named);
  return names ? { sets: [plain], names } : { sets };
}
