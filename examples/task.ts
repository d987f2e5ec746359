/** What the command line hands to an example, and what it gets back. */

import type { OptimizeOptions, Optimum, Report, Section, SimulatorOptions } from "../mod.ts";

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
export function rowsOf(values: Float64Array | number[], width: number): number[][] {
  const length = values.length / width;
  return Array.from({ length }, (_, row) => [...values.slice(row * width, (row + 1) * width)]);
}

/**
 * The options that tie `optimize` to a task: at most `usual` iterations or as many as the flag
 * allows, its seed, Ctrl-C, and the progress bar. This is search `index` of `searches`.
 */
export function taskOptions(
  task: Task,
  label: string,
  usual: number,
  [index, searches]: [number, number] = [0, 1],
): Pick<OptimizeOptions, "iterations" | "seed" | "signal" | "onProgress"> {
  return {
    iterations: Math.min(usual, task.iterations ?? usual),
    seed: task.seed,
    signal: task.signal,
    onProgress: ({ iteration, iterations, best }) =>
      task.progress(
        index + iteration / iterations,
        searches,
        `${label} ${best.value.toPrecision(3)}`,
      ),
  };
}

/** The objective at each iteration of some searches, by name. A rejected trial leaves a gap. */
export function lossCurves(
  yLabel: string,
  searches: Record<string, Optimum>,
  log?: boolean,
): Section {
  const series = Object.entries(searches)
    .map(([name, { history }]) => ({ name, y: history.map((score) => score?.value ?? NaN) }));
  return { type: "lines", title: "Search", xLabel: "Iteration", panels: [{ yLabel, log, series }] };
}

/** A table of an example's headline numbers. */
export function summaryTable(summary: Record<string, number>): Section {
  return {
    type: "table",
    title: "Results",
    columns: ["Figure", "Value"],
    rows: Object.entries(summary),
  };
}
