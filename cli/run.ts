/** Runs an example: from its flags to its files. */

import { quoted } from "../common/errors.ts";
import type { Findings, Task } from "../examples/task.ts";
import { renderReport } from "../report/page.ts";
import * as flags from "./flags.ts";
import { INTERRUPTED } from "./interrupt.ts";
import { UsageError } from "./main.ts";
import { prepareFolder, REPORT, RESULT, resultJson, writeExtra, writeFile } from "./output.ts";
import { printFindings, withProgress } from "./terminal.ts";

/** An example that can be run as a task. */
export interface Example {
  /** One sentence, for `--help`. */
  description: string;
  /** Imports its module. */
  load(): Promise<{ default: (task: Task) => Promise<Findings> }>;
}

const FLAGS = {
  ...flags.SIMULATOR_FLAGS,
  out: { type: "string" },
  iterations: { type: "string" },
  seed: { type: "string" },
  help: { type: "boolean", short: "h" },
} as const;

function help(name: string, description: string): string {
  return `Usage: deno task ${name} [options]

${description}

Options:
${flags.SIMULATOR_HELP}
  --out DIR           where to write ${RESULT} and ${REPORT} (default: out/${name})
  --iterations N      the most iterations that any one search may take
  --seed N            the seed of whatever is random (default: 1)
  -h, --help          show this help

Ctrl-C stops early and saves the best so far. A second Ctrl-C quits at once.`;
}

/** Writes the findings and prints their tables. The result goes first, as the most precious. */
async function save(folder: string, findings: Findings, interrupted: boolean): Promise<void> {
  const { result, files = {}, report } = findings;
  const paths = [
    writeFile(folder, RESULT, resultJson({ ...result, ...interrupted && { interrupted } })),
    ...Object.entries(files).map(([name, text]) => writeExtra(folder, name, text)),
    writeFile(folder, REPORT, await renderReport(report)),
  ];
  printFindings(report, paths);
}

/** Runs the example that the first of `args` names, and returns the exit code. */
export async function runExample(
  examples: Readonly<Record<string, Example>>,
  args: readonly string[],
): Promise<number> {
  const { values, positionals: [name, ...extra] } = flags.parseFlags(args, FLAGS);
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
  const options = flags.simulatorOptions(values);
  const iterations = flags.integerFlag("iterations", values.iterations, 1);
  const seed = flags.integerFlag("seed", values.seed, 0) ?? 1;
  const folder = flags.folderFlag(values.out, name);
  prepareFolder(folder);

  const { default: run } = await examples[name].load();
  const done = await withProgress((link) => run({ options, iterations, seed, ...link }));
  if (done) await save(folder, done.findings, done.interrupted);
  return done?.interrupted === false ? 0 : INTERRUPTED;
}
