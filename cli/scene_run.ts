/** Hands a scene file to the runner, for `simulate`, `optimize` and `inspect`. */

import { parse } from "node:path";
import { count, quoted } from "../common/errors.ts";
import type { Terminal } from "../examples/task.ts";
import type { Document } from "../formats/scene/document.ts";
import type { Simulator } from "../simulator/simulator.ts";
import { UsageError } from "./main.ts";
import { type ParsedRunFlags, type RunSettings, settingsOf } from "./run_flags.ts";
import { openSimulator, runAndPublish, type RunFindings } from "./runner.ts";

/** The command line of a command that takes one file. */
export interface SceneSettings extends RunSettings {
  file: string;
  /** The file's name, without its folder and its extension. */
  name: string;
}

/** What a command works with: its scene, ready to run, and the terminal. */
export interface SceneRun extends Terminal {
  settings: SceneSettings;
  document: Document;
  sim: Simulator;
}

/** Checks what `parseFlags` read for `command`. */
export function sceneSettingsOf(
  command: string,
  { values, positionals: [file, ...extra] }: ParsedRunFlags,
): SceneSettings {
  if (!file) throw new UsageError(`No file was named. Try "pliant ${command} --help".`);
  if (extra.length > 0) {
    throw new UsageError(
      `Unexpected ${quoted(extra)}: ${command} takes one file. ` +
        "Put quotes around a value with a space in it.",
    );
  }
  const { name } = parse(file);
  return { ...settingsOf(values, `${name}/${command}`), file, name };
}

/** Makes the document's simulator, does `work` with it, and publishes. Returns the exit code. */
export async function runScene(
  settings: SceneSettings,
  document: Document,
  work: (run: SceneRun) => Promise<RunFindings>,
): Promise<number> {
  const { scene, locate } = document;
  const { file, seed } = settings;
  if (seed !== undefined && scene.controller?.type === "feedback") {
    scene.controller = { ...scene.controller, seed };
  }
  try {
    using sim = await openSimulator(scene, settings);
    const { dim, dt, steps, device } = sim;
    const particles = sim.volumes.length;
    return await runAndPublish(settings, async (terminal) => {
      for (const warning of sim.warnings) terminal.warn(warning);
      terminal.log(`${count(particles)} particles, on ${device}.`);
      const findings = await work({ ...terminal, settings, document, sim });
      const result = { file, device, dim, particles, dt, steps, ...findings.result };
      return { ...findings, result };
    });
  } catch (error) {
    throw locate(error);
  }
}
