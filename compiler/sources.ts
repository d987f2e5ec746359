/** Joins WGSL files into one source, and traces a line of that source back to its file. */

import { PliantError } from "../common/errors.ts";

export function joinFiles(files: Record<string, string>): string {
  return Object.values(files).join("\n");
}

/** Where a line of the joined source came from. Lines past the end count as the last line. */
function locate(
  files: Record<string, string>,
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
export function citeLine(files: Record<string, string>, joinedLine: number): string {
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
  constructor(files: Record<string, string>, joinedLine: number, problem: string) {
    super(`WGSL error at ${citeLine(files, joinedLine)}\n${problem}`);
    const { file, line } = locate(files, joinedLine);
    this.file = file;
    this.line = line;
    this.problem = problem;
  }
}
