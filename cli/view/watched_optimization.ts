/** Runs a scene's optimisation as `pliant optimize` does, while the live page shows how it goes. */

import { join } from "node:path";
import { withSymbol } from "../../common/display_units.ts";
import { brief } from "../../common/errors.ts";
import { tracksIn } from "../../formats/scene/tracks.ts";
import type { Inputs } from "../../model/model.ts";
import type { Progress } from "../../optim/options.ts";
import { filmOf } from "../../picture/film.ts";
import { panelsOf } from "../../report/lines.ts";
import { packedFilm } from "../../report/wire.ts";
import type { Recording } from "../../simulator/recording.ts";
import type { Simulator } from "../../simulator/simulator.ts";
import { INTERRUPTED } from "../interrupt.ts";
import { animationOf } from "../observations.ts";
import { checkNotOwnResult, DESIGN, optimizeAsSaved, problemIn } from "../optimization.ts";
import { historyPlot } from "../optimum_sections.ts";
import { runScene } from "../scene_run.ts";
import { scoreUnitsOf } from "../scores.ts";
import type { Board } from "./board.ts";
import type { ViewedScene } from "./viewed_scene.ts";

/** The most of an optimisation's time that goes to recording its best point. */
const RECORDING_SHARE = 1 / 4;

/** Posts a run, which the page then plays in a loop. */
export async function postRun(
  scene: ViewedScene,
  recording: Recording,
  board: Board,
): Promise<void> {
  const { clips, units } = animationOf(
    scene,
    "",
    recording,
    tracksIn(await scene.document.section()),
  );
  board.post({
    film: { film: packedFilm(filmOf(clips, { units })), look: scene.settings.look },
    live: null,
  });
}

/** Gives the best inputs, if any iteration ended, and whether Ctrl-C has asked for the command's end. */
export async function optimizeWatched(
  scene: ViewedScene,
  board: Board,
  stop: AbortSignal,
  warn: (text: string) => void,
): Promise<{ best?: Inputs; quits: boolean }> {
  const { document, settings } = scene;
  checkNotOwnResult(settings);
  const section = await problemIn(document, settings);
  const { objective } = scoreUnitsOf(section, document);
  let latest: Progress | undefined;
  let shown = "";
  let due = 0;
  const scoreText = ({ value, feasible }: Progress["best"]): string =>
    withSymbol(brief(value / objective.size, 4), objective) +
    (feasible ? "" : ", with a constraint broken");

  async function watch(progress: Progress, sim: Simulator): Promise<void> {
    const { iteration, iterations, best, checkpoint, inputs } = latest = progress;
    board.post({
      status: `Iteration ${iteration} of ${iterations}. The best so far is ${scoreText(best)}.`,
    });
    const began = performance.now();
    if (began < due || stop.aborted) return;
    board.post({
      curves: panelsOf(historyPlot(checkpoint().history, objective)).map(({ figure }) => figure),
    });
    if (shown === JSON.stringify(best)) return;
    shown = JSON.stringify(best);
    await postRun(scene, await sim.record(inputs(), settings.frames), board);
    due = began + (performance.now() - began) / RECORDING_SHARE;
  }

  board.post({ curves: [], status: "The first iteration is under way." });
  const code = await runScene({ ...settings, mode: "either", stop }, document, async (sceneRun) => {
    const warnBoth = (text: string): void => [sceneRun.warn, warn].forEach((tell) => tell(text));
    const findings = await optimizeAsSaved({ ...sceneRun, warn: warnBoth, watch }, section);
    for (const each of findings.report.sections) {
      if (each.type === "animation") await postRun(scene, each.clips[0].recording, board);
      if (each.type === "lines" && each.xLabel === "Iteration") {
        board.post({ curves: panelsOf(each).map(({ figure }) => figure) });
      }
    }
    return findings;
  });
  const ending = latest &&
    `${code === INTERRUPTED ? "Stopped" : "Ended"} after ${latest.iteration} iterations, at ${
      scoreText(latest.best)
    }.`;
  board.post({
    status: ending
      ? `${ending} The design is saved as ${join(settings.folder, DESIGN)}, beside its report.`
      : "Stopped, with nothing new to save.",
  });
  return { best: latest?.inputs(), quits: code === INTERRUPTED && !stop.aborted };
}
