/** Draws the states of episodes as the frames of a film: all of one size, from a steady camera. */

import { Buffer } from "node:buffer";
import { largest, type Vector } from "../../common/vectors.ts";
import { painterOf } from "../../formats/export/painter.ts";
import { actuationColouring } from "../../picture/colourings.ts";
import { endlessFilm } from "../../picture/endless.ts";
import type { Recording } from "../../simulator/recording.ts";

/** `rgb` is base64 of [row][column][red, green, blue], from the top. */
export type FrameDrawer = (
  still: Recording,
  size: number,
  target?: Vector,
) => { width: number; height: number; rgb: string };

/** `start` is the scene's own first state, which alone sets the view's size. */
export function frameDrawer(start: Recording): FrameDrawer {
  const filmed = endlessFilm(start);
  return (still, size, target) => {
    const film = filmed(still, target);
    const [pose] = film.clips[0].poses;
    const colourings = [actuationColouring(Math.max(1, largest(pose.actuation)))];
    const { width, height, data } = painterOf({ ...film, colourings }, { size })(pose);
    const opaque = data.filter((_, i) => i % 4 < 3);
    return { width, height, rgb: Buffer.from(opaque.buffer).toString("base64") };
  };
}
