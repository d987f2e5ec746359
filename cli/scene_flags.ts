/** The command line that `simulate`, `optimize` and `inspect` share. */

import { parse } from "node:path";
import { quoted } from "../common/errors.ts";
import { type ExportFormat, FORMATS } from "../formats/export/files.ts";
import type { SimulatorOptions } from "../simulator/simulator.ts";
import * as flags from "./flags.ts";
import { UsageError } from "./main.ts";
import { REPORT, RESULT } from "./output.ts";

export const SCENE_FLAGS = {
  ...flags.SIMULATOR_FLAGS,
  out: { type: "string" },
  set: { type: "string", multiple: true },
  memory: { type: "string" },
  seed: { type: "string" },
  json: { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

export const SCENE_HELP: string = `\
  --out DIR           where to write ${RESULT} and ${REPORT} (default: out/NAME/COMMAND)
  --set PATH=VALUE    replace a value of the file, as in material.youngsModulus="20 kPa"
${flags.SIMULATOR_HELP}
  --memory SIZE       the most that runs and gradients may take, such as 500MB or 2GB
  --seed N            the seed of a batch's targets and of a controller's first weights
  --json              print the result, or the error, as one JSON object
  -h, --help          show this help`;

export const EXPORT_FLAGS = {
  export: { type: "string", multiple: true },
  frames: { type: "string" },
} as const;

export const EXPORT_HELP: string = `\
  --export LIST       also write these, with commas between: ${FORMATS.join(", ")}
  --frames N          the snapshots in the report and the exports (default: 41)`;

/** What the flags ask for. */
export interface Request {
  file: string;
  /** The file's name, without its folder and its extension. */
  name: string;
  folder: string;
  set: [path: string, value: unknown][];
  options: SimulatorOptions;
  seed?: number;
  json: boolean;
  formats: ExportFormat[];
  frames: number;
}

/** A value that is not JSON is text, so that a quantity needs no quotes of its own. */
function change(text: string): [string, unknown] {
  const [, path, value] = /^((?:\["[^"]*"\]|[^=])+)=(.+)$/s.exec(text) ?? [];
  if (!path) throw new UsageError(`--set must be PATH=VALUE, not ${quoted([text])}.`);
  try {
    return [path.trim(), JSON.parse(value)];
  } catch {
    if (!/^\s*[[{"]/.test(value)) return [path.trim(), value];
    throw new UsageError(`--set ${path}: ${quoted([value])} is not JSON. Put it in single quotes.`);
  }
}

type Parsed = ReturnType<typeof flags.parseFlags<typeof SCENE_FLAGS & typeof EXPORT_FLAGS>>;

/** Checks what `parseFlags` read for `command`, which takes one file. */
export function requestOf(command: string, { values, positionals }: Parsed): Request {
  const [file, ...extra] = positionals;
  if (!file) throw new UsageError(`No file was named. Try "pliant ${command} --help".`);
  if (extra.length > 0) {
    throw new UsageError(
      `Unexpected ${
        quoted(extra)
      }: ${command} takes one file. Put quotes around a value with a space in it.`,
    );
  }
  const { name } = parse(file);
  const memoryBudget = flags.memoryFlag(values.memory);
  const formats = (values.export ?? []).flatMap((list) => list.split(","))
    .map((text) => flags.choiceFlag("export", text.trim().toLowerCase(), FORMATS)!);
  return {
    file,
    name,
    folder: flags.folderFlag(values.out, `${name}/${command}`),
    set: (values.set ?? []).map(change),
    options: { ...flags.simulatorOptions(values), ...memoryBudget && { memoryBudget } },
    seed: flags.integerFlag("seed", values.seed, 0),
    json: values.json ?? false,
    formats: [...new Set(formats)],
    frames: flags.integerFlag("frames", values.frames, 2) ?? 41,
  };
}
