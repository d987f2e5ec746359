/** `pliant simulate SCENE`. */

import { PliantError } from "../../common/errors.ts";
import { readDocument } from "../../formats/scene/document.ts";
import { problemOf } from "../../formats/scene/problem.ts";
import type { Section } from "../../report/types.ts";
import type { Outcome } from "../../simulator/outcome.ts";
import { parseFlags } from "../flags.ts";
import { observe, scoresOf } from "../observations.ts";
import { EXPORT_FLAGS, EXPORT_HELP, requestOf, SCENE_FLAGS, SCENE_HELP } from "../scene_flags.ts";
import { type Findings, type Job, runScene } from "../scene_run.ts";

const HELP = `Usage: pliant simulate SCENE [options]

Runs a scene file. If it has an optimize section, also gives its objective and constraints.

Options:
${EXPORT_HELP}
${SCENE_HELP}

Exit codes: 0 done, 1 a wrong file or a failed run, 2 a wrong command line, 130 interrupted.`;

/** A run is worth having even if the measurements that would score it are still to be made. */
async function scores(
  { document, warn }: Job,
  outcome: Outcome,
): Promise<ReturnType<typeof scoresOf> | void> {
  try {
    const section = await document.section();
    if (section) return scoresOf(problemOf(section), outcome);
  } catch (error) {
    if (!(error instanceof PliantError)) throw error;
    warn(`The run has no objective. ${(document.locate(error) as Error).message}`);
  }
}

async function simulate(job: Job): Promise<Findings> {
  const { request: { name }, document: { scene: { target } } } = job;
  const { outcome, recording, result, sections, files } = await observe(job, {}, true);
  const score = await scores(job, outcome);
  const table: Section[] = !score ? [] : [{
    type: "table",
    title: "Score",
    columns: ["Objective", "Constraints hold"],
    rows: [[score.objective, score.feasible ? "yes" : "no"]],
  }];
  const clips = [{ name, recording, target }];
  return {
    result: { ...score ?? {}, ...result },
    report: {
      title: name,
      sections: [{ type: "animation", title: "Motion", clips }, ...sections, ...table],
    },
    files,
  };
}

export async function run(args: string[]): Promise<number | void> {
  const parsed = parseFlags(args, { ...SCENE_FLAGS, ...EXPORT_FLAGS });
  if (parsed.values.help) return console.log(HELP);
  const request = requestOf("simulate", parsed);
  return await runScene(request, await readDocument(request.file, request.set), simulate);
}
