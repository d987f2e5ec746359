/** The measurements that an `optimize` section names. */

import { atField, wrongField } from "../../common/checks.ts";
import type { Path } from "../../common/description.ts";
import { didYouMean, quoted } from "../../common/errors.ts";
import { pointAt } from "../../common/vectors.ts";
import { dimensionOf } from "../../scene/schema.ts";
import type { Scene } from "../../scene/types.ts";
import type { Term } from "../../simulator/objective.ts";
import { trackError } from "../tracks/error.ts";
import { namesMatching, readNamedTracks } from "../tracks/read.ts";
import type { Reader } from "./files.ts";
import { type ProblemSpec, termsOf, type Track } from "./problem_schema.ts";

export function trackTerm(tracks: Track[], robust?: number): Term {
  const markers = tracks.map((track) => ({ ...track, positions: track.positions.flat() }));
  return trackError({ dim: tracks[0].positions[0].length, markers }, { robust });
}

/** Gives each name in one file that of the marker or the part which it follows. */
function renamer(scene: Scene, path: Path): (name: string) => string {
  const known = [...Object.keys(scene.markers ?? {}), ...Object.keys(scene.parts)];
  const followers = new Map<string, string>();
  return (name) => {
    const alike = namesMatching(known, (each) => [name, each]);
    const cure = "list the markers to read in options.markers";
    if (alike.length !== 1) {
      const problem = `the table follows ${
        quoted([name])
      }, which is no marker or part of the scene`;
      throw wrongField(path, `${problem}. Add it, or ${cure}.${didYouMean(name, known)}`);
    }
    const other = followers.get(alike[0]);
    if (other !== undefined) {
      const problem = `both ${quoted([other, name])} may be the scene's ${quoted(alike)}`;
      throw wrongField(path, `${problem}. Give the scene's markers whole names, or ${cure}`);
    }
    followers.set(alike[0], name);
    return alike[0];
  };
}

/** A copy of the section in which each term holds its tracks, in place of their file's name. */
export async function withTracks(
  section: ProblemSpec,
  scene: Scene,
  read: Reader,
  warn: (text: string) => void,
): Promise<ProblemSpec> {
  const copy = structuredClone(section);
  for (const [spec, path] of termsOf(copy)) {
    if (spec.type !== "tracks" || spec.file === undefined) continue;
    const { file, options: { align, ...given } = {} } = spec;
    const isTurned = align || given.up !== undefined;
    const options = {
      ...given,
      ...align && { align: scene.markers ?? {} },
      ...isTurned && dimensionOf(scene) === 2 && { dim: 2 as const },
    };
    const at = [...path, "file"];
    const { dim, markers, warnings = [] } = await read(file)
      .then((bytes) => readNamedTracks(bytes, file, options, renamer(scene, at)))
      .catch((error) => Promise.reject(atField(at, error)));
    for (const warning of warnings) warn(`${quoted([file])}: ${warning}`);
    spec.tracks = markers.map(({ name, times, positions }) => ({
      name,
      times: Array.from(times),
      positions: Array.from(times, (_, i) => pointAt(positions, i, dim)),
    }));
    delete spec.file;
    delete spec.options;
  }
  return copy;
}

/** All the tracks of a section whose files have been read. */
export function tracksIn(section?: ProblemSpec): Track[] {
  const terms = section ? termsOf(section) : [];
  return terms.flatMap(([spec]) => spec.type === "tracks" && spec.tracks || []);
}
