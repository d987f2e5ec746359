/** `pliant optimize SCENE`. */

import { readDocument } from "../../formats/scene/document.ts";
import { CHECKPOINT } from "../checkpoints.ts";
import { helpOf, parseFlags } from "../flags.ts";
import {
  checkNotOwnResult,
  DESIGN,
  INFEASIBLE,
  optimizeAsSaved,
  problemIn,
} from "../optimization.ts";
import { OPTIMIZE_FLAGS } from "../run_flags.ts";
import { runScene, sceneSettingsOf } from "../scene_run.ts";

const HELP = `Usage: pliant optimize SCENE [options]

Solves the problem in a scene file's optimize section. Writes the best design as ${DESIGN}, which
is a scene file, and keeps ${CHECKPOINT} up to date as it goes.

Options:
${helpOf(OPTIMIZE_FLAGS)}

Ctrl-C stops early and saves the best so far. A second Ctrl-C quits at once.
Exit codes: 0 done, even if the iterations ran out, 1 a wrong file or a failed run, 2 a wrong
command line, ${INFEASIBLE} the best point breaks a constraint, 130 interrupted.`;

export async function run(args: string[]): Promise<number | void> {
  const parsed = parseFlags(args, OPTIMIZE_FLAGS);
  if (parsed.values.help) return console.log(HELP);
  const settings = sceneSettingsOf("optimize", parsed);
  checkNotOwnResult(settings);
  const document = await readDocument(settings.file, settings.set);
  const section = await problemIn(document, settings);
  return await runScene(settings, document, (sceneRun) => optimizeAsSaved(sceneRun, section));
}
