/** `pliant simulate SCENE`. */

import { headed } from "../../common/display_units.ts";
import { PliantError } from "../../common/errors.ts";
import { constraintTable } from "../../examples/endings.ts";
import { readDocument } from "../../formats/scene/document.ts";
import { problemOf } from "../../formats/scene/problem.ts";
import { tracksIn } from "../../formats/scene/tracks.ts";
import { casesOf, inCase } from "../../optim/cases.ts";
import type { Section } from "../../report/types.ts";
import type { Outcome } from "../../simulator/outcome.ts";
import { helpOf, parseFlags } from "../flags.ts";
import { animationOf, observe, runTitle, scoresOf } from "../observations.ts";
import { EXPORT_FLAGS } from "../run_flags.ts";
import type { RunFindings } from "../runner.ts";
import { runScene, type SceneRun, sceneSettingsOf } from "../scene_run.ts";
import { type ScoreUnits, scoreUnitsOf, shownConstraints } from "../scores.ts";
import { trackFindings, warnOfMisplaced } from "../track_sections.ts";

const HELP = `Usage: pliant simulate SCENE [options]

Runs a scene file. If it has an optimize section, also gives its objective and constraints.

Options:
${helpOf(EXPORT_FLAGS)}

Exit codes: 0 done, 1 a wrong file or a failed run, 2 a wrong command line, 130 interrupted.`;

/** Scores the run, or else the load cases, by the optimize section. If it cannot, it only warns. */
async function scores(
  { sim, document, warn, signal }: SceneRun,
  outcome: Outcome,
): Promise<ReturnType<typeof scoresOf> | void> {
  try {
    const section = await document.section();
    if (!section) return;
    const problem = problemOf(section);
    if (!problem.cases) return scoresOf(problem, [{ outcome }]);
    const runs = [];
    for (const { name, change } of casesOf(problem, sim, { sets: {} })(0)) {
      const outcome = await sim.simulate(change(sim.inputs()), { signal })
        .catch((error) => Promise.reject(inCase(name, error)));
      runs.push({ name, outcome });
    }
    return scoresOf(problem, runs);
  } catch (error) {
    if (!(error instanceof PliantError)) throw error;
    warn(`The run has no objective. ${(document.locate(error) as Error).message}`);
  }
}

function scoreTables(
  { objective, feasible, constraints }: ReturnType<typeof scoresOf>,
  units: ScoreUnits,
): Section[] {
  return [{
    type: "table",
    title: "Score",
    columns: [headed("Objective", units.objective), "Constraints hold"],
    rows: [[objective / units.objective.size, feasible ? "yes" : "no"]],
  }, ...constraintTable(shownConstraints(constraints, units))];
}

async function simulate(sceneRun: SceneRun): Promise<RunFindings> {
  const { settings: { name }, document } = sceneRun;
  const { outcome, recording, result, sections, files } = await observe(sceneRun, {}, true);
  const score = await scores(sceneRun, outcome);
  const section = score ? await document.section() : undefined;
  const tracks = tracksIn(section);
  warnOfMisplaced(sceneRun, tracks);
  const compared = trackFindings(sceneRun, tracks, outcome);
  return {
    result: { ...score ?? {}, ...result, ...compared.result },
    report: {
      title: name,
      sections: [
        animationOf(sceneRun, runTitle(sceneRun), recording, tracks),
        ...compared.sections,
        ...sections,
        ...score && section ? scoreTables(score, scoreUnitsOf(section, document)) : [],
      ],
    },
    files,
  };
}

export async function run(args: string[]): Promise<number | void> {
  const parsed = parseFlags(args, EXPORT_FLAGS);
  if (parsed.values.help) return console.log(HELP);
  const settings = sceneSettingsOf("simulate", parsed);
  return await runScene(settings, await readDocument(settings.file, settings.set), simulate);
}
