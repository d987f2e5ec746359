/** What long commands share: progress and Ctrl-C while they work, and a summary when they end. */

import type { Task } from "../examples/task.ts";
import { tableText } from "../report/table.ts";
import type { Report } from "../report/types.ts";
import { watchInterrupts } from "./interrupt.ts";
import { openProgress } from "./progress.ts";

/** The link between some work and the terminal. */
export type Link = Pick<Task, "signal" | "log" | "progress">;

/** Does `work` with progress shown. Returns nothing if Ctrl-C came before it had any findings. */
export async function withProgress<T>(
  work: (link: Link) => Promise<T>,
): Promise<{ findings: T; interrupted: boolean } | undefined> {
  const { log, progress, close } = await openProgress();
  using interrupts = watchInterrupts(log);
  const { signal } = interrupts;
  try {
    return { findings: await work({ signal, log, progress }), interrupted: signal.aborted };
  } catch (error) {
    if (!signal.aborted || error !== signal.reason) throw error;
    log("There was nothing to save yet.");
  } finally {
    close();
  }
}

/** Prints a report's tables, and the files that were written. */
export function printFindings(report: Report, paths: readonly string[]): void {
  for (const section of report.sections) {
    if (section.type === "table") console.log("%s", `${tableText(section)}\n`);
  }
  for (const path of paths) console.log("Wrote %s", path);
}
