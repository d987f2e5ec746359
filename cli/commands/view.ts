/** `pliant view SCENE`. */

import { readBytes } from "../../formats/scene/files.ts";
import { helpOf, integerFlag, parseFlags } from "../flags.ts";
import { UsageError } from "../main.ts";
import { OPTIMIZE_FLAGS } from "../run_flags.ts";
import { sceneSettingsOf } from "../scene_run.ts";
import { Board } from "../view/board.ts";
import { servePage } from "../view/server.ts";
import { Studio } from "../view/studio.ts";

const { json: _json, resume: _resume, restart: _restart, ...SHARED } = OPTIMIZE_FLAGS;
const FLAGS = {
  port: { type: "string", value: "N", help: "the port on 127.0.0.1 (default: any that is free)" },
  "no-open": { type: "boolean", help: "print the page's address, and start no browser" },
  ...SHARED,
} as const;

const HELP = `Usage: pliant view SCENE [options]

Opens a live page. Sliders drive the robot, the mouse pulls it, and saving the scene file reloads
it. A button runs its optimize section, and writes what "pliant optimize" does. Ctrl-C quits.

Options:
${helpOf(FLAGS, { out: "where an optimisation writes (default: out/NAME/view)" })}`;

const MOST_PORT = 65_535;

/** Starts the user's browser, if that is allowed and possible. Otherwise the printed address serves. */
function openInBrowser(url: string): void {
  const command = { darwin: "open", windows: "explorer" }[Deno.build.os as string] ?? "xdg-open";
  if (Deno.permissions.querySync({ name: "run", command }).state !== "granted") return;
  try {
    new Deno.Command(command, { args: [url], stdin: "null", stdout: "null", stderr: "null" })
      .spawn().unref();
  } catch {
    console.error("No browser could be started, so open that address yourself.");
  }
}

export async function run(args: string[]): Promise<number | void> {
  const parsed = parseFlags(args, FLAGS);
  if (parsed.values.help) return console.log(HELP);
  const settings = sceneSettingsOf("view", parsed);
  const port = integerFlag("port", parsed.values.port, 0) ?? 0;
  if (port > MOST_PORT) throw new UsageError(`--port must be at most ${MOST_PORT}, not ${port}.`);
  // A mistake in the file can be mended while the page is open, but one in its name cannot.
  await readBytes(settings.file);
  const board = new Board();
  const studio = new Studio(settings, board);
  const url = await servePage(settings.name, port, board, (request) => studio.take(request));
  console.log(`The live page is at ${url}\nPress Ctrl-C to quit.`);
  if (!parsed.values["no-open"] && Deno.stdout.isTerminal()) openInBrowser(url);
  // The server would keep the process alive.
  Deno.exit(await studio.run());
}
