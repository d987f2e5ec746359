/** Reading flags, and the flags that every command which simulates shares. */

import { parseArgs, type ParseArgsOptionsConfig } from "node:util";
import { quoted } from "../scene/errors.ts";
import { UsageError } from "./main.ts";

/** The flags that `simulatorOptions` reads, for `parseFlags`. */
export const SIMULATOR_FLAGS = {
  backend: { type: "string" },
  precision: { type: "string" },
  threads: { type: "string" },
} as const;

/** The help lines of `SIMULATOR_FLAGS`. Descriptions start in column 23. */
export const SIMULATOR_HELP: string = `\
  --backend NAME      auto, cpu or webgpu (default: auto)
  --precision NAME    f32 or f64; f64 runs on the CPU
  --threads N         the threads that share one run on the CPU`;

/** The options of a simulator that flags can set. */
export interface SimulatorChoices {
  backend?: "auto" | "cpu" | "webgpu";
  precision?: "f32" | "f64";
  threads?: number;
}

/** Node's `parseArgs`, with positional arguments allowed and mistakes thrown as `UsageError`. */
export function parseFlags<const T extends ParseArgsOptionsConfig>(
  args: readonly string[],
  options: T,
): ReturnType<typeof parseArgs<{ options: T; allowPositionals: true }>> {
  try {
    return parseArgs({ args: [...args], options, allowPositionals: true });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith("ERR_PARSE_ARGS_")) throw error;
    if (code === "ERR_PARSE_ARGS_UNKNOWN_OPTION") {
      // Node goes on to explain `--`, which is seldom the cure.
      const known = Object.keys(options).map((name) => `--${name}`).join(", ");
      throw new UsageError(`${message.split(". To specify")[0]}. The options are ${known}.`);
    }
    throw new UsageError(`${message.replaceAll("\n", " ").replace(/\.$/, "")}. See --help.`);
  }
}

/** Reads the value of `--flag` as a whole number of at least `least`, if it was given. */
export function integerFlag(
  flag: string,
  text: string | undefined,
  least: number,
): number | undefined {
  if (text === undefined) return undefined;
  const value = Number(text);
  if (/^\d+$/.test(text) && Number.isSafeInteger(value) && value >= least) return value;
  throw new UsageError(
    `--${flag} must be a whole number, ${least} or more, not ${quoted([text])}.`,
  );
}

function choiceFlag<const T extends string>(
  flag: string,
  text: string | undefined,
  choices: readonly T[],
): T | undefined {
  const choice = choices.find((choice) => choice === text);
  if (choice !== undefined || text === undefined) return choice;
  throw new UsageError(`--${flag} must be one of ${choices.join(", ")}, not ${quoted([text])}.`);
}

/** Checks the values of `SIMULATOR_FLAGS`. A flag that was not given is left out. */
export function simulatorOptions(
  values: { backend?: string; precision?: string; threads?: string },
): SimulatorChoices {
  const backend = choiceFlag("backend", values.backend, ["auto", "cpu", "webgpu"]);
  const precision = choiceFlag("precision", values.precision, ["f32", "f64"]);
  const threads = integerFlag("threads", values.threads, 1);
  return { ...backend && { backend }, ...precision && { precision }, ...threads && { threads } };
}
