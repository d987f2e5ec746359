/** The form of a scene file's `optimize` section. */

import {
  choice,
  flag,
  list,
  nonNegative,
  number,
  object,
  oneOrList,
  positive,
  variants,
  whole,
  z,
} from "../../common/checks.ts";
import { LIMITS } from "../../common/limits.ts";
import { COVERAGE_FIELDS, rangeOf } from "../../optim/coverage.ts";
import type { Method } from "../../optim/options.ts";
import type { Vector } from "../../scene/types.ts";
import type { TrackOptions } from "../tables/tracks.ts";

/** A variable: the name of the function that makes it, and that function's options. */
export interface VariableSpec {
  type:
    | "control"
    | "stiffness"
    | "density"
    | "poissonRatio"
    | "initialVelocity"
    | "friction"
    | "occupancy";
  parts?: string[];
  colliders?: number[];
}

/** Where a marker or a part was seen, and when. */
export interface Track {
  name: string;
  times: number[];
  positions: Vector[];
}

export type TermSpec =
  & { weight?: number; squared?: boolean }
  & (
    | { type: "distanceTo"; part: string; point?: Vector; time?: number; meanOverTime?: number }
    | { type: "travel"; part: string; direction: Vector; time?: number; meanOverTime?: number }
    | { type: "rmsSpeed" | "actuationCost" }
    | { type: "tracks"; file?: string; options?: TrackOptions; tracks?: Track[] }
  );

export type ConstraintSpec = TermSpec & { atMost?: number; atLeast?: number; tolerance?: number };

/** An `optimize` section whose quantities are numbers. */
export interface ProblemSpec {
  vary: VariableSpec | VariableSpec[];
  minimize?: TermSpec | TermSpec[];
  maximize?: TermSpec | TermSpec[];
  subjectTo?: ConstraintSpec | ConstraintSpec[];
  method?: Method;
  iterations?: number;
  seed?: number;
  learningRate?: number;
  clip?: number;
  batch?: { size: number; targets: { min: Vector; max: Vector } };
}

const MOST_TERMS = 256;

export const text = z.string({ error: "text in double quotes" });

/** `readTracks` checks the values further. */
const TRACK_OPTIONS = object(
  {
    markers: list(text),
    lengthUnit: text,
    timeUnit: text,
    frameRate: positive,
    start: number,
    end: number,
    origin: list(number),
    yDown: flag,
    decimal: choice(".", ","),
  } satisfies Record<keyof TrackOptions, z.ZodType>,
).partial();

export function problemSchema(dim: number): z.ZodType {
  const wanted = { error: `${dim} numbers, as the scene is ${dim}D` };
  const vector = z.array(number, wanted).length(dim, wanted);
  const range = rangeOf().optional();
  const covered = object(COVERAGE_FIELDS).partial().shape;
  const variable = variants({
    control: { range, knots: whole(1, LIMITS.steps).optional() },
    stiffness: { ...covered, range },
    density: { ...covered, range },
    poissonRatio: { ...covered, range },
    initialVelocity: { ...covered, range },
    friction: { range, colliders: list(whole(0, LIMITS.colliders)).optional() },
    occupancy: { ...covered, volume: number, penalty: number.optional() },
  });
  const read = { part: text, time: nonNegative.optional(), meanOverTime: whole(1, 1e5).optional() };
  const track = object({
    name: text,
    times: list(number),
    positions: list(list(number, dim).min(2, wanted)),
  }).refine(
    ({ times, positions }) => times.length === positions.length && times.length > 0,
    "one position for each time",
  );
  const terms = (common: z.ZodRawShape): z.ZodType =>
    oneOrList(
      variants({
        distanceTo: { ...read, point: vector.optional(), ...common },
        travel: { ...read, direction: vector, ...common },
        rmsSpeed: common,
        actuationCost: common,
        tracks: {
          file: text.optional(),
          options: TRACK_OPTIONS.optional(),
          tracks: list(track).min(1, { error: "at least one track" }).optional(),
          ...common,
        },
      }),
      MOST_TERMS,
    ).optional();
  const squared = flag.optional();
  const bound = number.optional();
  return object({
    vary: oneOrList(variable, MOST_TERMS),
    minimize: terms({ squared, weight: number.optional() }),
    maximize: terms({ squared, weight: number.optional() }),
    subjectTo: terms({ squared, atMost: bound, atLeast: bound, tolerance: nonNegative.optional() }),
    method: choice("slsqp", "mma", "adam", "gradient-descent").optional(),
    iterations: whole(1, 1e7).optional(),
    seed: whole(0, 2 ** 32 - 1).optional(),
    learningRate: positive.optional(),
    clip: positive.optional(),
    batch: object({ size: whole(1, 4096), targets: object({ min: vector, max: vector }) })
      .optional(),
  });
}

/** The entries of a field that holds one or a list, each with its path. */
export function entriesOf<T>(field: string, value?: T | T[]): [T, PropertyKey[]][] {
  if (Array.isArray(value)) return value.map((each, i) => [each, ["optimize", field, i]]);
  return value === undefined ? [] : [[value, ["optimize", field]]];
}

/** Every term of a section, with its path. */
export function termsOf(section: ProblemSpec): [TermSpec, PropertyKey[]][] {
  return (["minimize", "maximize", "subjectTo"] as const)
    .flatMap((field) => entriesOf<TermSpec>(field, section[field]));
}
