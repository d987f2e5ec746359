/** A report as plain data: a title, and sections of animations, maps, curves and tables. */

import type { Vector } from "../scene/types.ts";
import type { Recording } from "../simulator/recording.ts";

/** Runs played side by side, with one play button and one slider, coloured by actuation. */
export interface AnimationSection {
  /** Marks the kind of section. */
  type: "animation";
  /** One panel each, all of one dimension. `target` is drawn as a cross. */
  clips: readonly { name: string; recording: Recording; target?: Vector }[];
}

/** A value for each particle, drawn on the particles. Panels share one colour scale. */
export interface MapSection {
  /** Marks the kind of section. */
  type: "map";
  /** What the colour means. */
  label: string;
  /** Whether the colour scale is logarithmic. */
  log?: boolean;
  /** `positions` is flat, [particle][axis]; `values` has one entry for each particle. */
  panels: readonly { name: string; positions: ArrayLike<number>; values: ArrayLike<number> }[];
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
