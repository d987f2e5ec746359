/** What `readTracks` takes and gives. */

import { byName, choice, flag, list, number, positive, text } from "../../common/checks.ts";
import { optionalField, z } from "../../common/description.ts";
import type { Vector } from "../../scene/types.ts";
import { DECIMAL } from "../tables/table.ts";
import { ENCODING } from "../text.ts";

/** Where markers were seen, and when. */
export interface Tracks {
  /** 2 or 3. Tracks in 2D are compared with the x and y of a scene in 3D. */
  dim: number;
  /** Each is named after a marker or a part of the scene. `positions` is [sample][axis]. */
  markers: readonly { name: string; times: ArrayLike<number>; positions: ArrayLike<number> }[];
  /** What was left out as lost, and what looks wrong, if anything. */
  warnings?: readonly string[];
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
  /** The text's encoding, such as "gbk", if it is guessed wrongly. */
  encoding?: string;
  /** A sample whose likelihood or confidence is under this is a gap. Default 0.6. */
  minConfidence?: number;
  /** The table's axis that points up. It is turned onto the scene's y. */
  up?: "x" | "y" | "z" | "-x" | "-y" | "-z";
  /** Where the scene's markers are. The tracks are turned and moved so that they start there. */
  align?: Readonly<Record<string, Vector>>;
  /** 2 drops the scene's z from tracks in 3D, once they have been turned. */
  dim?: 2;
}

const point = list(number, 3).min(2, { error: "2 or 3 numbers" });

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
    point,
    "Where the scene's origin is, in the table's own numbers.",
  ),
  yDown: optionalField(flag, "Whether the table's y points down, as in an image."),
  decimal: optionalField(DECIMAL, "The decimal mark, if the numbers leave it in doubt."),
  encoding: optionalField(
    ENCODING,
    'The encoding of the text, such as "gbk", if it is guessed wrongly.',
  ),
  minConfidence: optionalField(
    number.min(0, { error: "0 to 1" }).max(1, { error: "0 to 1" }),
    "A sample whose likelihood or confidence is under this is a gap. Default 0.6.",
  ),
  up: optionalField(
    choice("x", "y", "z", "-x", "-y", "-z"),
    "The table's axis that points up. It is turned onto the scene's y.",
  ),
  align: optionalField(byName(point, "points"), "Where the scene's markers are."),
  dim: optionalField(z.literal(2, { error: "2" }), "2 drops the scene's z from tracks in 3D."),
} satisfies Record<keyof TrackOptions, z.ZodType>;

/** In a scene file, the scene itself says where its markers are, and how many dimensions it has. */
export function trackOptionsInFile() {
  const { dim: _dim, ...shared } = TRACK_OPTIONS;
  const about = "Turns and moves the tracks so that they start at the scene's markers.";
  return { ...shared, align: optionalField(flag, about) };
}
