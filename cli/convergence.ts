/** `inspect --converge`: runs a scene at finer spacings, and estimates the error at its own. */

import { wrongField } from "../common/checks.ts";
import { headed, shownUnit, withSymbol } from "../common/display_units.ts";
import { brief, count } from "../common/errors.ts";
import { dot, minus, plus, times } from "../common/vectors.ts";
import type { Section } from "../report/types.ts";
import { valuedShape } from "../scene/listed_shapes.ts";
import type { Scene } from "../scene/types.ts";
import { Simulator } from "../simulator/simulator.ts";
import { readoutUnits } from "./readout_sections.ts";
import type { SceneRun } from "./scene_run.ts";

/** Each spacing is this many times finer than the one before. */
const RATIO = 1.5;
const REFINEMENTS = [1, RATIO, RATIO ** 2];
/** No error falls faster than as the square of the spacing, or is extrapolated if slower than this. */
const ORDERS = { least: 0.5, most: 2 };
/** A displacement under this share of the spacing is rounding, and has no error worth giving. */
const STILL = 1e-4;
/** An error this small need not shrink steadily. */
const SLIGHT_PERCENT = 0.1;

/** How one figure of a run changes with the spacing. */
interface Convergence {
  /** What it tends to. It is left out unless the changes keep their direction and shrink. */
  extrapolated?: number[];
  /** The distance of the first value from that, or else from the farthest of the others. */
  error: number;
}

/** Richardson's extrapolation from the values at the three spacings, with the order that they show. */
function convergenceOf([coarse, middle, fine]: number[][]): Convergence {
  const [first, second] = [minus(middle, coarse), minus(fine, middle)];
  const shrinkage = Math.min(Math.hypot(...first) / Math.hypot(...second), RATIO ** ORDERS.most);
  const distance = (other: number[]): number => Math.hypot(...minus(other, coarse));
  if (!(dot(first, second) > 0 && shrinkage >= RATIO ** ORDERS.least)) {
    return { error: Math.max(distance(middle), distance(fine)) };
  }
  const extrapolated = plus(fine, times(second, 1 / (shrinkage - 1)));
  return { extrapolated, error: distance(extrapolated) };
}

/** The scene of `sim`, so many times finer. Its controller acts at the same moments. */
function refined(scene: Scene, sim: Simulator, factor: number): Scene {
  const { duration: _duration, grid, controller = { type: "schedule" }, ...rest } = scene;
  // Finite elements take more substeps by themselves.
  const steps = sim.solver === "fem" ? 1 : Math.ceil(factor);
  const nodes = grid?.nodes?.map((nodes) => Math.ceil((nodes - 1) * factor) + 1);
  return {
    ...rest,
    spacing: sim.model.spacing / factor,
    dt: sim.dt / steps,
    steps: sim.steps * steps,
    controller: { ...controller, period: sim.period * steps },
    ...grid && { grid: { ...grid, dx: sim.grid.dx / factor, nodes } },
  };
}

/** At the end of a run: how far each marker and part has moved, and each read-out. */
async function figuresOf(sim: Simulator, sceneRun: SceneRun): Promise<Map<string, number[]>> {
  const status = `spacing ${brief(sim.model.spacing)}`;
  const run = await sim.simulate({}, {
    signal: sceneRun.signal,
    onProgress: (step) => sceneRun.progress(step, sim.steps, status),
  });
  for (const warning of run.warnings) sceneRun.warn(`At a ${status}: ${warning}`);
  const moves = [...sim.markers, ...sim.parts.map(({ name }) => name)]
    .map((name) => [`move of ${name}`, minus(run.centre(name), run.centre(name, 0))] as const);
  const readouts = sim.model.readouts
    .map(({ name }) => [`read-out ${name}`, [run.readout(name)]] as [string, number[]]);
  return new Map([...moves, ...readouts]);
}

/** Refuses a scene that lists its particles or elements, since it has no shape to divide again. */
export function checkRefinable({ parts }: Scene): void {
  const listed = Object.keys(parts).find((name) => valuedShape(parts[name].shape));
  if (listed === undefined) return;
  const cure = "Use --converge on the scene that it came from";
  throw wrongField(
    ["parts", listed, "shape"],
    `is given one by one, and cannot be refined. ${cure}`,
  );
}

export async function studyConvergence(
  sceneRun: SceneRun,
): Promise<{ result: object; section: Section }> {
  const { sim, document: { scene }, settings: { options } } = sceneRun;
  const runs = [await figuresOf(sim, sceneRun)];
  const particles = [sim.volumes.length];
  for (const factor of REFINEMENTS.slice(1)) {
    using finer = await Simulator.create(refined(scene, sim, factor), options);
    runs.push(await figuresOf(finer, sceneRun));
    particles.push(finer.volumes.length);
  }
  const spacings = REFINEMENTS.map((factor) => sim.model.spacing / factor);
  const figures = [...runs[0].keys()].map((name) => {
    const values = runs.map((run) => run.get(name)!);
    return { name, values, ...convergenceOf(values) };
  });
  const size = (value: number[]): number => value.length > 1 ? Math.hypot(...value) : value[0];
  const length = shownUnit(sceneRun.document.units, "length");
  const ofReadouts = new Map(
    readoutUnits(sceneRun).map((unit, k) => [`read-out ${sim.model.readouts[k].name}`, unit]),
  );
  const rows = figures
    .filter(({ values }) =>
      values.some((value) => Math.abs(size(value)) > (value.length > 1 ? STILL * spacings[0] : 0))
    )
    .map(({ name, values, extrapolated, error }) => {
      const unit = ofReadouts.get(name) ?? length;
      const shown = (value: number[]): number => size(value) / unit.size;
      const best = shown(extrapolated ?? values[2]);
      const percent = 100 * error / Math.abs(best * unit.size);
      const verdict = percent < SLIGHT_PERCENT
        ? [best, `under ${SLIGHT_PERCENT}%`]
        : extrapolated
        ? [best, `about ${brief(percent, 2)}%`]
        : ["unsettled", `at least ${brief(percent, 2)}%`];
      return [headed(name, unit), ...values.map(shown), ...verdict];
    });
  const headings = spacings.map((spacing, k) =>
    `At ${withSymbol(brief(spacing / length.size), length)} (${count(particles[k])})`
  );
  return {
    result: { spacings, particles, figures },
    section: {
      type: "table",
      title: "Convergence",
      text: "Each figure at the end of the run, by the spacing and the number of particles or " +
        "elements. The error is that at the scene's own spacing.",
      columns: ["Figure", ...headings, "Tends to", "Error"],
      rows,
    },
  };
}
