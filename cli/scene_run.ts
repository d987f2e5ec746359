/** The steps that every command on a scene takes: opening it, and publishing what was found. */

import { basename, dirname, join } from "node:path";
import { count } from "../common/errors.ts";
import { checkExport } from "../formats/export/files.ts";
import type { Document } from "../formats/scene/document.ts";
import { renderReport } from "../report/page.ts";
import type { Report } from "../report/types.ts";
import { Simulator } from "../simulator/simulator.ts";
import { INTERRUPTED } from "./interrupt.ts";
import { prepareFolder, removeFile, REPORT, RESULT, resultJson, writeFile } from "./output.ts";
import type { Request } from "./scene_flags.ts";
import { type Link, printFindings, withProgress } from "./terminal.ts";

/** A scene that is ready to run. */
export interface Job extends Link {
  request: Request;
  document: Document;
  sim: Simulator;
  /** Tells the user, and adds to the result's `warnings`. */
  warn(text: string): void;
}

export interface Findings {
  report: Report;
  result: object;
  /** The other files, by name. */
  files?: Iterable<readonly [name: string, content: string | Uint8Array]>;
  /** Called once everything is written. */
  published?(): void;
  exitCode?: number;
}

/** Readies the folder of a numbered series such as `name`, and removes what an earlier run put there. */
function prepareSeries(folder: string, name: string): void {
  const form = (text: string): string => text.replace(/\d/g, "0");
  prepareFolder(folder);
  for (const old of [...Deno.readDirSync(folder)]) {
    if (form(old.name) === form(name)) removeFile(folder, old.name);
  }
}

/** The result goes last, so that where it is found, the files beside it are whole and its own. */
async function publish(
  { folder, json }: Request,
  { report, result, files = [] }: Findings,
): Promise<void> {
  const page = await renderReport(report);
  const names: string[] = [];
  const prepared = new Set([join(folder)]);
  removeFile(folder, RESULT);
  for (const [name, content] of [...files, [REPORT, page] as const]) {
    const inner = join(folder, dirname(name));
    if (!prepared.has(inner)) prepareSeries(inner, basename(name));
    prepared.add(inner);
    writeFile(inner, basename(name), content);
    names.push(name);
  }
  const text = resultJson({ ...result, folder, files: names });
  writeFile(folder, RESULT, text);
  if (json) return console.log("%s", JSON.stringify(JSON.parse(text)));
  const shown = new Set(names.map((name) => name.replace(/\/.*/, "/")));
  printFindings(report, [...shown, RESULT].map((name) => join(folder, name)));
}

/** Makes the document's simulator, does `work` with it, and publishes. Returns the exit code. */
export async function runScene(
  request: Request,
  document: Document,
  work: (job: Job) => Promise<Findings>,
): Promise<number> {
  const { scene, locate } = document;
  const { seed } = request;
  const warnings: string[] = [];
  if (seed !== undefined && scene.controller?.type === "feedback") {
    scene.controller = { ...scene.controller, seed };
  }
  try {
    using sim = await Simulator.create(scene, request.options);
    const { dim, dt, steps, device, volumes: { length: particles } } = sim;
    checkExport(sim, request.formats, { frames: request.frames });
    prepareFolder(request.folder);
    const done = await withProgress((link) => {
      const warn = (text: string): void => {
        warnings.push(text);
        link.log(`warning: ${text}`);
      };
      sim.warnings.forEach((text) => warn(text));
      link.log(`${count(particles)} particles, on ${device}.`);
      return work({ ...link, request, document, sim, warn });
    });
    if (!done) {
      const stopped = { version: 1, error: "Interrupted.", exitCode: INTERRUPTED };
      if (request.json) console.log(JSON.stringify(stopped));
      return INTERRUPTED;
    }
    const { findings, interrupted } = done;
    const { report } = findings;
    const result = {
      file: request.file,
      ...{ device, dim, particles, dt, steps },
      ...findings.result,
      ...interrupted && { interrupted },
      warnings,
    };
    const text = [report.text, ...warnings.map((line) => `Warning: ${line}`)].filter(Boolean).join(
      " ",
    );
    await publish(request, { ...findings, result, report: { ...report, text } });
    findings.published?.();
    return interrupted ? INTERRUPTED : findings.exitCode ?? 0;
  } catch (error) {
    throw locate(error);
  }
}
