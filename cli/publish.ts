/** Writes a run's findings to its folder: its files, its report, and last its result. */

import { basename, dirname, join } from "node:path";
import type { Findings } from "../examples/task.ts";
import { renderReport } from "../report/page.ts";
import { prepareFolder, removeFile, REPORT, RESULT, resultJson, writeFile } from "./output.ts";

/**
 * Makes the folder of a numbered series of files, of which `name` is one. An earlier run's series
 * is removed, since it may have been longer.
 */
function prepareSeries(folder: string, name: string): void {
  const withoutNumber = (text: string): string => text.replace(/\d/g, "0");
  prepareFolder(folder);
  for (const old of [...Deno.readDirSync(folder)]) {
    if (withoutNumber(old.name) === withoutNumber(name)) removeFile(folder, old.name);
  }
}

/** Writes `files` and then the result, whose text it returns. */
function writeAll(folder: string, files: Required<Findings>["files"], result: object): string {
  const resultText = resultJson({ ...result, folder, files: Object.keys(files) });
  const prepared = new Set([join(folder)]);
  removeFile(folder, RESULT);
  for (const [name, content] of Object.entries(files)) {
    const inner = join(folder, dirname(name));
    if (!prepared.has(inner)) prepareSeries(inner, basename(name));
    prepared.add(inner);
    writeFile(inner, basename(name), content);
  }
  writeFile(folder, RESULT, resultText);
  return resultText;
}

/**
 * Returns the text of result.json, and the names of the other files. The old result is removed
 * first and the new one is written last, so the files that a result lists are whole and its own.
 */
export async function publish(
  folder: string,
  { report, result, files = {} }: Findings,
): Promise<{ names: string[]; resultText: string }> {
  let page: string;
  try {
    page = await renderReport(report);
  } catch (error) {
    // A long optimisation must not be lost because its report cannot be drawn.
    writeAll(folder, files, result);
    removeFile(folder, REPORT);
    throw error;
  }
  const all = { ...files, [REPORT]: page };
  return { names: Object.keys(all), resultText: writeAll(folder, all, result) };
}
