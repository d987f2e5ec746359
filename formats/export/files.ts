/** From chosen formats to named files. */

import {
  checkOptions,
  choice,
  list,
  optional,
  parse,
  positive,
  whole,
} from "../../common/checks.ts";
import { PliantError, quoted } from "../../common/errors.ts";
import type { InputChanges } from "../../model/inputs.ts";
import { recordedOutcome } from "../../simulator/record.ts";
import type { Recording } from "../../simulator/recording.ts";
import { engineOf, type Simulator } from "../../simulator/simulator.ts";
import { checkSize, MOST } from "./limits.ts";
import { npzOf } from "./npz.ts";
import { csvOf, observationsOf } from "./observations.ts";
import { gifOf, pngOf, SIZE } from "./pictures.ts";
import { stlOf } from "./stl.ts";
import { vtkOf } from "./vtk.ts";

/** A kind of file that `exportRun` makes. */
export type ExportFormat = "vtk" | "npz" | "csv" | "gif" | "png" | "stl";

export const FORMATS: readonly ExportFormat[] = ["vtk", "npz", "csv", "gif", "png", "stl"];

/** What `exportRun` runs, and how it draws it. */
export interface ExportOptions {
  /** Changes to the scene's inputs, such as an optimum's `inputs`. */
  inputs?: InputChanges;
  /** The snapshots in VTK, NumPy and GIF files. Default 81. */
  frames?: number;
  /** The longer side of a GIF or PNG, in pixels. Default 640. */
  size?: number;
  /**
   * Parts to leave out of the STL, GIF and PNG. By default, pictures show every part, and the STL
   * leaves out the fillings of pneumatic and hydraulic cavities.
   */
  without?: readonly string[];
  /** How far the STL of a 2D robot is extruded. Default: a fifth of its shorter side. */
  thickness?: number;
}

/** Refuses an export that is wrong or too large. It is quick, so call it before a long run. */
export function checkExport(
  sim: Simulator,
  formats: readonly ExportFormat[],
  options: ExportOptions = {},
): void {
  const { dim, steps, parts, markers, channels, volume } = engineOf(sim).model;
  parse("formats", list(choice(...FORMATS as [string, ...string[]])), formats);
  checkOptions("options", options, {
    inputs: optional,
    frames: whole(2, 10_000),
    size: whole(32, MOST.side),
    without: list(choice(...parts.map(({ name }) => name) as [string, ...string[]])),
    thickness: positive,
  });
  const { size = SIZE, without = [] } = options;
  const frames = Math.min(options.frames ?? 81, steps + 1);
  if (parts.every(({ name }) => without.includes(name))) {
    throw new PliantError(`options.without: ${quoted(without)} is every part. Keep at least one.`);
  }
  if (needsFields(formats)) {
    const cure = "Use fewer frames or particles";
    checkSize("frames × particles", frames * volume.length, MOST.particleFrames, cure);
  }
  if (formats.includes("csv") || formats.includes("npz")) {
    const columns = 1 + 2 * dim * (parts.length + markers.length) + channels.length;
    const cure = "Use fewer steps, parts or markers";
    checkSize("observed values", (steps + 1) * columns, MOST.cells, cure);
  }
  if (formats.includes("gif")) {
    const cure = "Use fewer frames or a smaller size";
    checkSize("frames × size² in a GIF", frames * size ** 2, MOST.pixels, cure);
  }
}

/** Whether the formats need a recording made with `{ fields: true }`. */
export function needsFields(formats: readonly ExportFormat[]): boolean {
  return formats.includes("vtk") || formats.includes("npz");
}

/** The parts that stand for the fluid in a cavity, unless the robot is nothing else. */
function fillings(sim: Simulator): string[] {
  const { parts } = engineOf(sim).model;
  const fluid = parts.filter(({ drives }) =>
    drives.some(({ law }) => law === "pneumatic" || law === "hydraulic")
  );
  return fluid.length < parts.length ? fluid.map(({ name }) => name) : [];
}

/**
 * The files of the chosen formats, by name. VTK's frames are in a folder, as in
 * `vtk/frame_0000.vtu`, which the caller must make. `recording` spares the run, if it is what
 * `sim.record` gave for these inputs, with fields if the formats need them.
 */
export async function exportFiles(
  sim: Simulator,
  formats: readonly ExportFormat[],
  options: ExportOptions = {},
  recording?: Recording,
): Promise<Record<string, Uint8Array>> {
  checkExport(sim, formats, options);
  const { inputs = {}, frames, size, without, thickness } = options;
  const fields = needsFields(formats);
  const moving = fields || formats.includes("gif");
  const recorded = async (): Promise<Recording> =>
    recording ??= await sim.record(inputs, moving ? frames : 2, { fields });
  const observed = async (): Promise<ReturnType<typeof observationsOf>> =>
    observationsOf(sim, recordedOutcome(await recorded()));
  const target = Array.from(inputs.target ?? sim.inputs().target);
  // A scene without a target has it at the origin.
  const view = { size, without, target: target.some(Boolean) ? target : undefined };

  const makers: Record<ExportFormat, () => Promise<Record<string, Uint8Array>>> = {
    vtk: async () => await vtkOf(await recorded()),
    npz: async () => ({ "run.npz": await npzOf(await recorded(), await observed()) }),
    csv: async () => ({ "observations.csv": csvOf(await observed()) }),
    gif: async () => ({ "run.gif": await gifOf(await recorded(), view) }),
    png: async () => ({ "run.png": await pngOf(await recorded(), { ...view, frame: -1 }) }),
    stl: async () => ({
      "shape.stl": stlOf(await recorded(), { without: without ?? fillings(sim), thickness }),
    }),
  };
  const files: Record<string, Uint8Array> = {};
  for (const format of new Set(formats)) Object.assign(files, await makers[format]());
  return files;
}

/**
 * Runs a scene and makes files of it for other programs. It needs no permission, and writes
 * nothing.
 *
 * @param sim The scene to run.
 * @param formats `"vtk"` gives `run.pvd` and `vtk/frame_0000.vtu` onward, for ParaView; `"npz"`,
 * `run.npz`; `"csv"`, `observations.csv`; `"gif"`, `run.gif`; `"png"`, the last frame as `run.png`;
 * and `"stl"`, the shape at rest as `shape.stl`.
 * @param options The run's inputs, and how to draw it.
 * @returns Each file's bytes, by its name.
 * @throws {PliantError} If an option is wrong, or a file would be too large.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ball, exportRun, Simulator } from "@pliant/pliant";
 *
 * using sim = await Simulator.create({
 *   duration: 0.1,
 *   gravity: [0, -10],
 *   material: { youngsModulus: 10, density: 1 },
 *   parts: { stone: { shape: ball([0, 1], 0.1) } },
 * });
 * const files = await exportRun(sim, ["csv", "stl"]);
 * assert.match(new TextDecoder().decode(files["observations.csv"]), /^time,stone x,stone y,/);
 * ```
 */
export function exportRun(
  sim: Simulator,
  formats: readonly ExportFormat[],
  options: ExportOptions = {},
): Promise<Record<string, Uint8Array>> {
  return exportFiles(sim, formats, options);
}
