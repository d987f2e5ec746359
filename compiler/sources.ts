/** Joins WGSL files into one source, and traces a line of that source back to its file. */

import { PliantError } from "../common/errors.ts";

/** WGSL by file name. Errors cite the name. */
export type WgslFiles = Record<string, string>;

/** Declares a WGSL constant for each value. `literal` writes one value. */
export function constants<T>(
  values: Record<string, T>,
  literal: (value: T) => string = String,
): string {
  const lines = Object.entries(values).map(([name, value]) => `const ${name} = ${literal(value)};`);
  return lines.join("\n");
}

export function joinFiles(files: WgslFiles): string {
  return Object.values(files).join("\n");
}

/** Where a line of the joined source came from. Lines past the end count as the last line. */
function locate(
  files: WgslFiles,
  joinedLine: number,
): { file: string; line: number; text: string } {
  let found = { file: "(no file)", line: 1, text: "" };
  let remaining = Math.max(joinedLine, 1);
  for (const [file, source] of Object.entries(files)) {
    const lines = source.split("\n");
    const line = Math.min(remaining, lines.length);
    found = { file, line, text: lines[line - 1].trim() };
    remaining -= lines.length;
    if (remaining <= 0) break;
  }
  return found;
}

/** Names the file and line that a line of the joined source came from, and quotes it. */
function citeLine(files: WgslFiles, joinedLine: number): string {
  const { file, line, text } = locate(files, joinedLine);
  return `${file}:${line}: ${text}`;
}

/** A mistake in WGSL source, or WGSL that is outside the subset that both back ends run. */
export class WgslError extends PliantError {
  /** The name of the file that holds the mistake. */
  readonly file: string;
  /** The line within that file, counted from 1. */
  readonly line: number;
  /** The cause and the cure, without the place. */
  readonly problem: string;

  /** `joinedLine` counts the lines of `joinFiles(files)`, as the nodes of a parsed module do. */
  constructor(files: WgslFiles, joinedLine: number, problem: string) {
    super(`WGSL error at ${citeLine(files, joinedLine)}\n${problem}`);
    const { file, line } = locate(files, joinedLine);
    this.file = file;
    this.line = line;
    this.problem = problem;
  }
}
