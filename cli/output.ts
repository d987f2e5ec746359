/** Writing a command's files. */

import { rmSync } from "node:fs";
import { join } from "node:path";
import { PliantError, quoted } from "../common/errors.ts";

/** The name of the file of results. */
export const RESULT = "result.json";
/** The name of the page. */
export const REPORT = "report.html";

/** A file or folder that cannot be written. The fault is never the scene's. */
export class WriteError extends PliantError {}

/** Runs `action`, and turns a refusal by the file system into a message with a cure. */
function writing(path: string, action: () => void): void {
  try {
    action();
  } catch (cause) {
    if (cause instanceof Deno.errors.NotCapable) throw cause;
    const reason = cause instanceof Deno.errors.AlreadyExists
      ? "a file is in the way"
      : (cause as Error).message.replace(/ \(os error .*/s, "").toLowerCase();
    throw new WriteError(
      `Cannot write to ${quoted([path])}: ${reason}. Choose another folder with --out.`,
      { cause },
    );
  }
}

function temporaryPath(folder: string, name: string): string {
  return join(folder, `.${name}.${Deno.pid}.tmp`);
}

/** Removes a file of the folder, if it is there. */
export function removeFile(folder: string, name: string): void {
  const path = join(folder, name);
  writing(path, () => rmSync(path, { force: true }));
}

/**
 * Makes the folder and proves that it can be written to, so that no run is wasted. Removes the
 * temporary files that a killed run left.
 */
export function prepareFolder(folder: string): void {
  writing(folder, () => {
    Deno.mkdirSync(folder, { recursive: true });
    Deno.createSync(temporaryPath(folder, RESULT)).close();
    for (const { name, isDirectory } of [...Deno.readDirSync(folder)]) {
      if (!isDirectory && /^\..+\.\w+\.\d+\.tmp$/.test(name)) {
        rmSync(join(folder, name), { force: true });
      }
      if (isDirectory && [RESULT, REPORT].includes(name)) throw new Error(`${name} is a folder`);
    }
  });
}

/**
 * Writes a file whole or not at all, and returns its path. It is synchronous so that a second
 * Ctrl-C cannot leave the temporary file behind.
 */
export function writeFile(folder: string, name: string, content: string | Uint8Array): string {
  const path = join(folder, name);
  const temporary = temporaryPath(folder, name);
  writing(path, () => {
    Deno.createSync(temporary).close();
    try {
      Deno.writeFileSync(
        temporary,
        typeof content === "string" ? new TextEncoder().encode(content) : content,
      );
      Deno.renameSync(temporary, path);
    } catch (error) {
      Deno.removeSync(temporary);
      throw error;
    }
  });
  return path;
}

/** Refuses a name for an example's file that would leave the folder, or replace the runner's files. */
export function checkFileName(name: string): void {
  if (/[/\\]|^\.*$/.test(name) || [RESULT, REPORT].includes(name)) {
    throw new PliantError(
      `An example cannot write ${quoted([name])}. ` +
        `Use a file name with no folder, other than ${RESULT} and ${REPORT}.`,
    );
  }
}

/** The text of result.json. Typed arrays become lists; NaN and infinities are refused. */
export function resultJson(result: object): string {
  const paths = new Map<unknown, string>();
  function replace(this: unknown, key: string, given: unknown): unknown {
    const value = ArrayBuffer.isView(given) ? Array.from(given as Float64Array) : given;
    const parent = paths.get(this);
    const path = Array.isArray(this) ? `${parent}[${key}]` : parent ? `${parent}.${key}` : key;
    // JSON.stringify would write null for either of these.
    if (typeof value === "number" ? !isFinite(value) : value === undefined && Array.isArray(this)) {
      throw new PliantError(
        `Cannot write ${RESULT}: ${path} is ${value}, which JSON cannot hold. ` +
          "The example must give a finite number there, or leave it out.",
      );
    }
    if (typeof value === "object") paths.set(value, path);
    return value;
  }
  const text = JSON.stringify({ version: 1, ...result }, replace, 2);
  // Put each list of numbers on one line. No string matches, as none holds a raw line break.
  const oneLine = (list: string): string => list.replace(/\s/g, "").replaceAll(",", ", ");
  return `${text.replace(/\[\n[-+\d.e,\s]*\]/g, oneLine)}\n`;
}
