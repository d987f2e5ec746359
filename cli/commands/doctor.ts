/** `pliant doctor`. */

import { quoted } from "../../common/errors.ts";
import { type Diagnosis, examine, isHealthy } from "../doctor/examine.ts";
import { partText, verdictText } from "../doctor/text.ts";
import { helpOf, parseFlags } from "../flags.ts";
import { UsageError } from "../main.ts";

const FLAGS = {
  quick: { type: "boolean", help: "leave out the large scenes, which compare the speeds" },
  json: { type: "boolean", help: "print the report, or the error, as one JSON object" },
  help: { type: "boolean", short: "h", help: "show this help" },
} as const;

const HELP = `Usage: pliant doctor [options]

Lists the WebGPU adapters, checks each back end against known numbers, and times it. The report is
fit to paste into a bug report: it holds no paths or user names, and is sent nowhere.
The exit code is 1 if a back end fails or gives wrong numbers.

Options:
${helpOf(FLAGS)}`;

export async function run(args: string[]): Promise<number | void> {
  const { values: { quick, json, help }, positionals } = parseFlags(args, FLAGS);
  if (help) return console.log(HELP);
  if (positionals.length > 0) {
    throw new UsageError(`Unexpected ${quoted(positionals)}: doctor takes no file.`);
  }
  const onFound = (part: Partial<Diagnosis>): void => console.log("%s\n", partText(part));
  const diagnosis = await examine({ quick, ...!json && { onFound } });
  const healthy = isHealthy(diagnosis);
  console.log(
    "%s",
    json ? JSON.stringify({ version: 1, healthy, ...diagnosis }) : verdictText(diagnosis),
  );
  return healthy ? 0 : 1;
}
