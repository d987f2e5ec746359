/** What the command line hands to an example, and what it gets back. */

import type { Report, SimulatorOptions } from "../mod.ts";

/** The flags of an example's task, and its link to the terminal. */
export interface Task {
  /** From `--backend`, `--precision` and `--threads`: pass it to `Simulator.create`. */
  options: SimulatorOptions;
  /** From `--iterations`: the most iterations that any one search may take. */
  iterations?: number;
  /** From `--seed`; 1 if left out. */
  seed: number;
  /** Aborted by Ctrl-C. The example then returns the best that it has. */
  signal: AbortSignal;
  /** Prints a line above the progress bar. */
  log(line: string): void;
  /** Moves the progress bar. `total` may change from call to call. */
  progress(done: number, total: number, status: string): void;
}

/** What an example found. */
export interface Findings {
  /** Written as report.html. Its tables are also printed. */
  report: Report;
  /** Written as result.json, after `"version": 1`. */
  result: Record<string, unknown>;
  /** Any other files to write, by name. */
  files?: Record<string, string>;
}

/** Cuts a flat array into rows of `width`. */
export function rowsOf(values: Float64Array, width: number): number[][] {
  const length = values.length / width;
  return Array.from({ length }, (_, row) => [...values.subarray(row * width, (row + 1) * width)]);
}
