/** Films a run whose future is not known, one state at a time. */

import type { DisplayUnits } from "../common/display_units.ts";
import type { Vector } from "../scene/types.ts";
import type { Recording } from "../simulator/recording.ts";
import { boxAround, filmOf, skinOfRun } from "./film.ts";
import { followingFrom } from "./following.ts";
import type { Film } from "./types.ts";

/** The films of states that follow from `start` all have one skin, and a view of one size. */
export function endlessFilm(
  start: Recording,
  units?: DisplayUnits,
): (still: Recording, target?: Vector) => Film {
  const skin = skinOfRun({ name: "", recording: start });
  const first = boxAround([skin.poseIn(start.frames[0]).points], start.dim);
  return (recording, target) =>
    filmOf([{ name: "", recording, target, skin }], {
      units,
      follow: ([[now]]) => followingFrom(first, now),
    });
}
