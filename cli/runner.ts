/**
 * The runner behind the commands on scene files and behind the examples. It shows progress and
 * warnings, listens for Ctrl-C, publishes what the work found, and gives the exit code.
 */

import { join } from "node:path";
import type { Findings, Terminal } from "../examples/task.ts";
import { checkExport } from "../formats/export/files.ts";
import type { Scene } from "../scene/types.ts";
import { Simulator } from "../simulator/simulator.ts";
import { INTERRUPTED, watchInterrupts } from "./interrupt.ts";
import { prepareFolder, RESULT } from "./output.ts";
import { openProgress } from "./progress.ts";
import { publish } from "./publish.ts";
import type { RunSettings } from "./run_flags.ts";
import { printFindings } from "./terminal.ts";

/** Findings, with what only the runner needs to know. */
export interface RunFindings extends Findings {
  /** Called once everything is written. */
  onPublished?(): void;
  /** Default 0. Ctrl-C overrides it. */
  exitCode?: number;
  /** Names result.json first among the files that are printed, so that the report comes last. */
  listResultFirst?: boolean;
}

/** Makes a simulator as the flags ask. A wrong export is refused now, before any long work. */
export async function openSimulator(
  scene: Scene,
  { options, formats, frames, size, look }: RunSettings,
): Promise<Simulator> {
  const sim = await Simulator.create(scene, options);
  try {
    checkExport(sim, formats, { frames, size, ...look });
    return sim;
  } catch (error) {
    sim[Symbol.dispose]();
    throw error;
  }
}

/** Does `work` with progress shown. Returns nothing if Ctrl-C came before it had any findings. */
async function withTerminal(
  work: (terminal: Terminal) => Promise<RunFindings>,
  stop?: AbortSignal,
): Promise<{ findings: RunFindings; warnings: string[]; interrupted: boolean } | undefined> {
  const { log, progress, close } = await openProgress();
  using interrupts = watchInterrupts(log);
  const signal = stop ? AbortSignal.any([interrupts.signal, stop]) : interrupts.signal;
  const warnings: string[] = [];
  const warn = (text: string): void => {
    if (warnings.includes(text)) return;
    warnings.push(text);
    log(`warning: ${text}`);
  };
  try {
    const findings = await work({ signal, log, warn, progress });
    return { findings, warnings, interrupted: signal.aborted };
  } catch (error) {
    if (!signal.aborted || error !== signal.reason) throw error;
    log("There was nothing to save yet.");
  } finally {
    close();
  }
}

/** Does `work`, writes its findings to the folder and prints them. Returns the exit code. */
export async function runAndPublish(
  { folder, json, stop }: RunSettings,
  work: (terminal: Terminal) => Promise<RunFindings>,
): Promise<number> {
  prepareFolder(folder);
  const done = await withTerminal(work, stop);
  if (!done) {
    const failure = { version: 1, error: "Interrupted.", exitCode: INTERRUPTED };
    if (json) console.log(JSON.stringify(failure));
    return INTERRUPTED;
  }
  const { findings, warnings, interrupted } = done;
  const sentences = [findings.report.text, ...warnings.map((line) => `Warning: ${line}`)];
  const report = { ...findings.report, text: sentences.filter(Boolean).join(" ") };
  const result = { ...findings.result, ...interrupted && { interrupted }, warnings };
  const { names, resultText } = await publish(folder, { report, result, files: findings.files });
  if (json) {
    console.log("%s", JSON.stringify(JSON.parse(resultText)));
  } else {
    // The files of a subfolder, such as VTK's frames, are listed as that one folder.
    const others = new Set(names.map((name) => name.replace(/\/.*/, "/")));
    const listed = findings.listResultFirst ? [RESULT, ...others] : [...others, RESULT];
    printFindings(report, listed.map((name) => join(folder, name)));
  }
  findings.onPublished?.();
  return interrupted ? INTERRUPTED : findings.exitCode ?? 0;
}
