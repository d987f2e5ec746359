/** The flags of everything that runs a scene: `simulate`, `optimize`, `inspect` and the examples. */

import { quoted } from "../common/errors.ts";
import { type ExportFormat, FORMATS } from "../formats/export/files.ts";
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

/** What to do with a checkpoint that is in the folder. `"new"` means that no flag says. */
export type CheckpointMode = "resume" | "restart" | "new";

/** What the flags ask for, checked. */
export interface RunSettings {
  folder: string;
  set: [path: string, value: unknown][];
  options: SimulatorOptions;
  seed?: number;
  json: boolean;
  formats: ExportFormat[];
  frames: number;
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

/** What `parseFlags` gives for any of the three tables above. */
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
    iterations: flags.integerFlag("iterations", values.iterations, 1),
    mode: resume ? "resume" : restart ? "restart" : "new",
  };
}
