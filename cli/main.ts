/** How every command ends: what it prints when it fails, and its exit code. */

import { PliantError } from "../common/errors.ts";

/** A mistake on the command line. Its message names the cause and the cure. */
export class UsageError extends Error {
  /** The class's name. */
  override name = "UsageError";
}

/**
 * Runs a command and sets the exit code to what it returns, or 0. A user's mistake is printed as
 * one message, with exit code 2 for a `UsageError` and 1 otherwise. Any other error is a bug, and
 * keeps its stack trace. With `json`, a failure is also printed on stdout, as an object.
 */
export async function runCommand(
  body: () => Promise<number | void>,
  { json = false }: { json?: boolean } = {},
): Promise<void> {
  try {
    Deno.exitCode = (await body()) ?? 0;
  } catch (error) {
    const isUserMistake = error instanceof UsageError || error instanceof PliantError ||
      error instanceof Deno.errors.NotCapable;
    console.error("error:", isUserMistake ? error.message : error);
    const exitCode = error instanceof UsageError ? 2 : 1;
    if (json) {
      const { message = String(error), file, line } = Object(error);
      console.log("%s", JSON.stringify({ version: 1, error: message, file, line, exitCode }));
    }
    // Whatever the failed work left running must not keep the process alive.
    Deno.exit(exitCode);
  }
}
