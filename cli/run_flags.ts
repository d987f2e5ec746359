/** The flags of everything that runs a scene: `simulate`, `optimize`, `inspect` and the examples. */

import { quoted } from "../common/errors.ts";
import { type ExportFormat, FORMATS } from "../formats/export/files.ts";
import { DEFAULT_SIZE } from "../formats/export/painter.ts";
import { COLOURS, CUTS } from "../picture/look.ts";
import type { CameraAngles, Look } from "../picture/types.ts";
import type { SimulatorOptions } from "../simulator/simulator.ts";
import * as flags from "./flags.ts";
import { UsageError } from "./main.ts";
import { REPORT, RESULT } from "./output.ts";

export const DEFAULT_FRAMES = 41;

/** The flags that every run takes. */
export const COMMON_FLAGS = {
  out: {
    type: "string",
    value: "DIR",
    help: `where to write ${RESULT} and ${REPORT} (default: out/NAME/COMMAND)`,
  },
  set: {
    type: "string",
    multiple: true,
    value: "PATH=VALUE",
    help: 'replace a value of the scene, as in material.youngsModulus="20 kPa"',
  },
  ...flags.SIMULATOR_FLAGS,
  memory: {
    type: "string",
    value: "SIZE",
    help: "the most that runs and gradients may take, such as 500MB or 2GB",
  },
  seed: {
    type: "string",
    value: "N",
    help: "the seed of a batch's targets and of a controller's first weights",
  },
  json: { type: "boolean", help: "print the result, or the error, as one JSON object" },
  help: { type: "boolean", short: "h", help: "show this help" },
} as const;

/** The azimuth and the elevation of each camera that has a name. */
const CAMERAS = new Map([["front", "0,0"], ["side", "90,0"], ["back", "180,0"], ["top", "0,90"]]);

/** The flags that say how a robot is shown. */
export const LOOK_FLAGS = {
  colour: { type: "string", value: "NAME", help: `by ${COLOURS.join(", ")}` },
  cut: { type: "string", value: "AXIS", help: "cut away half of a 3D robot, in x, y or z" },
  camera: {
    type: "string",
    value: "AZ,EL",
    help: `its azimuth and elevation in degrees, or ${[...CAMERAS.keys()].join(", ")}`,
  },
} as const;

/** The flags of a run that can be exported. */
export const EXPORT_FLAGS = {
  export: {
    type: "string",
    multiple: true,
    value: "LIST",
    help: `also write these, with commas between: ${FORMATS.join(", ")}`,
  },
  frames: {
    type: "string",
    value: "N",
    help: `the snapshots in the report and the exports (default: ${DEFAULT_FRAMES})`,
  },
  size: {
    type: "string",
    value: "N",
    help: `the longer side of a GIF or PNG, in pixels (default: ${DEFAULT_SIZE})`,
  },
  ...LOOK_FLAGS,
  ...COMMON_FLAGS,
} as const;

/** The flags of a run that optimises, and can be exported. */
export const OPTIMIZE_FLAGS = {
  iterations: {
    type: "string",
    value: "N",
    help: "the most iterations of any one optimisation, counting those before --resume",
  },
  resume: { type: "boolean", help: "go on from the folder's checkpoint, if it has one" },
  restart: { type: "boolean", help: "discard an unfinished checkpoint" },
  ...EXPORT_FLAGS,
} as const;

/** What to do with a checkpoint that is in the folder. `"new"` means that no flag says. `"either"` resumes an unfinished one of the same problem, and discards any other. */
export type CheckpointMode = "resume" | "restart" | "new" | "either";

/** What the flags ask for, checked. */
export interface RunSettings {
  folder: string;
  set: [path: string, value: unknown][];
  options: SimulatorOptions;
  seed?: number;
  json: boolean;
  formats: ExportFormat[];
  frames: number;
  size?: number;
  look: Look;
  /** Ends the work as Ctrl-C does. */
  stop?: AbortSignal;
  iterations?: number;
  mode: CheckpointMode;
}

/** Reads one `--set`. A value that is not JSON is text, so that `20 kPa` needs no inner quotes. */
function parseChange(text: string): [string, unknown] {
  const [, path, value] = /^((?:\["[^"]*"\]|[^=])+)=(.+)$/s.exec(text) ?? [];
  if (!path) throw new UsageError(`--set must be PATH=VALUE, not ${quoted([text])}.`);
  try {
    return [path.trim(), JSON.parse(value)];
  } catch {
    if (!/^\s*[[{"]/.test(value)) return [path.trim(), value];
    throw new UsageError(`--set ${path}: ${quoted([value])} is not JSON. Put it in single quotes.`);
  }
}

function cameraFlag(text: string | undefined): CameraAngles | undefined {
  if (text === undefined) return undefined;
  const angles = (CAMERAS.get(text) ?? text).split(",").map((each) =>
    each.trim() ? Number(each) : NaN
  );
  const [azimuth, elevation] = angles;
  if (angles.length === 2 && isFinite(azimuth) && Math.abs(elevation) <= 90) {
    return { azimuth, elevation };
  }
  throw new UsageError(
    `--camera must be an azimuth and an elevation from -90 to 90, such as 30,20, or one of ${
      [...CAMERAS.keys()].join(", ")
    }; not ${quoted([text])}.`,
  );
}

/** What `parseFlags` gives for any of the tables above. */
export type ParsedRunFlags = ReturnType<typeof flags.parseFlags<typeof OPTIMIZE_FLAGS>>;

/** Checks the flags' values. Without `--out`, the folder is out/`name`. */
export function settingsOf(values: ParsedRunFlags["values"], name: string): RunSettings {
  const { resume, restart } = values;
  if (resume && restart) throw new UsageError("Give --resume or --restart, not both.");
  const memoryBudget = flags.memoryFlag(values.memory);
  const formats = (values.export ?? []).flatMap((list) => list.split(","))
    .map((text) => flags.choiceFlag("export", text.trim().toLowerCase(), FORMATS)!);
  return {
    folder: flags.folderFlag(values.out, name),
    set: (values.set ?? []).map(parseChange),
    options: { ...flags.simulatorOptions(values), ...memoryBudget && { memoryBudget } },
    seed: flags.integerFlag("seed", values.seed, 0),
    json: values.json ?? false,
    formats: [...new Set(formats)],
    frames: flags.integerFlag("frames", values.frames, 2) ?? DEFAULT_FRAMES,
    size: flags.integerFlag("size", values.size, 32),
    look: {
      colour: flags.choiceFlag("colour", values.colour, COLOURS),
      cut: flags.choiceFlag("cut", values.cut, CUTS),
      camera: cameraFlag(values.camera),
    },
    iterations: flags.integerFlag("iterations", values.iterations, 1),
    mode: resume ? "resume" : restart ? "restart" : "new",
  };
}
