/** Compares the adjoint's gradients with finite differences. */

import { checkOptions, optional, whole } from "../common/checks.ts";
import { seeded } from "../common/random.ts";
import { largest } from "../common/vectors.ts";
import { copyInputs, type InputChanges, mergeInputs } from "../model/inputs.ts";
import type { Inputs } from "../model/model.ts";
import { type Objective, valueOf } from "../simulator/objective.ts";
import { engineOf, type Simulator } from "../simulator/simulator.ts";
import { bindAll, type Variable } from "./binding.ts";

/** What to check. */
export interface CheckOptions {
  /** The inputs at which to check. Default: the scene's. */
  at?: InputChanges;
  /** Checks the gradient with respect to these variables, instead of every input. */
  vary?: readonly Variable[];
  /** Entries to check of each input or variable: its largest, then random ones. Default 4. */
  entries?: number;
  /** Seeds that choice. Default 1. */
  seed?: number;
}

/** One entry of a gradient, found both ways. */
export interface CheckedEntry {
  /** Such as `mass[12]`, or `vary[0][3]`. */
  name: string;
  /** From the backward sweep. */
  adjoint: number;
  /** From finite differences. */
  numeric: number;
  /** Their difference, over the largest entry of that input's gradient. */
  error: number;
}

/** The result of `checkGradient`. */
export interface GradientCheck {
  /** The entry with the largest error. */
  worst: CheckedEntry;
  /** All that were checked. */
  entries: CheckedEntry[];
}

/**
 * By precision: the relative steps to try, until one agrees to `enough`. A long step crosses the
 * corners of contact and a short one drowns in rounding, but no step makes a wrong gradient right.
 * A slope under `floor` of the objective's greatest sensitivity is judged against that floor.
 */
const SETTINGS = {
  f32: { steps: [1e-2, 1e-1, 1e-3], enough: 1e-3, floor: 1e-2 },
  f64: { steps: [1e-5, 1e-6, 1e-4, 1e-7, 1e-3], enough: 2e-9, floor: 1e-4 },
};

/** Numbers that can be nudged. */
interface Block {
  name: string;
  values: Float64Array;
  gradient: Float64Array;
  /** The size of a large change to entry i, and its bounds. */
  room(i: number): { scale: number; lower: number; upper: number };
  set(values: Float64Array, inputs: Inputs): void;
}

function inputBlocks(simulator: Simulator, at: Inputs, gradient: Inputs): Block[] {
  const { grid: { dx }, dt, steps } = simulator;
  const duration = dt * steps;
  const scales: Record<keyof Inputs, number | undefined> = {
    position: dx,
    velocity: Math.min(Math.max(largest(at.velocity), dx / duration), 0.1 * dx / dt),
    gravity: Math.max(largest(at.gravity), dx / duration ** 2),
    target: 10 * dx,
    poissonRatio: 0.1,
    friction: 1,
    control: 1,
    mass: undefined,
    youngsModulus: undefined,
  };
  return (Object.keys(scales) as (keyof Inputs)[]).map((name) => ({
    name,
    values: at[name],
    gradient: gradient[name],
    room: (i) => ({
      scale: scales[name] ?? at[name][i],
      lower: name === "friction" ? 0 : -Infinity,
      upper: name === "poissonRatio" ? 0.5 : Infinity,
    }),
    set: (values, inputs) => inputs[name].set(values),
  }));
}

/** The entry of largest slope, and others at random. */
function chooseEntries({ gradient }: Block, wanted: number, random: () => number): number[] {
  if (gradient.length <= wanted) return [...gradient.keys()];
  const chosen = new Set([gradient.map(Math.abs).indexOf(largest(gradient))]);
  while (chosen.size < wanted) chosen.add(Math.floor(random() * gradient.length));
  return [...chosen];
}

/**
 * Checks an objective's gradient against finite differences, and names the worst entry. With
 * precision `"f64"` a right gradient has errors under 1e-6; float32 resolves only about 1e-2.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ball, checkGradient, distanceTo, Simulator } from "@pliant/pliant";
 *
 * using sim = await Simulator.create({
 *   duration: 0.1,
 *   spacing: 0.04,
 *   floor: { friction: 0.3 },
 *   material: { youngsModulus: 10, density: 1 },
 *   parts: { stone: { shape: ball([0, 0.11], 0.1), velocity: [1, -1] } },
 * }, { precision: "f64" });
 * const { worst } = await checkGradient(sim, distanceTo("stone", [1, 1]));
 * assert(worst.error < 1e-6, worst.name);
 * ```
 */
export async function checkGradient(
  simulator: Simulator,
  objective: Objective,
  options: CheckOptions = {},
): Promise<GradientCheck> {
  engineOf(simulator);
  const fields = {
    at: optional,
    vary: optional,
    entries: whole(1, 1e6),
    seed: whole(0, 2 ** 32 - 1),
  };
  checkOptions("options", options, fields);
  const { steps, enough, floor } = SETTINGS[simulator.precision];
  const random = seeded(options.seed ?? 1);
  const at = mergeInputs(simulator.inputs(), options.at ?? {});
  const bindings = options.vary && bindAll(options.vary, simulator, at).each;
  for (const binding of bindings ?? []) binding.apply(binding.start, at);

  using memo = await simulator.run(at);
  const value = memo.value(objective);
  const gradient = await memo.gradient(objective);
  const blocks = bindings?.map(({ start, lower, upper, apply, pullBack }, k): Block => ({
    name: `vary[${k}]`,
    values: start,
    gradient: pullBack(start, gradient),
    room: (i) => ({ scale: 1, lower: lower[i], upper: upper[i] }),
    set: apply,
  })) ?? inputBlocks(simulator, at, gradient);
  const sensitivity = Math.max(
    Math.abs(value),
    ...blocks.map((block) =>
      largest(block.gradient.map((slope, i) => slope * block.room(i).scale))
    ),
  );

  const difference = async (block: Block, i: number, relative: number): Promise<number> => {
    const { scale, lower, upper } = block.room(i);
    const step = relative * scale;
    const x = block.values[i];
    const moved = async (by: number): Promise<number> => {
      const inputs = copyInputs(at);
      block.set(block.values.with(i, x + by), inputs);
      return valueOf(objective, await simulator.simulate(inputs));
    };
    const inward = x - step < lower ? step : x + step >= upper ? -step : 0;
    const [a, b] = await Promise.all((inward ? [inward, 2 * inward] : [step, -step]).map(moved));
    return inward ? (4 * a - b - 3 * value) / (2 * inward) : (a - b) / (2 * step);
  };

  const entries: CheckedEntry[] = [];
  for (const block of blocks) {
    for (const i of chooseEntries(block, options.entries ?? 4, random)) {
      const entry = {
        name: `${block.name}[${i}]`,
        adjoint: block.gradient[i],
        numeric: NaN,
        error: Infinity,
      };
      const size = Math.max(largest(block.gradient), floor * sensitivity / block.room(i).scale);
      for (const step of steps) {
        const numeric = await difference(block, i, step);
        const error = Math.abs(numeric - entry.adjoint) / (Math.max(size, Math.abs(numeric)) || 1);
        if (error < entry.error) Object.assign(entry, { numeric, error });
        if (error <= enough) break;
      }
      entries.push(entry);
    }
  }
  return { worst: entries.reduce((a, b) => b.error > a.error ? b : a), entries };
}
