/** The measurements that an `optimize` section names. */

import { atField, wrongField } from "../../common/checks.ts";
import { didYouMean, quoted } from "../../common/errors.ts";
import type { Scene } from "../../scene/types.ts";
import type { Term } from "../../simulator/objective.ts";
import { trackError } from "../tables/track_error.ts";
import { readTracks } from "../tables/tracks.ts";
import type { Reader } from "./files.ts";
import { type ProblemSpec, termsOf, type Track } from "./problem_schema.ts";

export function trackTerm(tracks: Track[]): Term {
  const markers = tracks.map((track) => ({ ...track, positions: track.positions.flat() }));
  return trackError({ dim: tracks[0].positions[0].length, markers });
}

/** A copy of the section in which each term holds its tracks, in place of their file's name. */
export async function withTracks(
  section: ProblemSpec,
  scene: Scene,
  read: Reader,
): Promise<ProblemSpec> {
  const copy = structuredClone(section);
  const known = [...Object.keys(scene.markers ?? {}), ...Object.keys(scene.parts)];
  for (const [spec, path] of termsOf(copy)) {
    if (spec.type !== "tracks" || spec.file === undefined) continue;
    const { file, options } = spec;
    const at = [...path, "file"];
    const { dim, markers } = await read(file).then((bytes) => readTracks(bytes, file, options))
      .catch((error) => Promise.reject(atField(at, error)));
    spec.tracks = markers.map(({ name, times, positions }) => {
      const alike = known.filter((each) => each.toLowerCase() === name.toLowerCase());
      if (alike.length !== 1 && !alike.includes(name)) {
        throw wrongField(
          at,
          `the table follows ${quoted([name])}, which is no marker or part of the scene. Add it, ` +
            `or list the markers to read in options.markers.${didYouMean(name, known)}`,
        );
      }
      const point = (i: number): number[] =>
        Array.from({ length: dim }, (_, axis) => positions[i * dim + axis]);
      return {
        name: alike.includes(name) ? name : alike[0],
        times: Array.from(times),
        positions: Array.from(times, (_, i) => point(i)),
      };
    });
    delete spec.file;
    delete spec.options;
  }
  return copy;
}
