/** Plots the read-outs and the markers of a robot that is being driven. */

import { headed, inUnit, shownUnit } from "../../common/display_units.ts";
import { AXES, minus } from "../../common/vectors.ts";
import { panelsOf } from "../../report/lines.ts";
import type { Episode } from "../../simulator/episode.ts";
import { readoutUnits } from "../readout_sections.ts";
import type { Board } from "./board.ts";
import type { ViewedScene } from "./viewed_scene.ts";

/** The most samples on a curve, which are the latest; and the most plots. */
const SAMPLES = 300;
const PLOTS = 4;
/** Plots are slow to draw, so they are posted only after so many milliseconds. */
const INTERVAL = 200;

/** Returns a function that takes a sample of the episode as it is now. */
export function liveCurves(scene: ViewedScene, episode: Episode, board: Board): () => void {
  const { sim, document: { units } } = scene;
  const isStatic = sim.model.analysis === "static";
  const length = shownUnit(units, "length");
  const time = isStatic ? { symbol: "", size: sim.dt } : shownUnit(units, "time");
  const ofReadouts = readoutUnits(scene);
  const readouts = sim.model.readouts.map(({ name }, k) => ({
    yLabel: headed(name, ofReadouts[k]),
    names: [name],
    read: (): number[] => inUnit([episode.readout(name)], ofReadouts[k]),
  }));
  const followed = sim.markers.length > 0 ? sim.markers : [sim.parts[0].name];
  const moves = followed.map((name) => {
    const start = episode.centre(name);
    return {
      yLabel: headed("Displacement", length),
      names: AXES.slice(0, sim.dim).map((axis) => `${name} ${axis}`),
      read: (): number[] => inUnit(minus(episode.centre(name), start), length),
    };
  });
  const plots = [moves[0], ...readouts, ...moves.slice(1)].slice(0, PLOTS);
  const samples: { at: number; values: number[][] }[] = [];
  let due = 0;
  return () => {
    samples.push({ at: episode.time / time.size, values: plots.map(({ read }) => read()) });
    if (samples.length > SAMPLES) samples.shift();
    if (performance.now() < due && !isStatic) return;
    due = performance.now() + INTERVAL;
    const x = samples.map(({ at }) => at);
    const panels = plots.map(({ yLabel, names }, plot) => ({
      yLabel,
      series: names.map((name, k) => ({
        name,
        x,
        y: samples.map(({ values }) => values[plot][k]),
      })),
    }));
    const xLabel = isStatic ? "Equilibrium" : headed("Time", time);
    board.post({ curves: panelsOf({ xLabel, panels }).map(({ figure }) => figure) });
  };
}
