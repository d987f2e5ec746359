/** Hands a scene file to the runner, for `simulate`, `optimize` and `inspect`. */

import { parse } from "node:path";
import { type DisplayUnits, shownUnit, withSymbol } from "../common/display_units.ts";
import { brief, count, quoted } from "../common/errors.ts";
import type { Terminal } from "../examples/task.ts";
import type { Document } from "../formats/scene/document.ts";
import type { Scene } from "../scene/types.ts";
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

export const SOLVER_NAMES: Record<Simulator["solver"], string> = {
  mpm: "MPM",
  fem: "Finite elements",
};

/** Says what is about to run, and where. */
export function openingLine(
  { solver, dim, volumes, steps, substeps, device, model }: Simulator,
  units?: DisplayUnits,
): string {
  const space = shownUnit(units, dim === 2 ? "area" : "volume");
  const { mesh } = model;
  const counts = !mesh ? [`${count(volumes.length)} particles`] : [
    `${count(volumes.length)} elements`,
    `${count(mesh.nodes)} nodes`,
    model.analysis === "static"
      ? `${count(steps)} load ${steps === 1 ? "level" : "levels"}`
      : `${count(substeps)} ${substeps === 1 ? "substep" : "substeps"} a step`,
  ];
  const cavities = (mesh?.cavities ?? []).map(({ name, volume }) =>
    ` Cavity ${quoted([name])} has ${dim === 2 ? "an area" : "a volume"} of ${
      withSymbol(brief(volume / space.size), space)
    }.`
  );
  return `${SOLVER_NAMES[solver]}: ${counts.join(", ")}, on ${device}.${cavities.join("")}`;
}

/** The scene, with the seed of the command line for its controller's first weights. */
export function withSeed(scene: Scene, seed?: number): Scene {
  if (seed === undefined || scene.controller?.type !== "feedback") return scene;
  return { ...scene, controller: { ...scene.controller, seed } };
}

/** Makes the document's simulator, does `work` with it, and publishes. Returns the exit code. */
export async function runScene(
  settings: SceneSettings,
  document: Document,
  work: (run: SceneRun) => Promise<RunFindings>,
): Promise<number> {
  const { file, seed } = settings;
  const scene = document.scene = withSeed(document.scene, seed);
  const { locate } = document;
  try {
    using sim = await openSimulator(scene, settings);
    const { solver, dim, dt, steps, substeps, model: { mesh } } = sim;
    const particles = sim.volumes.length;
    return await runAndPublish(settings, async (terminal) => {
      const warn = (): void =>
        [...document.warnings, ...sim.warnings].forEach((each) => terminal.warn(each));
      warn();
      terminal.log(openingLine(sim, document.units));
      const findings = await work({ ...terminal, settings, document, sim });
      // A GPU that has failed meanwhile adds a warning, and changes the device.
      warn();
      const about = { file, device: sim.device, solver, dim, particles, dt, steps };
      const meshed = mesh && { substeps, nodes: mesh.nodes, cavities: mesh.cavities };
      return { ...findings, result: { ...about, ...meshed, ...findings.result } };
    });
  } catch (error) {
    throw locate(error);
  }
}
