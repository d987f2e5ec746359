/** Reading flags, and the flags that every command which simulates shares. */

import { join } from "node:path";
import { parseArgs, type ParseArgsOptionsConfig } from "node:util";
import { didYouMean, quoted } from "../common/errors.ts";
import { UsageError } from "./main.ts";

/** A flag's entry in a table: what `parseFlags` needs, and its line of help. */
interface FlagEntry {
  short?: string;
  /** What stands for the flag's value in the help, such as DIR. */
  value?: string;
  help: string;
}

/** The help lines of a table of flags. `wording` replaces the descriptions of some. */
export function helpOf<Name extends string>(
  table: Record<Name, FlagEntry>,
  wording: Partial<Record<NoInfer<Name>, string>> = {},
): string {
  return Object.entries<FlagEntry>(table).map(([name, { short, value, help }]) => {
    const usage = [short && `-${short},`, `--${name}`, value].filter(Boolean).join(" ");
    return `  ${usage.padEnd(19)} ${wording[name as Name] ?? help}`;
  }).join("\n");
}

/** The flags that `simulatorOptions` reads. */
export const SIMULATOR_FLAGS = {
  backend: { type: "string", value: "NAME", help: "auto, cpu or webgpu (default: auto)" },
  precision: { type: "string", value: "NAME", help: "f32 or f64; f64 runs on the CPU" },
  threads: { type: "string", value: "N", help: "the threads that share one run on the CPU" },
} as const;

/** The help lines of `SIMULATOR_FLAGS`. Descriptions start in column 23. */
export const SIMULATOR_HELP: string = helpOf(SIMULATOR_FLAGS);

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
      const known = Object.keys(options).map((name) => `--${name}`);
      const cause = message.split(". To specify")[0];
      const hint = didYouMean(cause.split("'")[1] ?? "", known);
      throw new UsageError(`${cause}. The options are ${known.join(", ")}.${hint}`);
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

/** The folder that `--out` names, which is out/NAME by default. */
export function folderFlag(text: string | undefined, name: string): string {
  if (text === "") throw new UsageError("--out must name a folder, but it is empty.");
  return text ?? join("out", name);
}

/** Reads the value of `--memory`, such as "500MB" or "2 GiB", in bytes. A bare number is in MB. */
export function memoryFlag(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const [, digits, prefix = "m", binary] = /^(\d+\.?\d*)\s*(?:([kmg])(i?)b?)?$/i.exec(text) ?? [];
  const bytes = Number(digits) *
    (binary ? 1024 : 1000) ** (1 + "kmg".indexOf(prefix.toLowerCase()));
  if (bytes >= 1 && bytes <= Number.MAX_SAFE_INTEGER) return Math.round(bytes);
  throw new UsageError(`--memory must be a size such as 500MB or 2GB, not ${quoted([text])}.`);
}

/** Reads the value of `--flag` as one of `choices`, if it was given. */
export function choiceFlag<const T extends string>(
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
