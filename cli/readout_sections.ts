/** A run's read-outs, as figures and as sections of a report. */

import { headed, inUnit, type ShownUnit, shownUnit } from "../common/display_units.ts";
import type { Section } from "../report/types.ts";
import { READOUT_UNITS } from "../scene/description/readouts.ts";
import type { MeasuredOutcome } from "../simulator/outcome.ts";
import type { SceneRun } from "./scene_run.ts";

/** The most read-outs that are plotted, and the most load levels that are tabulated. */
const PANELS = 12;
const ROWS = 50;

/** A read-out as people read it: angles are in degrees. */
interface Curve {
  name: string;
  type: string;
  label: string;
  values: number[];
}

/** The unit of each of a scene's read-outs. In 2D, forces and energies are those of a slice one metre deep. */
export function readoutUnits(
  { sim, document: { units } }: Pick<SceneRun, "sim" | "document">,
): ShownUnit[] {
  return sim.model.readouts.map(({ type }) => {
    const quantity = READOUT_UNITS[type as keyof typeof READOUT_UNITS];
    if (sim.dim === 3) return shownUnit(units, quantity);
    const unit = shownUnit(units, quantity === "volume" ? "area" : quantity);
    const isPerDepth = unit.symbol && (quantity === "force" || quantity === "energy");
    return isPerDepth ? { ...unit, symbol: `${unit.symbol}/m` } : unit;
  });
}

function curvesOf(sceneRun: SceneRun, outcome: MeasuredOutcome, times: number[]): Curve[] {
  const units = readoutUnits(sceneRun);
  return sceneRun.sim.model.readouts.map(({ name, type }, k) => {
    const values = inUnit(times.map((time) => outcome.readout(name, time)), units[k]);
    return { name, type, label: headed(name, units[k]), values };
  });
}

/**
 * Plots each read-out at some `times`, which people read as `clock`. Load levels are plotted against
 * the first pressure, if one is read out.
 */
export function readoutSections(
  sceneRun: SceneRun,
  outcome: MeasuredOutcome,
  times: number[],
  clock: Pick<Curve, "label" | "values">,
): Section[] {
  const curves = curvesOf(sceneRun, outcome, times);
  if (curves.length === 0) return [];
  const isStatic = sceneRun.sim.model.analysis === "static";
  const across = isStatic && curves.find(({ type }) => type === "pressure") || clock;
  const panels = curves.filter((curve) => curve !== across && curve.type !== "thinnestWall").slice(
    0,
    PANELS,
  )
    .map(({ name, label, values }) => ({
      yLabel: label,
      series: [{ name, x: across.values, y: values }],
    }));
  const table: Section = isStatic && times.length <= ROWS + 1
    ? {
      type: "table",
      title: "Read-outs at each load level",
      columns: ["Level", ...curves.map(({ label }) => label)],
      rows: times.slice(1).map((_, i) => [
        String(i + 1),
        ...curves.map(({ values }) => values[i + 1]),
      ]),
    }
    : {
      type: "table",
      title: "Read-outs at the end",
      columns: ["Read-out", "Value"],
      rows: curves.map(({ label, values }) => [label, values.at(-1)!]),
    };
  const plot: Section = { type: "lines", title: "Read-outs", xLabel: across.label, panels };
  return panels.length > 0 && times.length > 2 ? [plot, table] : [table];
}

/**
 * For result.json: each read-out at the end, and in a static analysis all that each load level
 * shows.
 */
export function readoutResults({ sim }: SceneRun, outcome: MeasuredOutcome): object {
  const { readouts, analysis } = sim.model;
  const byName = <T>(
    names: readonly string[],
    value: (name: string, k: number) => T,
  ): Record<string, T> => Object.fromEntries(names.map((name, k) => [name, value(name, k)]));
  const valuesAt = (time?: number): object =>
    byName(readouts.map(({ name }) => name), (name) => outcome.readout(name, time));
  const level = (_: unknown, step: number): object => {
    const time = (step + 1) * outcome.dt;
    return {
      time,
      signals: byName(
        sim.channels,
        (_, channel) => outcome.signals[step * sim.channels.length + channel],
      ),
      markers: byName(sim.markers, (name) => outcome.centre(name, time)),
      readouts: valuesAt(time),
    };
  };
  return {
    ...readouts.length > 0 && { readouts: valuesAt() },
    ...analysis === "static" && { analysis, levels: Array.from({ length: outcome.steps }, level) },
  };
}
