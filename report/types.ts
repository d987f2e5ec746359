/** A report as plain data: a title, and sections of animations, maps, curves and tables. */

import type { DisplayUnits } from "../common/display_units.ts";
import type { MeasuredTrack } from "../picture/marks.ts";
import type { Look } from "../picture/types.ts";
import type { Vector } from "../scene/types.ts";
import type { Recording } from "../simulator/recording.ts";

/** Runs played side by side, with one play button and one slider. */
export interface AnimationSection extends Look {
  /** Marks the kind of section. */
  type: "animation";
  /** One panel each, all of one dimension. `target` is drawn as a cross, and `tracks` as dots. `without` names parts to leave out. */
  clips: readonly {
    name: string;
    recording: Recording;
    target?: Vector;
    tracks?: readonly MeasuredTrack[];
    without?: readonly string[];
  }[];
  /** The units to show, if the scene is in SI units. */
  units?: DisplayUnits;
}

/** A value for each particle, drawn on the robot. Panels share one colour scale. */
export interface MapSection {
  /** Marks the kind of section. */
  type: "map";
  /** What the colour means. */
  label: string;
  /** Whether the colour scale is logarithmic. */
  log?: boolean;
  /** `positions` is flat, [particle][axis]; `values` has one entry for each particle. With a `recording` of those particles, the map has the exact shape of its first frame. */
  panels: readonly {
    name: string;
    positions: ArrayLike<number>;
    values: ArrayLike<number>;
    recording?: Recording;
  }[];
  /** The unit of the axes, if the scene is in SI units. */
  units?: DisplayUnits;
}

/** Curves. A series keeps its colour across the panels. */
export interface LinesSection {
  /** Marks the kind of section. */
  type: "lines";
  /** The label of the horizontal axis. */
  xLabel: string;
  /** One plot each. `x` defaults to 1, 2, 3, …; a `y` that is not finite leaves a gap. */
  panels: readonly {
    name?: string;
    yLabel: string;
    log?: boolean;
    series: readonly {
      name: string;
      x?: ArrayLike<number>;
      y: ArrayLike<number>;
      /** `"points"` suits measurements, and `"faint"` is a grey background. Default `"line"`. */
      style?: "line" | "points" | "faint";
    }[];
  }[];
}

/** A table. Numbers are shown to four significant digits. */
export interface TableSection {
  /** Marks the kind of section. */
  type: "table";
  /** The headings. */
  columns: readonly string[];
  /** One cell for each column. */
  rows: readonly (readonly (string | number)[])[];
}

/** A titled part of a report, with an optional sentence or two under the title. */
export type Section =
  & { title: string; text?: string }
  & (AnimationSection | MapSection | LinesSection | TableSection);

/** A page of results, as plain data. All its strings are shown as text, never as markup. */
export interface Report {
  /** The page's heading. */
  title: string;
  /** A paragraph under the heading. */
  text?: string;
  /** What the page shows, from the top. */
  sections: readonly Section[];
}
