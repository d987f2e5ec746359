/** Cases B and C, which have no closed form: the adjoint against central differences. */

import {
  distanceTo,
  type Inputs,
  rmsSpeed,
  type Simulator,
  squared,
  type Term,
  weighted,
} from "../../mod.ts";
import { BILLIARDS, FINGER } from "../scenes.ts";
import { centresAlong, type Comparison, entriesOf, relativeError, sumAt } from "./gradient.ts";
import type { OpenScene } from "./measurement.ts";

/**
 * Every variable is of order 1 and gets this one step. `checkGradient` tries several and keeps the
 * one that agrees best, which helps to find bugs but would flatter a table.
 */
const STEP = 1e-6;

/** A variable is a list of the entries of `input` that move together. */
async function compare(
  sim: Simulator,
  at: Inputs,
  objective: Term,
  input: keyof Inputs,
  variables: number[][],
): Promise<number> {
  const valueAt = async (entries: number[], by: number): Promise<number> => {
    const values = at[input].slice();
    for (const i of entries) values[i] += by;
    return objective.value(await sim.simulate({ ...at, [input]: values }));
  };
  const numeric = [];
  for (const entries of variables) {
    numeric.push((await valueAt(entries, STEP) - await valueAt(entries, -STEP)) / (2 * STEP));
  }
  using memo = await sim.run(at);
  const gradient = await memo.gradient(objective);
  return relativeError(variables.map((entries) => sumAt(gradient[input], entries)), numeric);
}

/** Where B ends, with respect to the first velocity of each disc. */
export async function billiards(steps: number, open: OpenScene): Promise<Comparison> {
  using sim = await open({ ...BILLIARDS, steps });
  const at = sim.inputs();
  // A starts nearer to B than in the example, so that they collide within 100 steps.
  for (const i of entriesOf(sim, 0, 0)) at.position[i] += 0.13;
  const variables = [0, 1].flatMap((part) => [0, 1].map((axis) => entriesOf(sim, part, axis)));
  const error = await compare(sim, at, centresAlong({ B: [0.8, 0.6] }), "velocity", variables);
  const outcome = await sim.simulate(at);
  const momentumPassed = outcome.velocity("B")[0] / outcome.velocity("A", 0)[0];
  return { error, details: { particles: sim.volumes.length, momentumPassed } };
}

/** The finger's miss and its speed, with respect to every weight and bias of its controller. */
export async function finger(steps: number, open: OpenScene): Promise<Comparison> {
  using sim = await open({ ...FINGER, steps });
  const at = sim.inputs();
  at.control = at.control.map((_, i) => 0.1 * Math.sin(i + 1));
  const miss = weighted([1, squared(distanceTo("tip"))], [1, squared(rmsSpeed())]);
  const error = await compare(sim, at, miss, "control", Array.from(at.control, (_, i) => [i]));
  const outcome = await sim.simulate(at);
  const start = outcome.centre("tip", 0);
  const tipTravel = Math.hypot(...outcome.centre("tip").map((x, axis) => x - start[axis]));
  return {
    error,
    details: { particles: sim.volumes.length, weights: at.control.length, tipTravel },
  };
}
