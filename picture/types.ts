/**
 * The one description of what a picture shows. Reports, exported pictures and the live page all draw
 * this. Points always have three coordinates, and in 2D their z is 0.
 */

import type { ShownUnit } from "../common/display_units.ts";
import type { Bounds } from "../geometry/bounds.ts";

/** What a robot's surface can be coloured by. */
export type ColourBy = "actuation" | "stress" | "strain" | "stiffness" | "part";

/** Where a 3D robot is seen from, in degrees. The camera has no perspective. */
export interface CameraAngles {
  /** From the z axis toward the x axis. */
  azimuth: number;
  /** Above the horizontal. */
  elevation: number;
}

/** How a robot is first shown. */
export interface Look {
  /** What its colour means. */
  colour?: ColourBy;
  /** In 3D, leaves out the half with the higher coordinates along this axis, to show its inside. */
  cut?: "x" | "y" | "z";
  /** In 3D, where it is seen from. Default: an azimuth of 25 and an elevation of 22. */
  camera?: CameraAngles;
}

/** The bit of a face's `shownIn` that marks it as the wall of a cavity. */
export const IS_WALL = 16;

/** A robot's surface, and the sections that cutting it lays bare. In 2D it is the whole robot. */
export interface Skin {
  /** [face][corner]: four points, anticlockwise as seen from outside. */
  faces: Uint32Array;
  /** [face]: bit 0 is set if the whole robot has it, and bit 1 + k if that cut across axis k has. */
  shownIn: Uint8Array;
  /** [face] */
  parts: Uint16Array;
  /** [face]: its place in a pose's `actuation`. The wall of a cavity shows the cavity's signal. */
  drivers: Uint16Array;
  /** [face]: its Young's modulus, or its value in a map. */
  values: Float32Array;
  /** [edge][end]: in 2D, the borders of the parts. */
  borders: Uint32Array;
}

/** Something that is drawn over the robot, as thick at any zoom. */
export interface Mark {
  shape: "line" | "arrow" | "dots" | "cross";
  points: number[];
  colour: string;
  /** The width of its strokes, in pixels of a picture of the usual size. */
  width: number;
  label?: string;
}

/** A collider, where it is before any displacement. */
export interface Prop {
  points: Float32Array;
  /** [triangle][corner] */
  triangles: Uint32Array;
  /** In 2D, the points around it. */
  border: Float32Array;
  /** Ground is opaque. All else could hide the robot, and is translucent. */
  isGround: boolean;
}

/** The robot at one time. */
export interface Pose {
  time: number;
  /** [point][axis] */
  points: Float32Array;
  /** [point]: the von Mises stress, if the run recorded it. */
  stress?: Float32Array;
  /** [point]: the largest principal strain, likewise. */
  strain?: Float32Array;
  /** The signal of each part, or of each piece of one that has several. */
  actuation: number[];
  marks: Mark[];
  /** [prop]: its displacement. */
  shifts: number[][];
  /** How far the view has moved to follow the robot. */
  follow: number[];
}

/** One run. */
export interface Clip {
  name: string;
  skin: Skin;
  props: Prop[];
  /** Those that never move. */
  marks: Mark[];
  poses: Pose[];
}

/** How numbers become colours. */
export interface Colouring {
  /** `"stiffness"` stands for a skin's `values`, whatever they are. */
  by: ColourBy;
  label: string;
  /** Evenly spaced from `low` to `high`; or with `names`, one for each part. */
  colours: readonly string[];
  low: number;
  high: number;
  log?: boolean;
  unit: ShownUnit;
  /** Evenly spaced labels along the scale. */
  ticks: string[];
  names?: string[];
}

/** Runs that share one view, one clock and their colours, so that they can be compared. */
export interface Film {
  dim: number;
  view: Bounds;
  /** Whether the view follows the robot, or may come to. */
  follows: boolean;
  /** The time of the pose that says most about the runs. */
  poster: number;
  length: ShownUnit;
  time: ShownUnit;
  /** In a static run, the time from one load level to the next. */
  levelTime?: number;
  /** Those that there is something to show for. The first suits the runs best. */
  colourings: Colouring[];
  clips: Clip[];
}
