/** Refuses a report that cannot be drawn, and says where and why. */

import { parse } from "../common/checks.ts";
import { DISPLAY_UNITS } from "../common/display_units.ts";
import { PliantError, quoted } from "../common/errors.ts";
import { isTerrain } from "../geometry/terrain/surface.ts";
import { LOOK } from "../picture/look.ts";
import type { Recording } from "../simulator/recording.ts";
import type * as types from "./types.ts";

/** Throws a `PliantError` that says where the check was made, unless `condition` holds. */
type Demand = (condition: boolean, cause: string) => void;

/** A `Demand` whose messages also name the section, clip or other item that is being checked. */
function within(demand: Demand, kind: string, name: string): Demand {
  demand(typeof name === "string", `every ${kind} needs a name`);
  return (condition, cause) => demand(condition, `${kind} ${quoted([name])}: ${cause}`);
}

function isFilled(list: unknown): boolean {
  return Array.isArray(list) && list.length > 0;
}

/** Demands a list of `length` finite numbers. */
function checkNumbers(demand: Demand, what: string, list: ArrayLike<number>, length: number): void {
  demand(list?.length === length, `${what} must have ${length} numbers, not ${list?.length ?? 0}`);
  for (let i = 0; i < length; i++) {
    if (!Number.isFinite(list[i])) demand(false, `${what}[${i}] must be finite, not ${list[i]}`);
  }
}

function checkRecording(demand: Demand, recording: Recording): void {
  const { dim, spacing, parts, colliders, frames } = recording;
  demand(dim === 2 || dim === 3, `dim must be 2 or 3, not ${dim}`);
  demand(spacing > 0 && spacing < Infinity, `spacing must be a positive number, not ${spacing}`);
  demand(isFilled(frames), "the recording has no frames; it needs at least one");
  demand(isFilled(parts), "the recording has no parts; it needs at least one");
  for (const { name, start, count } of parts) {
    const whole = [start, count].every((value) => Number.isInteger(value) && value >= 0);
    within(demand, "part", name)(whole, "start and count must be whole numbers, 0 or more");
  }
  const particles = Math.max(...parts.map(({ start, count }) => start + count));
  demand(particles > 0, "the recording has no particles; it needs at least one");
  for (const field of ["volumes", "mass", "youngsModulus"] as const) {
    if (recording[field]) checkNumbers(demand, field, recording[field], particles);
  }
  frames.forEach(({ time, positions, actuation }, i) => {
    demand(Number.isFinite(time), `frames[${i}].time must be finite, not ${time}`);
    demand(i === 0 || time >= frames[i - 1].time, `frames[${i}] is earlier than the one before`);
    checkNumbers(demand, `frames[${i}].positions`, positions, dim * particles);
    checkNumbers(demand, `frames[${i}].actuation`, actuation, parts.length);
  });
  colliders.forEach(({ shape, path }, i) => {
    path?.forEach(([, shift], k) => checkNumbers(demand, `colliders[${i}].path[${k}]`, shift, dim));
    for (const [key, value] of isTerrain(shape) ? [] : Object.entries(shape)) {
      if (Array.isArray(value)) checkNumbers(demand, `colliders[${i}].shape.${key}`, value, dim);
    }
    demand(shape.type !== "plane" || shape.normal.some(Boolean), `colliders[${i}] has no normal`);
  });
}

/** Demands that each of some options suits its check. */
function checkShown(demand: Demand, section: object): void {
  for (const [name, check] of Object.entries({ ...LOOK, units: DISPLAY_UNITS })) {
    const value = (section as Record<string, unknown>)[name];
    try {
      if (value !== undefined) parse(name, check, value);
    } catch (error) {
      demand(false, (error as Error).message.replace(/\.$/, ""));
    }
  }
}

