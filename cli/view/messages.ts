/** What the live page is told, and what it may ask. */

import { list, number, object, whole, z } from "../../common/checks.ts";
import type { ShownUnit } from "../../common/display_units.ts";
import type { Colouring, Look, Pose, Prop } from "../../picture/types.ts";
import type { Panel } from "../../report/html.ts";
import type { packedFilm } from "../../report/wire.ts";

/** One channel's slider. */
export interface Slider {
  name: string;
  min: number;
  max: number;
  /** What the signal is shown in, so that a pressure reads as one. */
  unit: ShownUnit;
}

export type Activity = "loading" | "driving" | "playing" | "optimizing" | "stopping" | "idle";

/** All that the page shows. Each message holds the fields that have changed. */
export interface PageState {
  scene: { about: string; sliders: Slider[]; canOptimize: boolean; canPull: boolean };
  activity: Activity;
  /** [channel]: where to put the sliders. */
  signals: number[];
  film: { film: ReturnType<typeof packedFilm>; look: Look };
  /** What has become of the film's one pose, as the robot is driven. */
  live: { pose: Pose; props: Prop[]; colourings: Colouring[] } | null;
  curves: Panel["figure"][];
  status: string;
  /** Those of the scene, and of its optimisations. */
  warnings: string[];
  /** What has gone wrong in the run that is shown. */
  runWarnings: readonly string[];
  /** `lines` are those of the file around the mistake. */
  mistake: { message: string; lines: { number: number; text: string; isAt: boolean }[] } | null;
}

const point = list(number).length(3);

export const PAGE_REQUEST = z.discriminatedUnion("type", [
  object({ type: z.literal("signal"), channel: whole(0, 2 ** 31), value: number }),
  object({ type: z.literal("pull"), from: point, to: point }),
  object({ type: z.enum(["release", "drive", "play", "optimize", "stop", "seen"]) }),
]);

export type PageRequest =
  | { type: "signal"; channel: number; value: number }
  | { type: "pull"; from: number[]; to: number[] }
  | { type: "release" | "drive" | "play" | "optimize" | "stop" | "seen" };
