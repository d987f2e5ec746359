/** `pliant optimize SCENE`. */

import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { atField, isFieldError } from "../../common/checks.ts";
import { brief, PliantError, quoted } from "../../common/errors.ts";
import { SimulationError } from "../../engine/faults.ts";
import { asReleased, isDrawnWorld } from "../../engine/stored_control.ts";
import { constraintTable, endingOf, endingText } from "../../examples/endings.ts";
import { designOf } from "../../formats/scene/design.ts";
import { readDocument } from "../../formats/scene/document.ts";
import { problemOf } from "../../formats/scene/problem.ts";
import type { ProblemSpec } from "../../formats/scene/problem_schema.ts";
import { tracksIn } from "../../formats/scene/tracks.ts";
import { unalignedGrid } from "../../model/alignment.ts";
import { optimize } from "../../optim/optimize.ts";
import type { Optimum } from "../../optim/options.ts";
import type { Section } from "../../report/types.ts";
import { modelOf } from "../../simulator/simulator.ts";
import { CHECKPOINT, hasCheckpointOf, openCommandCheckpoint, RESUME_HINT } from "../checkpoints.ts";
import { helpOf, parseFlags } from "../flags.ts";
import { identified } from "../identified.ts";
import { UsageError } from "../main.ts";
import { observe, scoresOf } from "../observations.ts";
import { resultJson, WriteError } from "../output.ts";
import { OPTIMIZE_FLAGS } from "../run_flags.ts";
import { openSimulator, type RunFindings } from "../runner.ts";
import { runScene, type SceneRun, sceneSettingsOf, withSeed } from "../scene_run.ts";
import { trackFindings, warnOfMisplaced } from "../track_sections.ts";

const DESIGN = "design.json";
/** The exit code of an optimisation whose best point breaks a constraint. */
const INFEASIBLE = 3;

const HELP = `Usage: pliant optimize SCENE [options]

Solves the problem in a scene file's optimize section. Writes the best design as ${DESIGN}, which
is a scene file, and keeps ${CHECKPOINT} up to date as it goes.

Options:
${helpOf(OPTIMIZE_FLAGS)}

Ctrl-C stops early and saves the best so far. A second Ctrl-C quits at once.
Exit codes: 0 done, even if the iterations ran out, 1 a wrong file or a failed run, 2 a wrong
command line, ${INFEASIBLE} the best point breaks a constraint, 130 interrupted.`;

/** A table of the objective and the constrained values in each load case, if there are any. */
function caseTable({ cases, constraints }: Optimum): Section[] {
  if (!cases) return [];
  const names = constraints.map(({ name }) => name);
  // A term with two bounds is two constraints of one name, and needs only one column.
  const once = (_: unknown, k: number): boolean => names.indexOf(names[k]) === k;
  return [{
    type: "table",
    title: "Load cases",
    columns: ["Case", "Objective", ...names.filter(once)],
    rows: cases.map(({ name, value, constraints }) => [name, value, ...constraints.filter(once)]),
  }];
}

function optimumSections(best: Optimum): Section[] {
  const { history, value, feasible, constraints } = best;
  const y = history.map((score) => score?.value ?? NaN);
  const log = !y.some((value) => value <= 0);
  const panels = [{ yLabel: "Objective", log, series: [{ name: "Trials", y }] }];
  return [
    { type: "lines", title: "Optimisation", xLabel: "Iteration", panels },
    {
      type: "table",
      title: "Result",
      columns: ["At the start", "Best", "Constraints hold", "Iterations", "Ending"],
      rows: [[y[0], value, feasible ? "yes" : "no", history.length, endingText(best)]],
    },
    ...constraintTable(constraints),
    ...caseTable(best),
  ];
}

/** What tells problems apart. The number of iterations is left out, so that --resume may raise it. */
function identityOf({ sim, document }: SceneRun, section: ProblemSpec, grid = sim.grid): unknown {
  const design = { ...designOf(document.scene, sim, sim.inputs()), grid };
  return [design, { ...section, iterations: 0, seed: section.seed ?? 1 }];
}

/** Release 0.1.0 did not line MPM's grid up with clamps. Its checkpoints go on with their own grid. */
async function optimizeOnSavedGrid(sceneRun: SceneRun, section: ProblemSpec): Promise<RunFindings> {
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
async function optimizeAsSaved(sceneRun: SceneRun, section: ProblemSpec): Promise<RunFindings> {
  const { document, settings } = sceneRun;
  const mayBeOld = settings.mode === "resume" && isDrawnWorld(document.scene) &&
    !await hasCheckpointOf(settings.folder, identityOf(sceneRun, section));
  if (!mayBeOld) return await optimizeOnSavedGrid(sceneRun, section);
  const earlier = await readDocument(settings.file, settings.set, undefined, asReleased);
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
  sceneRun: SceneRun,
  section: ProblemSpec,
): Promise<RunFindings> {
  const { sim, document, settings: { name, folder, mode }, signal } = sceneRun;
  const { scene } = document;
  const problem = problemOf(section);
  warnOfChosenStep(sceneRun, section);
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
    onProgress({ iteration, iterations, best, checkpoint }): void {
      offer(checkpoint);
      const miss = best.feasible ? "" : `, infeasible by ${brief(best.violation)}`;
      sceneRun.progress(
        iteration,
        iterations,
        `objective ${brief(best.value, 4)}${miss}`,
      );
    },
  }).catch((error) => {
    // The optimize section is blamed for all but a failed run, a failed save or a bad checkpoint.
    const faultIsElsewhere = error instanceof SimulationError || error instanceof WriteError ||
      isFieldError(error, "options") && error.faults[0].path[0] === "resume";
    throw faultIsElsewhere ? error : atField(["optimize"], error);
  });
  save(best.checkpoint, false);
  if (signal.aborted) sceneRun.log(RESUME_HINT);
  for (const warning of best.warnings) sceneRun.warn(warning);

  const { outcome, recording, result, sections, files } = await observe(
    sceneRun,
    best.inputs,
    false,
  );
  const found = identified([section.vary].flat(), document, sim, best.inputs);
  const compared = trackFindings(sceneRun, tracks, outcome);
  const { mesh, parts, ...world } = designOf(scene, sim, best.inputs);
  const clips = [{ name: "Optimised", recording, target: scene.target }];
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
        { type: "animation", title: "Motion", clips },
        ...compared.sections,
        ...sections,
        ...optimumSections(best),
        ...found.sections,
      ],
    },
    files: { [DESIGN]: resultJson({ ...world, optimize: section, mesh, parts }), ...files },
    onPublished: () => save(best.checkpoint, !signal.aborted),
    exitCode: best.feasible ? 0 : INFEASIBLE,
  };
}

export async function run(args: string[]): Promise<number | void> {
  const parsed = parseFlags(args, OPTIMIZE_FLAGS);
  if (parsed.values.help) return console.log(HELP);
  const settings = sceneSettingsOf("optimize", parsed);
  const { file, seed, iterations } = settings;
  if (resolve(file) === resolve(settings.folder, DESIGN)) {
    throw new UsageError(`The result would replace ${quoted([file])}. Choose another --out.`);
  }
  const document = await readDocument(file, settings.set);
  const stated = await document.section();
  if (!stated) {
    throw new PliantError(
      `${file} has no "optimize" section. "pliant init" writes a scene with one.`,
    );
  }
  const section = { ...stated, ...iterations && { iterations }, ...seed !== undefined && { seed } };
  return await runScene(settings, document, (sceneRun) => optimizeAsSaved(sceneRun, section));
}
