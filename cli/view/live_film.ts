/** Shows the states of a robot that is being driven. */

import { largest } from "../../common/vectors.ts";
import { actuationColouring } from "../../picture/colourings.ts";
import { endlessFilm } from "../../picture/endless.ts";
import type { ColourBy, Colouring, Film, Mark } from "../../picture/types.ts";
import { packedFilm } from "../../report/wire.ts";
import type { Recording } from "../../simulator/recording.ts";
import type { Board } from "./board.ts";
import type { ViewedScene } from "./viewed_scene.ts";

/** The line from the point that is pulled to the pointer. */
const LEASH: Omit<Mark, "points"> = { shape: "arrow", colour: "#d55e00", width: 2 };

/** Posts the film of the `start`, and returns a function that posts a later state, with any pull's ends. */
export function liveFilm(
  { document: { scene, units }, sim, sliders, settings: { look } }: ViewedScene,
  start: Recording,
  board: Board,
): (still: Recording, leash?: number[]) => void {
  const filmed = endlessFilm(start, units);
  const signals = actuationColouring(largest(sliders.flatMap(({ min, max }) => [min, max])) || 1);
  // A scale only ever widens, so that colours do not flicker.
  const widest = new Map<ColourBy, Colouring>([["actuation", signals]]);
  const steadied = ({ colourings }: Film): Colouring[] => {
    for (const colouring of colourings) {
      const { by, high } = colouring;
      if (!widest.has(by) || by !== "actuation" && high > widest.get(by)!.high) {
        widest.set(by, colouring);
      }
    }
    return [...widest.values()];
  };
  const hasMuscles = sim.model.parts.some(({ count, actuators }) =>
    count > 0 && actuators.length > 0
  );
  const colour = look.colour ?? (hasMuscles && sim.dim === 2 ? "actuation" : "stress");
  const first = filmed(start, scene.target);
  board.post({
    film: {
      film: packedFilm({ ...first, colourings: steadied(first) }),
      look: { ...look, colour },
    },
    live: null,
  });
  return (still, leash) => {
    const film = filmed(still, scene.target);
    const [{ poses: [pose], props }] = film.clips;
    if (leash) pose.marks.push({ ...LEASH, points: leash });
    board.post({ live: { pose, props, colourings: steadied(film) } });
  };
}
