/** One run of a scene, as figures, as sections of a report and as exports. */

import { headed, inUnit, shownUnit } from "../common/display_units.ts";
import { count } from "../common/errors.ts";
import { AXES, largest, minus } from "../common/vectors.ts";
import { exportFiles, needsFields } from "../formats/export/files.ts";
import type { InputChanges } from "../model/inputs.ts";
import type { ConstraintResult, OptimizeOptions } from "../optim/options.ts";
import { constraintResults, scoreOf } from "../optim/verdict.ts";
import type { Track } from "../formats/scene/problem_schema.ts";
import type { AnimationSection, LinesSection, Section } from "../report/types.ts";
import { valueOf } from "../simulator/objective.ts";
import type { MeasuredOutcome, Outcome } from "../simulator/outcome.ts";
import { recordedOutcome } from "../simulator/record.ts";
import type { Recording } from "../simulator/recording.ts";
import { modelOf } from "../simulator/simulator.ts";
import { shownSignal } from "./channels.ts";
import { readoutResults, readoutSections } from "./readout_sections.ts";
import type { SceneRun } from "./scene_run.ts";

/** The most curves in a panel, and the most points on a curve. */
const CURVES = 12;
const POINTS = 400;

export interface Observed {
  outcome: Outcome;
  recording: Recording;
  /** Where each part and marker ends. */
  result: object;
  sections: Section[];
  files: Record<string, Uint8Array>;
}

/** The objective and the constraints of some runs, one for each case. */
export function scoresOf(
  { minimize, maximize, subjectTo = [] }: OptimizeOptions,
  runs: readonly { name?: string | number; outcome: Outcome }[],
): { objective: number; feasible: boolean; constraints: ConstraintResult[] } {
  const objectives = [(minimize ?? maximize)!, ...subjectTo.map(({ objective }) => objective)];
  const cases = runs.map(({ name, outcome }) => ({
    name,
    values: objectives.map((objective) => valueOf(objective, outcome)),
  }));
  const { value, feasible } = scoreOf(subjectTo, cases);
  return { objective: value, feasible, constraints: constraintResults(subjectTo, cases) };
}

/** The section that plays a run, with the tracks that it is measured against. */
export function animationOf(
  { document: { scene: { target }, units }, settings: { name, look } }: Pick<
    SceneRun,
    "document" | "settings"
  >,
  title: string,
  recording: Recording,
  tracks?: Track[],
): Section & AnimationSection {
  return { type: "animation", title, clips: [{ name, recording, target, tracks }], units, ...look };
}

/** The title of a whole run's animation. */
export function runTitle({ sim }: SceneRun): string {
  return sim.model.analysis === "static" ? "Equilibrium" : "Motion";
}

/** A vector in which components that are only float32's rounding of the others are zero. */
function withoutRounding(vector: number[]): number[] {
  return vector.map((x) => Math.abs(x) < 1e-6 * largest(vector) ? 0 : x);
}

/** The signals `at` some steps, against `x`. Pressures, tensions and strokes each have a panel. */
function signalPanels(
  { sim, document: { units } }: SceneRun,
  { steps, signals }: Outcome,
  at: readonly number[],
  x: number[],
): LinesSection["panels"] {
  const model = modelOf(sim);
  const { channels } = model;
  // A load level's signals are those that led to it.
  const rows = at.map((step) => model.analysis.isStatic ? step - 1 : Math.min(step, steps - 1));
  const curves = channels.slice(0, CURVES).map((name, c) => {
    const { meaning, unit } = shownSignal(model, units, name);
    const y = inUnit(rows.map((row) => signals[row * channels.length + c] ?? 0), unit);
    return { yLabel: headed(meaning, unit), curve: { name, x, y } };
  });
  return Array.from(
    Map.groupBy(curves, ({ yLabel }) => yLabel),
    ([yLabel, alike]) => ({ yLabel, series: alike.map(({ curve }) => curve) }),
  );
}

function motionSections(sceneRun: SceneRun, outcome: MeasuredOutcome): Section[] {
  const { sim, document } = sceneRun;
  const isStatic = sim.model.analysis === "static";
  const { steps, dt, dim } = outcome;
  const names = [...sim.markers, ...sim.parts.map((part) => part.name)];
  const length = shownUnit(document.units, "length");
  const time = shownUnit(document.units, "time");
  const points = Math.min(steps, POINTS);
  const at = Array.from({ length: points + 1 }, (_, i) => Math.round(i * steps / points));
  const times = at.map((step) => step * dt);
  const x = inUnit(times, time);
  const axes = AXES.slice(0, dim);
  const moved = (name: string, time?: number): number[] =>
    inUnit(minus(outcome.centre(name, time), outcome.centre(name, 0)), length);
  const all = axes.map((axis, i) => ({
    yLabel: headed(`Displacement in ${axis}`, length),
    series: names.slice(0, CURVES).map((name) => ({
      name,
      x,
      y: times.map((t) => moved(name, t)[i]),
    })),
  }));
  // An axis along which nothing moves would plot only rounding.
  const reaches = all.map(({ series }) => largest(series.map(({ y }) => largest(y))));
  const panels = all.filter((_, axis) => reaches[axis] >= 1e-3 * largest(reaches));
  const xLabel = isStatic ? "Time, which counts the load levels" : headed("Time", time);
  const curves: Section[] = [{
    type: "lines",
    title: "Markers and centres of parts",
    xLabel,
    panels,
  }];
  if (sim.channels.length > 0) {
    const panels = signalPanels(sceneRun, outcome, at, x);
    curves.push({ type: "lines", title: "Signals", xLabel, panels });
  }
  return [
    ...readoutSections(sceneRun, outcome, times, { label: xLabel, values: x }),
    ...steps > 1 ? curves : [],
    {
      type: "table",
      title: headed("At the end", length),
      columns: ["Marker or part", ...axes, ...axes.map((axis) => `moved in ${axis}`)],
      rows: names.map((
        name,
      ) => [
        name,
        ...withoutRounding(inUnit(outcome.centre(name), length)),
        ...withoutRounding(moved(name)),
      ]),
    },
  ];
}

/** Runs the scene with `inputs`. With `stoppable`, Ctrl-C ends the run. */
export async function observe(
  sceneRun: SceneRun,
  inputs: InputChanges,
  stoppable: boolean,
): Promise<Observed> {
  const { sim, document: { units }, settings: { formats, frames, size, look } } = sceneRun;
  const onProgress = (step: number): void =>
    sceneRun.progress(
      step,
      sim.steps,
      sim.model.analysis === "static" ? `load level ${count(step)}` : `${count(sim.steps)} steps`,
    );
  const recording = await sim.record(inputs, frames, {
    fields: needsFields(formats),
    ...stoppable && { signal: sceneRun.signal, onProgress },
  });
  const outcome = recordedOutcome(recording);
  for (const warning of outcome.warnings) sceneRun.warn(warning);
  const ends = (names: readonly string[]): object =>
    Object.fromEntries(names.map((name) => [name, {
      start: outcome.centre(name, 0),
      centre: outcome.centre(name),
      velocity: outcome.velocity(name),
    }]));
  return {
    outcome,
    recording,
    result: {
      duration: outcome.duration,
      parts: ends(sim.parts.map((part) => part.name)),
      markers: ends(sim.markers),
      ...readoutResults(sceneRun, outcome),
    },
    sections: motionSections(sceneRun, outcome),
    files: await exportFiles(
      sim,
      formats,
      { inputs, frames, size, units, ...look },
      recording,
      sceneRun.warn,
    ),
  };
}
