/** A scene file as the live page has it open, and the mistakes that it may have. */

import { extent, zeros } from "../../common/vectors.ts";
import { type Document, readDocument } from "../../formats/scene/document.ts";
import { readBytes } from "../../formats/scene/files.ts";
import { FileError } from "../../formats/scene/json.ts";
import { decodeText } from "../../formats/text.ts";
import { modelOf, type Simulator } from "../../simulator/simulator.ts";
import { lowestSignals, shownSignal } from "../channels.ts";
import { openSimulator } from "../runner.ts";
import { type SceneSettings, withSeed } from "../scene_run.ts";
import type { PageState, Slider } from "./messages.ts";
import type { WatchedFiles } from "./watch.ts";

/** A mistake is shown with so many lines on each side, each cut to so many characters. */
const EXCERPT = { lines: 2, characters: 200 };

export interface ViewedScene {
  settings: SceneSettings;
  document: Document;
  /** The scene as it is written. */
  sim: Simulator;
  sliders: Slider[];
  /** [channel]: the signals with which it starts. */
  firstSignals: number[];
}

/** Each slider covers the usual range, and all that the scene's own `schedule` asks for. */
function slidersOf(sim: Simulator, { units }: Document, schedule: Float64Array): Slider[] {
  const model = modelOf(sim);
  const lowest = lowestSignals(model);
  const { min, max } = extent(schedule, sim.channels.length);
  return sim.channels.map((name, k) => ({
    name,
    min: Math.min(lowest[k], min[k]),
    max: Math.max(1, max[k]),
    unit: shownSignal(model, units, name).unit,
  }));
}

/** Reads the file, and tells `watched` of it and of all that it names. */
export async function openViewed(
  settings: SceneSettings,
  watched: WatchedFiles,
): Promise<ViewedScene> {
  watched.add(settings.file);
  const document = await readDocument(settings.file, settings.set, undefined, {
    onFile: (place) => watched.add(place),
  });
  document.scene = withSeed(document.scene, settings.seed);
  await document.section();
  const sim = await openSimulator(document.scene, settings).catch((error) =>
    Promise.reject(document.locate(error))
  );
  const { length } = sim.channels;
  const { analysis, controller } = modelOf(sim);
  const schedule = controller.type === "schedule" ? sim.inputs().control : new Float64Array(length);
  const firstSignals = analysis.startSignals ??
    (analysis.isStatic ? zeros(length) : [...schedule.subarray(0, length)]);
  return { settings, document, sim, sliders: slidersOf(sim, document, schedule), firstSignals };
}

/** An error's message, with the lines around it if it is at a line of the scene or of one of its laws. */
export async function mistakeOf(error: Error): Promise<PageState["mistake"]> {
  const { message } = error;
  if (!(error instanceof FileError) || !error.line) return { message, lines: [] };
  const { file, line } = error;
  const all = await readBytes(file).then((bytes) => decodeText(bytes).split(/\r\n?|\n/), () => []);
  const first = Math.max(line - EXCERPT.lines, 1);
  const lines = all.slice(first - 1, line + EXCERPT.lines)
    .map((text, k) => ({
      number: first + k,
      text: text.slice(0, EXCERPT.characters),
      isAt: first + k === line,
    }));
  return { message, lines };
}