function checkAnimation(demand: Demand, { clips }: types.AnimationSection): void {
  demand(isFilled(clips), "it needs at least one clip");
  for (const { name, recording, target, tracks = [], without = [] } of clips) {
    const inClip = within(demand, "clip", name);
    inClip(Boolean(recording), "it needs a recording");
    checkRecording(inClip, recording);
    const { dim } = clips[0].recording;
    inClip(recording.dim === dim, `it is ${recording.dim}D, but the first clip is ${dim}D`);
    if (target) checkNumbers(inClip, "target", target, dim);
    const unknown = without.filter((part) => !recording.parts.some(({ name }) => name === part));
    inClip(unknown.length === 0, `"without" names ${quoted(unknown)}, which is no part`);
    for (const { name, positions } of tracks) {
      const inTrack = within(inClip, "track", name);
      inTrack(isFilled(positions), "it needs at least one position");
      for (const point of positions) {
        checkNumbers(inTrack, "a position", point, point?.length === 2 ? 2 : dim);
      }
    }
  }
}

function checkMap(demand: Demand, { label, log, panels }: types.MapSection): void {
  demand(typeof label === "string", "it needs a label");
  demand(isFilled(panels), "it needs at least one panel");
  for (const { name, positions, values, recording } of panels) {
    const inPanel = within(demand, "panel", name);
    const dim = positions?.length / values?.length;
    inPanel(
      dim === 2 || dim === 3,
      `positions must have 2 or 3 numbers for each of ${values?.length ?? 0} values, ` +
        `not ${positions?.length ?? 0} in all`,
    );
    const first = panels[0].positions.length / panels[0].values.length;
    inPanel(dim === first, `it is ${dim}D, but the first panel is ${first}D`);
    checkNumbers(inPanel, "positions", positions, positions.length);
    checkNumbers(inPanel, "values", values, values.length);
    if (recording) checkRecording(inPanel, recording);
    inPanel(
      !recording || recording.frames[0].positions.length === positions.length,
      "its recording has other particles",
    );
    const bad = log ? Array.from(values).findIndex((value) => value <= 0) : -1;
    inPanel(bad < 0, `values[${bad}] is ${values[bad]}, which has no logarithm; leave out "log"`);
  }
}

function checkLines(demand: Demand, { xLabel, panels }: types.LinesSection): void {
  demand(typeof xLabel === "string", "it needs an xLabel");
  demand(isFilled(panels), "it needs at least one panel");
  for (const { yLabel, series } of panels) {
    demand(typeof yLabel === "string", "every panel needs a yLabel");
    demand(isFilled(series), `the panel of ${quoted([yLabel])} needs at least one series`);
    for (const { name, x, y, style = "line" } of series) {
      const inSeries = within(demand, "series", name);
      inSeries(y?.length >= 0, "y must be a list of numbers");
      inSeries(["line", "points", "faint"].includes(style), "style must be line, points or faint");
      if (x) checkNumbers(inSeries, "x", x, y.length);
    }
  }
}

function checkTable(demand: Demand, { columns, rows }: types.TableSection): void {
  demand(isFilled(columns), "it needs at least one column");
  demand(Array.isArray(rows), "rows must be a list");
  rows.forEach((row, i) => {
    const { length } = columns;
    demand(row.length === length, `rows[${i}] must have ${length} cells, not ${row.length}`);
    const plain = Array.from(row).every((cell) => ["string", "number"].includes(typeof cell));
    demand(plain, `rows[${i}] must hold only strings and numbers`);
  });
}

/** Throws a `PliantError` that names the section and the cause, if the report is malformed. */
export function checkReport(report: types.Report): void {
  const demand: Demand = (condition, cause) => {
    if (!condition) throw new PliantError(`Cannot draw the report: ${cause}.`);
  };
  demand(typeof report?.title === "string", "it needs a title");
  demand(Array.isArray(report.sections), "sections must be a list");
  report.sections.forEach((section, i) => {
    demand(typeof section?.title === "string", `sections[${i}] needs a title`);
    const inSection = within(demand, "section", section.title);
    const { type } = section;
    if (type === "animation" || type === "map") checkShown(inSection, section);
    if (type === "animation") checkAnimation(inSection, section);
    else if (type === "map") checkMap(inSection, section);
    else if (type === "lines") checkLines(inSection, section);
    else if (type === "table") checkTable(inSection, section);
    else inSection(false, `type must be animation, map, lines or table, not ${quoted([type])}`);
  });
}
