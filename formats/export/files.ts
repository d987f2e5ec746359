/**
 * Exports a run as files for other programs. To add a format, write its encoder in a file of its
 * own, add its name to `ExportFormat`, and give it an entry in `EXPORTERS`.
 */

import {
  checkOptions,
  choice,
  list,
  optional,
  parse,
  positive,
  whole,
} from "../../common/checks.ts";
import { DISPLAY_UNITS, type DisplayUnits } from "../../common/display_units.ts";
import { PliantError, quoted } from "../../common/errors.ts";
import { isFilling } from "../../model/actuators.ts";
import { type InputChanges, mergeInputs } from "../../model/inputs.ts";
import type { Inputs, MeshedModel, Model } from "../../model/model.ts";
import { LOOK } from "../../picture/look.ts";
import type { Look } from "../../picture/types.ts";
import { recordedOutcome } from "../../simulator/record.ts";
import type { Recording } from "../../simulator/recording.ts";
import { checkSimulator, modelOf, type Simulator } from "../../simulator/simulator.ts";
import { inpOf } from "./inp.ts";
import { checkSize, EXPORT_LIMITS } from "./limits.ts";
import { npzOf } from "./npz.ts";
import { csvOf, type Observations, observationsOf } from "./observations.ts";
import { DEFAULT_SIZE } from "./painter.ts";
import { gifOf, type PictureOptions, pngOf } from "./pictures.ts";
import { stlFiles, type StlOptions } from "./stl.ts";
import { vtkOf } from "./vtk.ts";

/** A kind of file that `exportRun` makes. */
export type ExportFormat = "vtk" | "npz" | "csv" | "gif" | "png" | "stl" | "inp";

/** What `exportRun` runs, and how it draws it. */
export interface ExportOptions extends Look {
  /** Changes to the scene's inputs, such as an optimum's `inputs`. */
  inputs?: InputChanges;
  /** The snapshots in VTK, NumPy and GIF files. Default 81. */
  frames?: number;
  /** The longer side of a GIF or PNG, in pixels. Default 640. */
  size?: number;
  /** The units of a picture's legend, which it has if `colour` is a quantity. Without them it shows the scene's own numbers. */
  units?: DisplayUnits;
  /**
   * Parts to leave out of the STL, GIF and PNG. By default, pictures show every part, and the STL
   * leaves out the fillings of pneumatic and hydraulic cavities.
   */
  without?: readonly string[];
  /** How far the STL of a 2D robot is extruded. Default: a fifth of its shorter side. */
  thickness?: number;
}

/** The counts that decide how large the files will be. They are known before the run. */
interface ExportSizes {
  frames: number;
  particles: number;
  /** Rows × columns of the observations. */
  observedValues: number;
  /** The longer side of a picture, in pixels. */
  side: number;
}

/** The recorded run that files are made from, and the options for drawing it. */
interface ExportedRun {
  recording: Recording;
  /** Tabulates the run at every step. */
  observations(): Observations;
  picture: PictureOptions;
  stl: StlOptions;
  model: Model;
  inputs: Inputs;
  /** Says what a file leaves out. */
  warn(text: string): void;
}

/** How one format is exported. */
interface Exporter {
  /**
   * What the recording must hold: the first and last frames, all the frames that were asked for, or
   * all of those with their velocity and stress fields.
   */
  needs: "ends" | "frames" | "fields";
  /** Each refuses a file that would be too large. */
  checks: ((sizes: ExportSizes) => void)[];
  /** Returns each file's bytes, by its name. */
  make(run: ExportedRun): Record<string, Uint8Array> | Promise<Record<string, Uint8Array>>;
}

const EXPORTERS: Record<ExportFormat, Exporter> = {
  vtk: {
    needs: "fields",
    checks: [checkParticleFrames],
    make: (run) => vtkOf(run.recording),
  },
  npz: {
    needs: "fields",
    checks: [checkParticleFrames, checkObservedValues],
    make: async (run) => ({ "run.npz": await npzOf(run.recording, run.observations()) }),
  },
  csv: {
    needs: "ends",
    checks: [checkObservedValues],
    make: (run) => ({ "observations.csv": csvOf(run.observations()) }),
  },
  gif: {
    needs: "frames",
    checks: [checkGifPixels],
    make: async (run) => ({ "run.gif": await gifOf(run.recording, run.picture) }),
  },
  png: {
    needs: "ends",
    checks: [],
    make: async (run) => ({ "run.png": await pngOf(run.recording, { ...run.picture, frame: -1 }) }),
  },
  stl: {
    needs: "ends",
    checks: [],
    make: (run) => stlFiles(run.model, run.inputs, run.recording, run.stl),
  },
  inp: {
    needs: "ends",
    checks: [],
    make({ model, inputs, recording, warn }): Record<string, Uint8Array> {
      const { signals, steps } = recordedOutcome(recording);
      const last = signals.subarray((steps - 1) * model.channels.length);
      const { bytes, omitted } = inpOf(model as MeshedModel, inputs, last);
      if (omitted.length > 0) warn(`model.inp differs from the scene. ${omitted.join(". ")}.`);
      return { "model.inp": bytes };
    },
  },
};

