/** Which columns of a table of trajectories hold times, names and coordinates. */

import { quoted } from "../../scene/errors.ts";
import { findUnit, kindOf } from "../units.ts";
import type { Column, Table } from "./table.ts";

/** The columns of one marker or, in long form, of all. */
export interface Coordinates {
  /** The marker that the headings name; empty if they are plain "x" and "y". */
  name: string;
  time: Column;
  axes: Column[];
}

const ROLE = "(?<role>[xyz]|t|time)", APART = String.raw`[\s_.:/-]`;
const FORMS = [
  new RegExp(`^(?:(?:pos|position)${APART}*)?${ROLE}(?:${APART}*(?:pos|position))?$`, "i"),
  new RegExp(`^(?<name>.+?)(?:${APART}(?:pos|position|centre))?${APART}${ROLE}$`, "is"),
  /^(?<name>.*[a-z\d])(?<role>[XYZ])$/s,
  /^(?<name>\d+)(?<role>[xyz])$/,
  new RegExp(`^${ROLE}(?:${APART}|(?=\\d))(?<name>.+)$`, "is"),
];
const TIME = /^(t|time|times|time ?stamp|elapsed(.time)?|seconds?|zeit|temps)$/i;
/** DeepLabCut heads its frame numbers "coords". */
const FRAME = /^(frames?(.?(#|no\.?|number|index|id))?|coords)$/i;
const NAME = /^(marker|name|label|part|body.?part|point|track|id)(.?(name|id))?$/i;

export function countsFrames({ label, unit = "" }: Column): boolean {
  return /^frames?$/i.test(unit) || FRAME.test(label) && findUnit(unit, "time") === undefined;
}

function only(table: Table, what: string, columns: Column[]): Column | undefined {
  if (columns.length <= 1) return columns[0];
  throw table.error(`${what} may be in any of ${table.headings(columns)}. Rename all but one`);
}

/** The columns that head themselves as a coordinate or a time, by marker and then by role. */
function rolesOf(table: Table): Map<string, Record<string, Column[]>> {
  const markers = new Map<string, Record<string, Column[]>>();
  for (const column of table.columns) {
    // In "x_m" the unit is metres, but in "x_g" it is a marker's name.
    const kind = kindOf(column.unit ?? "") ?? "length";
    const text = kind === "length" || kind === "time" || column.unit === "-"
      ? column.label
      : column.heading;
    const found = FORMS.map((form) => form.exec(text)?.groups).find((groups) => groups);
    if (!found || kind === "speed" || kind === "acceleration") continue;
    const role = found.role[0].toLowerCase(), name = (found.name ?? column.group ?? "").trim();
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
  for (const [name, roles] of rolesOf(table)) {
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
  const named = headed(NAME), explicit = named.filter(({ label }) => /^marker/i.test(label));
  if (sets.length > 1 || sets[0].name !== (sets[0].axes[0].group ?? "")) return { sets };
  return { sets, names: only(table, "the marker", explicit.length > 0 ? explicit : named) };
}
