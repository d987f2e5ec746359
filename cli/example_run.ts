/** Hands an example to the runner: reads its command line, and gives it its `Task`. */

import { quoted } from "../common/errors.ts";
import type { Findings, Task, Terminal } from "../examples/task.ts";
import { RESUME_HINT } from "./checkpoints.ts";
import { openExampleCheckpoint } from "./example_checkpoint.ts";
import { createTask } from "./example_task.ts";
import { helpOf, parseFlags } from "./flags.ts";
import { UsageError } from "./main.ts";
import { checkFileName, REPORT, RESULT } from "./output.ts";
import { DEFAULT_FRAMES, OPTIMIZE_FLAGS, type RunSettings, settingsOf } from "./run_flags.ts";
import { runAndPublish, type RunFindings } from "./runner.ts";

/** An example that can be run as a task. */
export interface Example {
  /** One sentence, for `--help`. */
  description: string;
  /** Imports its module. */
  load(): Promise<{ default: (task: Task) => Promise<Findings> }>;
}

function help(name: string, description: string): string {
  const options = helpOf(OPTIMIZE_FLAGS, {
    restart: "start afresh, as an example does unless it is given --resume",
    frames: `the snapshots in the exports (default: ${DEFAULT_FRAMES})`,
    out: `where to write ${RESULT} and ${REPORT} (default: out/${name})`,
    seed: "the seed of whatever is random (default: 1)",
  });
  return `Usage: deno task ${name} [options]

${description}

Options:
${options}

Ctrl-C stops early and saves the best so far. A second Ctrl-C quits at once.`;
}

/** An example's words and reference values are written for its own scene, so a change is noted. */
function noteChanges({ report, result }: Findings, set: RunSettings["set"]): Findings {
  if (set.length === 0) return { report, result };
  const changes = set.map(([path, value]) => `${path} = ${JSON.stringify(value)}`).join(", ");
  const note = `Changed with --set: ${changes}. ` +
    "The descriptions, goals and exact values here are those of the example without the change.";
  return {
    report: { ...report, text: [report.text, note].filter(Boolean).join(" ") },
    result: { ...result, set: Object.fromEntries(set) },
  };
}

/** The flags that say how a robot is shown overrule the example's own choices. */
function withLook({ report, result }: Findings, look: RunSettings["look"]): Findings {
  const asked = Object.fromEntries(Object.entries(look).filter(([, value]) => value));
  const sections = report.sections.map((section) =>
    section.type === "animation" ? { ...section, ...asked } : section
  );
  return { report: { ...report, sections }, result };
}

async function findingsOf(
  name: string,
  example: Example,
  settings: RunSettings,
  terminal: Terminal,
): Promise<RunFindings> {
  const checkpoint = await openExampleCheckpoint(name, settings);
  const { optimizations, measurements } = checkpoint;
  const isEmpty = (): boolean => optimizations.size + measurements.size === 0;
  if (settings.mode === "resume" && isEmpty()) {
    terminal.log(`There was nothing to resume, so ${name} runs from the start.`);
  }
  if (measurements.size > 0) terminal.log(`Resuming after measurement ${measurements.size}.`);

  const { task, exported } = createTask(settings, terminal, checkpoint);
  const { default: run } = await example.load();
  const { files = {}, ...findings } = await run(task);
  for (const file of Object.keys(files)) checkFileName(file);
  if (terminal.signal.aborted && !isEmpty()) terminal.log(RESUME_HINT);
  return {
    ...noteChanges(withLook(findings, settings.look), settings.set),
    files: { ...files, ...exported },
    listResultFirst: true,
  };
}

/** Runs the example that the first of `args` names, and returns the exit code. */
export async function runExample(
  examples: Readonly<Record<string, Example>>,
  args: readonly string[],
): Promise<number> {
  const { values, positionals: [name, ...extra] } = parseFlags(args, OPTIMIZE_FLAGS);
  if (name === undefined && values.help) {
    const list = Object.entries(examples).map(([key, { description }]) => `${key}: ${description}`);
    console.log(help("NAME", list.join("\n")));
    return 0;
  }
  if (name === undefined || !Object.hasOwn(examples, name)) {
    const cause = name === undefined ? "No example was named" : `Unknown example ${quoted([name])}`;
    throw new UsageError(`${cause}. The examples are ${Object.keys(examples).join(", ")}.`);
  }
  if (values.help) {
    console.log(help(name, examples[name].description));
    return 0;
  }
  if (extra.length > 0) {
    throw new UsageError(`Unexpected ${quoted(extra)}: ${name} takes only options. See --help.`);
  }
  const settings = settingsOf(values, name);
  if (settings.set.some(([path]) => /^(\[")?optimize\b/.test(path))) {
    throw new UsageError(
      `--set cannot change "optimize": an example's optimisations are code. ` +
        `Edit examples/${name}.ts.`,
    );
  }
  return await runAndPublish(
    settings,
    (terminal) => findingsOf(name, examples[name], settings, terminal),
  );
}
