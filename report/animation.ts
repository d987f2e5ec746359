/** The sections of a report that play recordings. */

import { count } from "../common/errors.ts";
import { filmOf } from "../picture/film.ts";
import { undrawnNote } from "../picture/scenery.ts";
import type { Film, Look } from "../picture/types.ts";
import { type Content, paragraph } from "./html.ts";
import type { AnimationSection } from "./types.ts";
import { compressed, packedFilm } from "./wire.ts";

/** A section that would take more bytes than this keeps fewer of its poses. */
const MOST_BYTES = 5e6;

export const VIEWER = '<div class="viewer"></div>';

export function filmData(film: Film, look: Look): Promise<string> {
  return compressed({ film: packedFilm(film), look });
}

/** A film with every `stride`-th pose, and the last. */
function thinned(film: Film, stride: number): Film {
  const clips = film.clips.map(({ poses, ...clip }) => ({
    ...clip,
    poses: poses.filter((_, k) => k % stride === 0 || k === poses.length - 1),
  }));
  return { ...film, clips };
}

export async function animationContent(
  { clips, units, colour, cut, camera }: AnimationSection,
): Promise<Content> {
  const film = filmOf(clips, { units });
  const most = Math.max(...film.clips.map(({ poses }) => poses.length));
  let stride = 1;
  let data = await filmData(film, { colour, cut, camera });
  while (data.length > MOST_BYTES && stride < most - 1) {
    stride = Math.ceil(stride * data.length / MOST_BYTES);
    data = await filmData(thinned(film, stride), { colour, cut, camera });
  }
  const notes = [
    undrawnNote(clips.flatMap(({ recording }) => recording.colliders)),
    clips.some(({ tracks }) => tracks?.length) &&
    "Orange dots are measured, and dark lines are simulated.",
    film.follows &&
    "The view follows the robot.",
    stride > 1 && `To keep the page small, it has one in ${count(stride)} of the frames.`,
  ];
  return { html: paragraph(notes.filter(Boolean).join(" ")) + VIEWER, data };
}
