/** `deno task conformance`: runs one reference case and prints the result as JSON. */

import { parseFlags, SIMULATOR_FLAGS, SIMULATOR_HELP, simulatorOptions } from "./flags.ts";
import { runCommand, UsageError } from "./main.ts";
import { runCase } from "./reference.ts";
import { readCase } from "./reference_file.ts";

const HELP = `Usage: deno task conformance CASE.json [options]

Runs a reference case, such as those in tests/reference/cases, and prints its loss, final state
and gradients as JSON, in the shape of the case's "expected".

${SIMULATOR_HELP}
  -h, --help          show this text`;

await runCommand(async () => {
  const { values, positionals } = parseFlags(Deno.args, {
    ...SIMULATOR_FLAGS,
    help: { type: "boolean", short: "h" },
  });
  if (values.help) return console.log(HELP);
  if (positionals.length !== 1) {
    throw new UsageError(`Wanted one case file; got ${positionals.length}. See --help.`);
  }
  const options = simulatorOptions(values);
  console.log(JSON.stringify(await runCase(await readCase(positionals[0]), options)));
});
