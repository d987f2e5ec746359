/** What `optimize` is asked, and what it answers. */

import {
  abortSignal,
  byName,
  callback,
  checkOptions,
  choice,
  flag,
  list,
  nonNegative,
  number,
  object,
  optional,
  parse,
  positive,
  whole,
  z,
} from "../common/checks.ts";
import { field, optionalField } from "../common/description.ts";
import { PliantError } from "../common/errors.ts";
import type { InputChanges } from "../model/inputs.ts";
import type { Inputs } from "../model/model.ts";
import { seed } from "../scene/description/values.ts";
import type { Objective } from "../simulator/objective.ts";
import type { Outcome } from "../simulator/outcome.ts";
import type { Simulator } from "../simulator/simulator.ts";
import type { Variable } from "./binding.ts";
import type { Constraint } from "./constraints.ts";

/** How a search picks its next point. Only `"slsqp"` and `"mma"` take constraints. */
export type Method = "slsqp" | "mma" | "adam" | "gradient-descent";

/** How good one point is. */
export interface Score {
  /** The objective; with cases or a batch, its mean. */
  value: number;
  /** The most by which a constraint's bound is passed in any case, or 0. */
  violation: number;
  /** Whether every constraint holds within its tolerance, in every case. */
  feasible: boolean;
}

/** How one constraint stands at a point. With cases or a batch, this is its worst case. */
export interface ConstraintResult {
  /** The constraint's `name`, or else its place, such as `subjectTo[0]`. */
  name: string;
  /** The value of what it bounds. */
  value: number;
  /** Its bound, if that is an upper one. */
  atMost?: number;
  /** Its bound, if that is a lower one. */
  atLeast?: number;
  /** Whether it holds within its tolerance. */
  holds: boolean;
  /** How far the value is past the bound, or 0. */
  missedBy: number;
  /** The name of that case, or the index of that sample of the batch. */
  worstCase?: string | number;
}

/** A search's state as JSON data. Save it with `JSON.stringify`, and pass it back as `resume`. */
export interface Checkpoint {
  /** The version of this format. */
  version: 1;
  /** The method that wrote it. */
  method: Method;
  /** Every iteration so far; `null` for one that was rejected. */
  history: (Score | null)[];
  /** The best point so far, in the variables' own coordinates. */
  best: Score & { x: number[] };
  /** What Adam or gradient descent needs to take its next step. */
  descent?: { x: number[]; safe: number[]; mean: number[]; square: number[]; count: number };
  /** Set if the scene has ground, objects or a channel for each cell, which change the variables. */
  inPieces?: true;
}

/** The end of one iteration. */
export interface Progress {
  /** Counts from 1, and goes on counting after `resume`. */
  iteration: number;
  /** The most that there will be. */
  iterations: number;
  /** This iteration's score and its run (that of the first case or sample), unless it was rejected. */
  trial?: Score & { outcome: Outcome };
  /** Why it was rejected. */
  rejected?: string;
  /** The best score so far. */
  best: Score;
  /** The state from which the search could go on. */
  checkpoint(): Checkpoint;
  /** The inputs of the best point so far. */
  inputs(): Inputs;
}

/** A problem of control, identification or design, and how to solve it. */
export interface OptimizeOptions {
  /** What may change. */
  vary: readonly Variable[];
  /** Give this or `maximize`. */
  minimize?: Objective;
  /** Give this or `minimize`. */
  maximize?: Objective;
  /** Bounds on other objectives. Each must hold in every case, or every sample of a batch. */
  subjectTo?: readonly Constraint[];
  /** Default: `"adam"` with a batch, else `"slsqp"` up to 200 variables and `"mma"` beyond. */
  method?: Method;
  /** The most points to try. Default 100. */
  iterations?: number;
  /** Inputs that differ from the scene's, such as an earlier result's. Variables start there. */
  start?: InputChanges;
  /** For Adam and gradient descent: a number, or one for each iteration. Default 0.05. */
  learningRate?: number | ((iteration: number) => number);
  /** For Adam and gradient descent: longer gradients are shortened to this length. */
  clip?: number;
  /**
   * Load cases, by name. Each point is run in all of them, and its objective is their mean. A case
   * is the inputs that it replaces. To replace only some entries of an input, it is a function that
   * gives their values by their indices. Give this or `batch`.
   */
  cases?: Readonly<
    Record<
      string,
      InputChanges | ((simulator: Simulator) => Record<string, ReadonlyMap<number, number>>)
    >
  >;
  /**
   * Averages the objective over `size` runs, whose inputs `sample` draws with `random`, a source of
   * numbers in [0, 1). Adam and gradient descent draw afresh each time, and return their last
   * point. SLSQP and MMA draw once, and keep those runs as their cases.
   */
  batch?: { size: number; sample(random: () => number, index: number): InputChanges };
  /** Seeds `random`. Default 1. */
  seed?: number;
  /** Goes on from a checkpoint of the same problem: exactly, or for NLopt from its best point. */
  resume?: Checkpoint;
  /** Called, and awaited, after every iteration. */
  onProgress?(progress: Progress): unknown;
  /** Ends the search at the first point for which this holds, and makes that the result. */
  stopWhen?(outcome: Outcome): boolean;
  /** Ends the search after the iteration under way, keeping the best so far. */
  signal?: AbortSignal;
}

