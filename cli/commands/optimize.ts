/** `pliant optimize SCENE`. */

import { resolve } from "node:path";
import { atField } from "../../common/checks.ts";
import { brief, PliantError, quoted } from "../../common/errors.ts";
import { SimulationError } from "../../engine/faults.ts";
import { designOf } from "../../formats/scene/design.ts";
import { readDocument } from "../../formats/scene/document.ts";
import { problemOf } from "../../formats/scene/problem.ts";
import type { ProblemSpec } from "../../formats/scene/problem_schema.ts";
import { optimize } from "../../optim/optimize.ts";
import type { Optimum } from "../../optim/options.ts";
import type { Report } from "../../report/types.ts";
import { CHECKPOINT, openCheckpoints } from "../checkpoints.ts";
import { integerFlag, parseFlags } from "../flags.ts";
import { identified } from "../identified.ts";
import { UsageError } from "../main.ts";
import { observe, scoresOf } from "../observations.ts";
import { resultJson } from "../output.ts";
import { EXPORT_FLAGS, EXPORT_HELP, requestOf, SCENE_FLAGS, SCENE_HELP } from "../scene_flags.ts";
import { type Findings, type Job, runScene } from "../scene_run.ts";

const DESIGN = "design.json";
/** The exit code of a search whose best point breaks a constraint. */
const INFEASIBLE = 3;

const FLAGS = {
  ...SCENE_FLAGS,
  ...EXPORT_FLAGS,
  iterations: { type: "string" },
  resume: { type: "boolean" },
  restart: { type: "boolean" },
} as const;

const HELP = `Usage: pliant optimize SCENE [options]

Solves the problem in a scene file's optimize section. Writes the best design as ${DESIGN}, which
is a scene file, and keeps ${CHECKPOINT} up to date as it goes.

Options:
  --iterations N      the most points to try, counting those before --resume
  --resume            go on from the folder's checkpoint, if it has one
  --restart           discard an unfinished checkpoint
${EXPORT_HELP}
${SCENE_HELP}

Ctrl-C stops early and saves the best so far. A second Ctrl-C quits at once.
Exit codes: 0 done, 1 a wrong file or a failed run, 2 a wrong command line, ${INFEASIBLE} the best point
breaks a constraint, 130 interrupted.`;

function searchSections({ history, value, feasible, stopped }: Optimum): Report["sections"] {
  const y = history.map((score) => score?.value ?? NaN);
  const log = !y.some((value) => value <= 0);
  const panels = [{ yLabel: "Objective", log, series: [{ name: "Trials", y }] }];
  return [{ type: "lines", title: "Search", xLabel: "Iteration", panels }, {
    type: "table",
    title: "Result",
    columns: ["At the start", "Best", "Constraints hold", "Iterations", "Stopped by"],
    rows: [[y[0], value, feasible ? "yes" : "no", history.length, stopped]],
  }];
}

async function search(
  job: Job,
  section: ProblemSpec,
  mode: "resume" | "restart" | "new",
): Promise<Findings> {
  const { sim, document, request: { name, folder }, signal } = job;
  const { scene } = document;
  const problem = problemOf(section);
  // More iterations make the same search longer.
  const identity = [designOf(scene, sim, sim.inputs()), {
    ...section,
    iterations: 0,
    seed: section.seed ?? 1,
  }];
  const { resume, offer, save } = await openCheckpoints(folder, identity, mode);
  if (mode === "resume") {
    job.log(
      resume
        ? `Resuming after iteration ${resume.history?.length}.`
        : "There is no checkpoint yet, so the search starts afresh.",
    );
  }
  const best = await optimize(sim, {
    ...problem,
    ...resume && { resume },
    signal,
    onProgress({ iteration, iterations, best, checkpoint }): void {
      offer(checkpoint);
      job.progress(
        iteration,
        iterations,
        `objective ${brief(best.value, 4)}${best.feasible ? "" : ", infeasible"}`,
      );
    },
  }).catch((error) => {
    const ofRun = error instanceof SimulationError ||
      /^(Cannot write|options\.resume)/.test(error.message);
    throw ofRun ? error : atField(["optimize"], error);
  });
  save(best.checkpoint, false);
  if (signal.aborted) job.log("To go on, run the same command with --resume.");
  if (!best.feasible) {
    job.warn(`No point met the constraints. The best passes a bound by ${brief(best.violation)}.`);
  }

  const { outcome, recording, result, sections, files } = await observe(job, best.inputs, false);
  const found = identified([section.vary].flat(), document, sim, best.inputs);
  const { parts, ...world } = designOf(scene, sim, best.inputs);
  const clips = [{ name: "Optimised", recording, target: scene.target }];
  return {
    result: {
      ...scoresOf(problem, outcome),
      feasible: best.feasible,
      violation: best.violation,
      stopped: best.stopped,
      iterations: best.history.length,
      identified: found.values,
      design: resolve(folder, DESIGN),
      ...result,
      history: best.history.map((score) => score?.value ?? null),
    },
    report: {
      title: name,
      sections: [
        { type: "animation", title: "Motion", clips },
        ...sections,
        ...searchSections(best),
        ...found.sections,
      ],
    },
    files: [[DESIGN, resultJson({ ...world, optimize: section, parts })], ...files],
    published: () => save(best.checkpoint, !signal.aborted),
    exitCode: best.feasible ? 0 : INFEASIBLE,
  };
}

export async function run(args: string[]): Promise<number | void> {
  const parsed = parseFlags(args, FLAGS);
  const { help, resume, restart } = parsed.values;
  if (help) return console.log(HELP);
  const request = requestOf("optimize", parsed);
  const { file, seed } = request;
  const iterations = integerFlag("iterations", parsed.values.iterations, 1);
  if (resume && restart) throw new UsageError("Give --resume or --restart, not both.");
  if (resolve(file) === resolve(request.folder, DESIGN)) {
    throw new UsageError(`The result would replace ${quoted([file])}. Choose another --out.`);
  }
  const document = await readDocument(file, request.set);
  const stated = await document.section();
  if (!stated) {
    throw new PliantError(
      `${file} has no "optimize" section. "pliant init" writes a scene with one.`,
    );
  }
  const section = { ...stated, ...iterations && { iterations }, ...seed !== undefined && { seed } };
  const mode = resume ? "resume" : restart ? "restart" : "new";
  return await runScene(request, document, (job) => search(job, section, mode));
}
