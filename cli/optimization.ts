/** Solves a scene file's problem, for `pliant optimize` and for the live page. */

import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { atField, isFieldError } from "../common/checks.ts";
import { withSymbol } from "../common/display_units.ts";
import { brief, PliantError, quoted } from "../common/errors.ts";
import { SimulationError } from "../engine/faults.ts";
import { asReleased, isDrawnWorld } from "../engine/stored_control.ts";
import { endingOf } from "../examples/endings.ts";
import { designOf } from "../formats/scene/design.ts";
import { type Document, readDocument } from "../formats/scene/document.ts";
import { problemOf } from "../formats/scene/problem.ts";
import type { ProblemSpec } from "../formats/scene/problem_schema.ts";
import { tracksIn } from "../formats/scene/tracks.ts";
import { unalignedGrid } from "../model/alignment.ts";
import { optimize } from "../optim/optimize.ts";
import type { Progress } from "../optim/options.ts";
import { modelOf, type Simulator } from "../simulator/simulator.ts";
import { hasCheckpointOf, openCommandCheckpoint, RESUME_HINT } from "./checkpoints.ts";
import { identified } from "./identified.ts";
import { UsageError } from "./main.ts";
import { animationOf, observe, runTitle, scoresOf } from "./observations.ts";
import { optimumSections } from "./optimum_sections.ts";
import { resultJson, WriteError } from "./output.ts";
import { openSimulator, type RunFindings } from "./runner.ts";
import { type SceneRun, type SceneSettings, withSeed } from "./scene_run.ts";
import { scoreUnitsOf } from "./scores.ts";
import { trackFindings, warnOfMisplaced } from "./track_sections.ts";

export const DESIGN = "design.json";
/** The exit code of an optimisation whose best point breaks a constraint. */
export const INFEASIBLE = 3;

/** A scene that is being optimised, and perhaps someone who watches. */
export interface OptimizingRun extends SceneRun {
  watch?(progress: Progress, sim: Simulator): Promise<void>;
}

/** What tells problems apart. The number of iterations is left out, so that --resume may raise it. */
function identityOf({ sim, document }: SceneRun, section: ProblemSpec, grid = sim.grid): unknown {
  const design = { ...designOf(document.scene, sim, sim.inputs()), grid };
  return [design, { ...section, iterations: 0, seed: section.seed ?? 1 }];
}

/** Release 0.1.0 did not line MPM's grid up with clamps. Its checkpoints go on with their own grid. */
async function optimizeOnSavedGrid(
  sceneRun: OptimizingRun,
  section: ProblemSpec,
): Promise<RunFindings> {
  const { sim, document: { scene }, settings } = sceneRun;
  const resumes = settings.mode === "resume" && sim.solver === "mpm";
  const grid = resumes ? unalignedGrid(scene, modelOf(sim)) : sim.grid;
  const isUnaligned = !isDeepStrictEqual(grid, sim.grid) &&
    await hasCheckpointOf(settings.folder, identityOf(sceneRun, section, grid));
  if (!isUnaligned) return await runOptimization(sceneRun, section);
  sceneRun.warn(
    "This checkpoint was made on a grid that is not lined up with the clamps and the ground, and " +
      "goes on with that grid. For a more accurate result, use --restart.",
  );
  using unaligned = await openSimulator({ ...scene, grid }, settings);
  return await runOptimization({ ...sceneRun, sim: unaligned }, section);
}

/** Release 0.1.0 read less of an EvoGym file. Its checkpoints go on with that reading. */
export async function optimizeAsSaved(
  sceneRun: OptimizingRun,
  section: ProblemSpec,
): Promise<RunFindings> {
  const { document, settings } = sceneRun;
  const mayBeOld = settings.mode === "resume" && isDrawnWorld(document.scene) &&
    !await hasCheckpointOf(settings.folder, identityOf(sceneRun, section));
  if (!mayBeOld) return await optimizeOnSavedGrid(sceneRun, section);
  const earlier = await readDocument(settings.file, settings.set, undefined, {
    revise: asReleased,
  });
  const scene = withSeed(earlier.scene, settings.seed);
  using sim = await openSimulator(scene, settings);
  const old = { ...sceneRun, sim, document: { ...earlier, scene } };
  const grids = sim.solver === "mpm" ? [sim.grid, unalignedGrid(scene, modelOf(sim))] : [sim.grid];
  for (const grid of grids) {
    if (!await hasCheckpointOf(settings.folder, identityOf(old, section, grid))) continue;
    sceneRun.warn(
      "This checkpoint was made with one channel for each kind of voxel, no separate objects and no " +
        "ground with friction, and goes on so. For a channel on each voxel, use --restart.",
    );
    return await optimizeOnSavedGrid(old, section);
  }
  return await optimizeOnSavedGrid(sceneRun, section);
}