/** The best point found: the best feasible one, or failing that the least infeasible. */
export interface Optimum extends Score {
  /** Its inputs, ready for `run`, `simulate`, `record`, or the `start` of another search. */
  inputs: Inputs;
  /**
   * Why the search ended. If the method could get no further, this is `"converged"` at a feasible
   * point and `"infeasible"` at any other. `"iterations"` means that they ran out before that.
   */
  stopped: "converged" | "infeasible" | "iterations" | "stopWhen" | "aborted";
  /** How each constraint stands, in the order of `subjectTo`. */
  constraints: ConstraintResult[];
  /** With `cases`: each one's objective, and its values of what the constraints bound. */
  cases?: { name: string; value: number; constraints: number[] }[];
  /** Says which constraints are missed and by how much, and whether the iterations ran out. */
  warnings: string[];
  /** Every iteration's score; `null` for one that was rejected. */
  history: (Score | null)[];
  /** The state from which the search could go on. */
  checkpoint: Checkpoint;
}

/** The most load cases, or runs in a batch. */
const MOST_CASES = 4096;

export const batchSize = field(whole(1, MOST_CASES), "The number of runs in a batch.");

/** Load cases by name, each of which `item` checks. */
export function namedCases<T extends z.ZodType>(item: T): z.ZodRecord<z.ZodString, T> {
  return byName(item, "cases").refine((cases) => {
    const { length } = Object.keys(cases);
    return length >= 1 && length <= MOST_CASES;
  }, `from 1 to ${MOST_CASES} cases`);
}

/** The options that a scene file's `optimize` section gives just as a program does. */
export const SOLVER_OPTIONS = {
  method: optionalField(
    choice<Method>("slsqp", "mma", "adam", "gradient-descent"),
    'How the next point is picked. Default: "adam" with a batch, else "slsqp" up to 200 ' +
      'variables and "mma" beyond.',
  ),
  iterations: optionalField(whole(1, 1e7), "The most points to try. Default 100."),
  seed: optionalField(seed, "Seeds the random draws of a batch. Default 1."),
  learningRate: optionalField(
    positive,
    "For Adam and gradient descent: the size of a step. Default 0.05.",
  ),
  clip: optionalField(
    positive,
    "For Adam and gradient descent: longer gradients are shortened to this length.",
  ),
} satisfies Partial<Record<keyof OptimizeOptions, z.ZodType>>;

const score = { value: number, violation: nonNegative, feasible: flag };

export function checkOptimizeOptions(options: OptimizeOptions): void {
  checkOptions("options", options, {
    vary: optional,
    minimize: optional,
    maximize: optional,
    subjectTo: list(
      z.custom<Constraint>(
        (c) => typeof (c as Constraint)?.bound === "number",
        "atMost(…) or atLeast(…)",
      ),
    ),
    ...SOLVER_OPTIONS,
    ...typeof options?.learningRate === "function" && { learningRate: callback },
    start: z.looseObject({}, { error: "an object of inputs" }),
    cases: namedCases(z.custom((load) => Object(load) === load, "an object of inputs")),
    batch: object({ size: batchSize, sample: callback }),
    resume: optional,
    onProgress: callback,
    stopWhen: callback,
    signal: abortSignal,
  });
  if (!options.minimize === !options.maximize) {
    throw new PliantError('options: wanted one of "minimize" and "maximize".');
  }
  if (options.cases && options.batch) {
    throw new PliantError('options: give "cases" or "batch", not both.');
  }
}

/** The options, with the constraints that their variables bring. None is added twice. */
export function withImpliedConstraints(options: OptimizeOptions): OptimizeOptions {
  const { vary, subjectTo: stated = [] } = options;
  const implied = vary.flatMap(({ subjectTo = [] }) => subjectTo).filter((each) =>
    !stated.includes(each)
  );
  return { ...options, subjectTo: [...stated, ...implied] };
}

/** Refuses a checkpoint that is damaged, or that is of another method or number of variables. */
export function checkCheckpoint(checkpoint: Checkpoint, used: Method, size: number): void {
  const point = list(number).length(size, { error: `${size} numbers, one for each variable` });
  const descent = object({
    x: point,
    safe: point,
    mean: point,
    square: point,
    count: whole(0, 1e7),
  });
  parse(
    "options",
    object({
      version: z.literal(1, { error: "1, the newest version that this Pliant reads" }),
      method: z.literal(used, { error: `"${used}", the method in use` }),
      history: list(object(score).nullable()),
      best: object({ ...score, x: point }),
      descent: used === "slsqp" || used === "mma" ? descent.optional() : descent,
      inPieces: z.literal(true, { error: "true" }).optional(),
    }),
    checkpoint,
    ["resume"],
  );
}
