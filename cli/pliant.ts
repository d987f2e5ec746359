/** The `pliant` command: `cli/pliant.ts COMMAND [options]`. */

import { didYouMean, quoted } from "../common/errors.ts";
import { runCommand, UsageError } from "./main.ts";
import { VERSION } from "./version.ts";

interface Command {
  summary: string;
  load(): Promise<{ run(args: string[]): Promise<number | void> }>;
}

const COMMANDS: Record<string, Command> = {
  init: {
    summary: "write a commented scene file to start from",
    load: () => import("./commands/init.ts"),
  },
  simulate: {
    summary: "run a scene, and write a report and exports",
    load: () => import("./commands/simulate.ts"),
  },
  optimize: {
    summary: "solve a scene's problem of control, identification or design",
    load: () => import("./commands/optimize.ts"),
  },
  view: {
    summary: "drive a robot and watch it being optimised, in a live page",
    load: () => import("./commands/view.ts"),
  },
  inspect: {
    summary: "show the size and the cost of a scene or a geometry file",
    load: () => import("./commands/inspect.ts"),
  },
  "fit-material": {
    summary: "fit the laws of rubber to a tensile test",
    load: () => import("./commands/fit_material.ts"),
  },
  serve: {
    summary: "let other programs, such as Python, run scenes",
    load: () => import("./commands/serve.ts"),
  },
  doctor: {
    summary: "check and time the CPU and the GPU, for a bug report",
    load: () => import("./commands/doctor.ts"),
  },
};

const HELP = `Usage: pliant COMMAND [options]

Simulates and optimises soft robots.

Commands:
${
  Object.entries(COMMANDS).map(([name, { summary }]) => `  ${name.padEnd(14)}${summary}`).join("\n")
}

"pliant COMMAND --help" lists a command's options, and "pliant --version" gives the version.`;

async function dispatch([name, ...args]: string[]): Promise<number | void> {
  if (name === "help" && args.length > 0) return await dispatch([args[0], "--help"]);
  if (["--help", "-h", "help"].includes(name)) return console.log(HELP);
  if (["--version", "-V"].includes(name)) return console.log(`pliant ${VERSION}`);
  if (name === undefined) throw new UsageError(`No command was named.\n\n${HELP}`);
  if (Object.hasOwn(COMMANDS, name)) return await (await COMMANDS[name].load()).run(args);
  const names = Object.keys(COMMANDS);
  throw new UsageError(
    `Unknown command ${quoted([name])}.${didYouMean(name, names)} ` +
      `The commands are ${names.join(", ")}; options come after the command.`,
  );
}

if (import.meta.main) {
  await runCommand(() => dispatch(Deno.args), { json: Deno.args.includes("--json") });
}
