/** The runs that judge one point: named load cases, or the samples of a batch. */

import { PliantError, quoted } from "../common/errors.ts";
import { seeded } from "../common/random.ts";
import { type InputChanges, mergeInputs } from "../model/inputs.ts";
import type { Inputs } from "../model/model.ts";
import type { Simulator } from "../simulator/simulator.ts";
import type { Binding } from "./binding.ts";
import type { OptimizeOptions } from "./options.ts";

/** One of the runs that judge a point. */
export interface Case {
  /** A load case's name, or a sample's index. A problem with neither has one case, with no name. */
  name?: string | number;
  /** Returns a point's inputs with this case's changes. */
  change(inputs: Inputs): Inputs;
}

type LoadCase = NonNullable<OptimizeOptions["cases"]>[string];

/** What messages call a case. */
export function caseText(name: string | number): string {
  return typeof name === "string" ? `case ${quoted([name])}` : `sample ${name} of the batch`;
}

/** Makes an error say in which case it came about. It keeps its class. */
export function inCase(name: Case["name"], error: unknown): unknown {
  if (name === undefined || !(error instanceof PliantError)) return error;
  error.message = `In ${caseText(name)}: ${error.message}`;
  return error;
}

/** Runs `action`, and makes any mistake that it finds say in which case it is. */
export function withinCase<T>(name: Case["name"], action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw inCase(name, error);
  }
}

/** Checked copies of the inputs that `changes` replace. `own` are the scene's. */
function copiesOf(
  changes: InputChanges,
  own: Inputs,
  { model }: Simulator,
): [string, Float64Array][] {
  const inputs = mergeInputs(model, own, changes);
  return Object.keys(changes).filter((input) => changes[input] !== undefined)
    .map((input) => [input, inputs[input]]);
}

function bindCase(
  name: string,
  load: LoadCase,
  simulator: Simulator,
  { sets }: Pick<Binding, "sets">,
): Case {
  const own = simulator.inputs();
  const changes = typeof load === "function"
    ? Object.entries(load(simulator))
    : copiesOf(load, own, simulator).map(([input, all]) =>
      [input, new Map(all.entries())] as const
    );
  for (const [input, entries] of changes) {
    const length = Object.hasOwn(own, input) ? own[input].length : 0;
    const stray = entries.keys().find((i) => !(Number.isInteger(i) && i >= 0 && i < length));
    if (stray !== undefined) throw new PliantError(`there is no input ${input}[${stray}].`);
    if (!sets[input]?.some((entry) => entries.has(entry))) continue;
    throw new PliantError(
      `it sets ${input} that a variable sets too. Leave it out of the case, or of the variable.`,
    );
  }
  const change = (inputs: Inputs): Inputs => {
    const changed = { ...inputs };
    for (const [input, entries] of changes) {
      changed[input] = inputs[input].map((value, i) => entries.get(i) ?? value);
    }
    return changed;
  };
  return { name, change };
}

/** Draws a batch. `draw` numbers it: the same number gives `sample` the same random numbers. */
function drawBatch(
  { batch, seed = 1 }: Pick<OptimizeOptions, "batch" | "seed">,
  draw: number,
  simulator: Simulator,
  { sets }: Pick<Binding, "sets">,
): Case[] {
  const random = seeded((Math.floor(seeded(seed)() * 2 ** 32) + draw) | 0);
  const own = simulator.inputs();
  return Array.from({ length: batch!.size }, (_, index) => {
    const sample = batch!.sample(random, index) ?? {};
    const varied = Object.keys(sample).find((name) => name in sets);
    if (varied) throw new PliantError(`batch.sample sets ${varied}, which a variable sets too.`);
    // It is copied, since `sample` may fill the same arrays again.
    const copies = Object.fromEntries(withinCase(index, () => copiesOf(sample, own, simulator)));
    return { name: index, change: (inputs) => ({ ...inputs, ...copies }) };
  });
}

/**
 * Returns a function that gives the cases of a problem. `draw` numbers a batch, which is kept until
 * another is asked for. So it stays the same even if `sample` has random numbers of its own.
 */
export function casesOf(
  options: Pick<OptimizeOptions, "batch" | "cases" | "seed">,
  simulator: Simulator,
  binding: Pick<Binding, "sets">,
): (draw: number) => Case[] {
  if (options.batch) {
    let kept: { draw: number; cases: Case[] } | undefined;
    return (draw) => {
      if (kept?.draw !== draw) kept = { draw, cases: drawBatch(options, draw, simulator, binding) };
      return kept.cases;
    };
  }
  if (!options.cases) return () => [{ change: (inputs) => inputs }];
  const named = Object.entries(options.cases)
    .map(([name, load]) => withinCase(name, () => bindCase(name, load, simulator, binding)));
  return () => named;
}