/** Warns that a modulus which MPM identifies depends on its time step. */
function warnOfChosenStep(
  { sim, document, warn }: SceneRun,
  { vary, minimize }: ProblemSpec,
): void {
  const fitsTracks = [minimize ?? []].flat().some(({ type }) => type === "tracks");
  const variesModulus = [vary].flat().some(({ type }) => type === "stiffness");
  const { dt, steps, duration } = document.scene;
  if (sim.solver !== "mpm" || !fitsTracks || !variesModulus || dt || steps && duration) return;
  warn(
    "MPM's loss of energy depends on the time step, which was chosen from the starting guess. That " +
      'can shift the identified modulus by a tenth. Use "solver": "fem", or give "dt" and keep it.',
  );
}

async function runOptimization(
  sceneRun: OptimizingRun,
  section: ProblemSpec,
): Promise<RunFindings> {
  const { sim, document, settings: { name, folder, mode }, signal } = sceneRun;
  const { scene } = document;
  const problem = problemOf(section);
  warnOfChosenStep(sceneRun, section);
  const units = scoreUnitsOf(section, document);
  const tracks = tracksIn(section);
  warnOfMisplaced(sceneRun, tracks);
  const identity = identityOf(sceneRun, section);
  const { resume, offer, save } = await openCommandCheckpoint(folder, identity, mode);
  if (mode === "resume") {
    sceneRun.log(
      resume
        ? `Resuming after iteration ${resume.history?.length}.`
        : "There is no checkpoint yet, so the optimisation starts afresh.",
    );
  }
  const best = await optimize(sim, {
    ...problem,
    ...resume && { resume },
    signal,
    async onProgress(progress): Promise<void> {
      const { iteration, iterations, best, checkpoint } = progress;
      offer(checkpoint);
      const miss = best.feasible ? "" : `, infeasible by ${brief(best.violation)}`;
      sceneRun.progress(
        iteration,
        iterations,
        `objective ${
          withSymbol(brief(best.value / units.objective.size, 4), units.objective)
        }${miss}`,
      );
      await sceneRun.watch?.(progress, sim);
    },
  }).catch((error) => {
    // The optimize section is blamed for all but a failed run, a failed save or a bad checkpoint.
    const faultIsElsewhere = error instanceof SimulationError || error instanceof WriteError ||
      isFieldError(error, "options") && error.faults[0].path[0] === "resume";
    throw faultIsElsewhere ? error : atField(["optimize"], error);
  });
  save(best.checkpoint, false);
  if (signal.aborted && mode !== "either") sceneRun.log(RESUME_HINT);
  for (const warning of best.warnings) sceneRun.warn(warning);

  const { outcome, recording, result, sections, files } = await observe(
    sceneRun,
    best.inputs,
    false,
  );
  const found = identified([section.vary].flat(), document, sim, best.inputs, recording);
  const compared = trackFindings(sceneRun, tracks, outcome);
  const { mesh, parts, ...world } = designOf(scene, sim, best.inputs);
  return {
    result: {
      objective: best.cases ? best.value : scoresOf(problem, [{ outcome }]).objective,
      ...endingOf(best),
      ...best.cases && { cases: best.cases },
      identified: found.values,
      design: resolve(folder, DESIGN),
      ...result,
      ...compared.result,
      history: best.history.map((score) => score?.value ?? null),
    },
    report: {
      title: name,
      sections: [
        animationOf(sceneRun, runTitle(sceneRun), recording, tracks),
        ...compared.sections,
        ...sections,
        ...optimumSections(best, units),
        ...found.sections,
      ],
    },
    files: {
      [DESIGN]: resultJson({
        ...world,
        displayUnits: document.units,
        optimize: section,
        mesh,
        parts,
      }),
      ...files,
    },
    onPublished: () => save(best.checkpoint, !signal.aborted),
    exitCode: best.feasible ? 0 : INFEASIBLE,
  };
}

/** A document's problem, with what the command line changes in it. */
export async function problemIn(
  document: Document,
  { file, seed, iterations }: SceneSettings,
): Promise<ProblemSpec> {
  const stated = await document.section();
  if (stated) {
    return { ...stated, ...iterations && { iterations }, ...seed !== undefined && { seed } };
  }
  throw new PliantError(
    `${file} has no "optimize" section. "pliant init" writes a scene with one.`,
  );
}

/** Refuses to optimise a design into its own file. */
export function checkNotOwnResult({ file, folder }: SceneSettings): void {
  if (resolve(file) !== resolve(folder, DESIGN)) return;
  throw new UsageError(`The result would replace ${quoted([file])}. Choose another --out.`);
}