export const FORMATS = Object.keys(EXPORTERS) as readonly ExportFormat[];

function checkParticleFrames({ frames, particles }: ExportSizes): void {
  const cure = "Use fewer frames or particles";
  checkSize("frames × particles", frames * particles, EXPORT_LIMITS.particleFrames, cure);
}

function checkObservedValues({ observedValues }: ExportSizes): void {
  checkSize(
    "observed values",
    observedValues,
    EXPORT_LIMITS.cells,
    "Use fewer steps, parts or markers",
  );
}

function checkGifPixels({ frames, side }: ExportSizes): void {
  const cure = "Use fewer frames or a smaller size";
  checkSize("frames × size² in a GIF", frames * side ** 2, EXPORT_LIMITS.pixels, cure);
}

/** Refuses an export that is wrong or too large. It is quick, so call it before a long run. */
export function checkExport(
  sim: Simulator,
  formats: readonly ExportFormat[],
  options: ExportOptions = {},
): void {
  checkSimulator(sim);
  const { dim, steps, parts, markers, channels, volumes } = sim;
  parse("formats", list(choice(...FORMATS as [string, ...string[]])), formats);
  checkOptions("options", options, {
    inputs: optional,
    frames: whole(2, 10_000),
    size: whole(32, EXPORT_LIMITS.side),
    without: list(choice(...parts.map(({ name }) => name) as [string, ...string[]])),
    thickness: positive,
    units: DISPLAY_UNITS,
    ...LOOK,
  });
  if (dim === 2 && (options.cut || options.camera)) {
    throw new PliantError(
      "A 2D scene is seen whole, from the front. Leave out the cut and the camera.",
    );
  }
  if (formats.includes("inp") && sim.solver !== "fem") {
    throw new PliantError('An "inp" file needs elements. Give the scene the solver "fem".');
  }
  const { size = DEFAULT_SIZE, without = [] } = options;
  const frames = Math.min(options.frames ?? 81, steps + 1);
  if (parts.every(({ name, count }) => count === 0 || without.includes(name))) {
    const kind = sim.solver === "fem" ? "solid part" : "part";
    throw new PliantError(
      `options.without: ${quoted(without)} is every ${kind}. Keep at least one.`,
    );
  }
  const columns = 1 + 2 * dim * (parts.length + markers.length) + channels.length +
    sim.model.readouts.length;
  const observedValues = (steps + 1) * columns;
  const sizes = { frames, particles: volumes.length, observedValues, side: size };
  for (const format of FORMATS.filter((each) => formats.includes(each))) {
    for (const check of EXPORTERS[format].checks) check(sizes);
  }
}

/** Whether the formats need a recording made with `{ fields: true }`. */
export function needsFields(formats: readonly ExportFormat[]): boolean {
  return formats.some((format) => EXPORTERS[format].needs === "fields");
}

/** The parts that stand for the fluid in a cavity, unless the robot is nothing else. */
function fillings(sim: Simulator): string[] {
  const { parts } = sim.model;
  const fluid = parts.filter(isFilling);
  return fluid.length < parts.length ? fluid.map(({ name }) => name) : [];
}

/**
 * Returns the files of the chosen formats, by name. VTK's frames are in a folder, as in
 * `vtk/frame_0000.vtu`, which the caller must make. To avoid running the scene again, pass as
 * `recorded` what `sim.record` gave for these inputs, with fields if the formats need them.
 */
export async function exportFiles(
  sim: Simulator,
  formats: readonly ExportFormat[],
  options: ExportOptions = {},
  recorded?: Recording,
  warn: (text: string) => void = () => {},
): Promise<Record<string, Uint8Array>> {
  checkExport(sim, formats, options);
  if (formats.length === 0) return {};
  const { inputs = {}, frames, without, thickness, ...look } = options;
  const target = Array.from(inputs.target ?? sim.inputs().target);
  const endsOnly = formats.every((format) => EXPORTERS[format].needs === "ends");
  const recording = recorded ??
    await sim.record(inputs, endsOnly ? 2 : frames, { fields: needsFields(formats) });
  const run: ExportedRun = {
    recording,
    observations: () => observationsOf(sim, recordedOutcome(recording)),
    // A scene without a target has it at the origin, where it is not drawn.
    picture: { ...look, without, target: target.some(Boolean) ? target : undefined },
    stl: { without: without ?? fillings(sim), thickness },
    model: modelOf(sim),
    inputs: mergeInputs(sim.model, sim.inputs(), inputs),
    warn,
  };
  const files: Record<string, Uint8Array> = {};
  for (const format of new Set(formats)) Object.assign(files, await EXPORTERS[format].make(run));
  return files;
}

/**
 * Runs a scene and makes files of it for other programs. It needs no permission, and writes
 * nothing.
 *
 * @param sim The scene to run.
 * @param formats `"vtk"` gives `run.pvd` and `vtk/frame_0000.vtu` onward, for ParaView; `"npz"`,
 * `run.npz`; `"csv"`, `observations.csv`; `"gif"`, `run.gif`; `"png"`, the last frame as `run.png`;
 * `"stl"`, the shape at rest as `shape.stl`; and `"inp"`, a static step for Abaqus or CalculiX as
 * `model.inp`.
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
