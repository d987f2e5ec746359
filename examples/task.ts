/** What the command line hands to an example, and what it gets back. */

import type {
  InputChanges,
  OptimizeOptions,
  Optimum,
  Outcome,
  Progress,
  Report,
  Scene,
  Section,
  Simulator,
  SimulatorOptions,
} from "../mod.ts";

/** How long work talks to the user, and hears of Ctrl-C. */
export interface Terminal {
  /** Aborted by Ctrl-C. The work then returns the best that it has. */
  signal: AbortSignal;
  /** Prints a line above the progress bar. */
  log(line: string): void;
  /** Prints a warning, and adds it to the result and the report. */
  warn(text: string): void;
  /** Moves the progress bar. `total` may change from call to call. */
  progress(done: number, total: number, status: string): void;
}

/** The options of `optimize`, less those that the task supplies, with a few more. */
export interface TaskOptimizeOptions<Note>
  extends Omit<OptimizeOptions, "onProgress" | "resume" | "signal"> {
  /** The most iterations. `--iterations` may lower it. */
  iterations: number;
  /**
   * For the progress bar: this is optimisation `index`, counted from 0, of `count` that run in
   * turn.
   */
  place?: [index: number, count: number];
  /** Gives JSON data to keep about each iteration that was not rejected. */
  note?(outcome: Outcome): Note;
  /** Shows progress in place of the task. It is not called for iterations before `--resume`. */
  onProgress?(progress: Progress, notes: readonly Note[]): unknown;
}

/** The best point of an optimisation. */
export interface TaskOptimum<Note> extends Optimum {
  /** What `note` gave for each iteration, including those before `--resume`. */
  notes: Note[];
}

/** The library's main calls, with the command line's flags applied to them. */
export interface Task extends Terminal {
  /** From `--backend`, `--precision`, `--threads` and `--memory`. */
  options: SimulatorOptions;
  /** From `--iterations`: the most iterations that any one optimisation may take. */
  iterations?: number;
  /** From `--seed`; 1 if left out. */
  seed: number;
  /** Whether `--export` was given. */
  exporting: boolean;
  /** Returns the scene with the changes of `--set`. */
  scene(scene: Scene): Promise<Scene>;
  /**
   * `Simulator.create`, with `--set` and `options`. It shows the scene's warnings. The first call
   * also names the device, and refuses an `--export` that would be too large for its scene.
   * `forElements` changes the scene first, if `--set solver=fem` was given.
   */
  simulator(scene: Scene, forElements?: Partial<Scene>): Promise<Simulator>;
  /**
   * `optimize`, with `--iterations`, `--seed`, Ctrl-C, the progress bar and a checkpoint. After
   * `--resume` it goes on from where it was, or returns at once if it had ended. `label` names the
   * optimisation in the bar and in the checkpoint, so each optimisation needs its own.
   */
  optimize<Note>(
    label: string,
    sim: Simulator,
    options: TaskOptimizeOptions<Note>,
  ): Promise<TaskOptimum<Note>>;
  /** Calls `measure` and saves the JSON data that it gives. `--resume` returns that data instead. */
  measure<T>(label: string, measure: () => Promise<T>): Promise<T>;
  /** Names the run that `--export` writes, and shows its warnings. */
  export(sim: Simulator, inputs?: InputChanges): Promise<void>;
}

/** What an example or a command found. */
export interface Findings {
  /** Written as report.html. Its tables are also printed. */
  report: Report;
  /** Written as result.json, after `"version": 1`. */
  result: Record<string, unknown>;
  /** Any other files to write, by name. */
  files?: Record<string, string | Uint8Array>;
}

/** Cuts a flat array into rows of `width`. */
export function rowsOf(values: Float64Array | number[], width: number): number[][] {
  const length = values.length / width;
  return Array.from({ length }, (_, row) => [...values.slice(row * width, (row + 1) * width)]);
}

/**
 * The objective at each iteration of some optimisations, by name. A rejected trial leaves a gap.
 */
export function lossCurves(
  yLabel: string,
  optima: Record<string, Optimum>,
  log?: boolean,
): Section {
  const series = Object.entries(optima)
    .map(([name, { history }]) => ({ name, y: history.map((score) => score?.value ?? NaN) }));
  return {
    type: "lines",
    title: "Optimisation",
    xLabel: "Iteration",
    panels: [{ yLabel, log, series }],
  };
}

/** A name such as `meanError`, as "Mean error". */
function inWords(name: string): string {
  const words = name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return words[0].toUpperCase() + words.slice(1);
}

/** A table of an example's headline numbers. */
export function summaryTable(summary: Record<string, number>): Section {
  return {
    type: "table",
    title: "Results",
    columns: ["Figure", "Value"],
    rows: Object.entries(summary).map(([name, value]) => [inWords(name), value]),
  };
}
