/** The summary that a command prints when it ends. */

import { tableText } from "../report/table.ts";
import type { Report } from "../report/types.ts";

/** Prints a report's tables, and the files that were written. */
export function printFindings(report: Report, paths: readonly string[]): void {
  for (const section of report.sections) {
    if (section.type === "table") console.log("%s", `${tableText(section)}\n`);
  }
  for (const path of paths) console.log("Wrote %s", path);
}
