/**
 * Co-design: the arm must bring its tip to a target and stop there, with the least actuation. Its
 * stiffness and its control are found together, beside three arms whose stiffness is fixed.
 */

import {
  actuationCost,
  atMost,
  control,
  distanceTo,
  type Inputs,
  type OptimizeOptions,
  type Outcome,
  rmsSpeed,
  type Simulator,
  squared,
  stiffness,
  weighted,
} from "../mod.ts";
import { ARM } from "./arm.ts";
import { type ArmDesign, type ArmFigures, findingsOf } from "./codesign_report.ts";
import type { Findings, Task } from "./task.ts";

const distance = distanceTo("tip");
const speed = rmsSpeed();
const cost = actuationCost();
const MOST_DISTANCE = 0.01;
const MOST_SPEED = 0.03;

/** Each design's first stiffness, as a share of the arm's own. */
const DESIGNS = { "codesign": 0.5, "fixed-30": 0.3, "fixed-100": 1, "fixed-300": 3 };

/** The first stages run on the same grid with about a third of the particles. */
const SPARSE_STAGES = 3;
const SPARSE_SPACING = 1 / 60;

/** A design as inputs of `sim`. Each particle takes the stiffness of the nearest in the design. */
function carriedOver({ position, youngsModulus, control }: Inputs, sim: Simulator): Inputs {
  const own = sim.inputs();
  const nearestTo = (p: number): number => {
    const [x, y] = own.position.subarray(2 * p);
    const squares = youngsModulus.map((_, q) =>
      (position[2 * q] - x) ** 2 + (position[2 * q + 1] - y) ** 2
    );
    return squares.reduce((best, square, q) => square < squares[best] ? q : best, 0);
  };
  const moduli = own.youngsModulus.map((_, p) => youngsModulus[nearestTo(p)]);
  return { ...own, control, youngsModulus: moduli };
}

function figuresOf(outcome: Outcome): ArmFigures {
  const far = distance.value(outcome);
  const fast = speed.value(outcome);
  const violation = Math.max(far - MOST_DISTANCE, fast - MOST_SPEED, 0);
  return { distance: far, rmsSpeed: fast, actuationCost: cost.value(outcome), violation };
}

/** The cost, and more than what it would take to mend the violation. */
function merit({ actuationCost, violation }: ArmFigures): number {
  return actuationCost + 30 * violation;
}

/** Every arm goes through the same stages. Only the co-design's include its stiffness. */
function stages(free: boolean): (OptimizeOptions & { iterations: number })[] {
  const range = [0.3, 4] as const;
  const coarse = [control({ knots: 11 }), ...free ? [stiffness({ range, lattice: [4, 9] })] : []];
  const fine = [control(), ...free ? [stiffness({ range })] : []];
  // The optimisation aims 1% inside the goal, and counts anything within the goal as feasible.
  const subjectTo = [
    { ...atMost(distance, 0.99 * MOST_DISTANCE, 0.01 * MOST_DISTANCE), name: "distance" },
    { ...atMost(speed, 0.99 * MOST_SPEED, 0.01 * MOST_SPEED), name: "rms speed" },
  ];
  const miss = weighted([1, squared(distance)], [0.1, squared(speed)]);
  const stopWhen = (outcome: Outcome): boolean => figuresOf(outcome).violation === 0;
  const penalised = weighted([1, cost], [600, squared(distance)], [110, squared(speed)]);
  return [
    // Reach the goal at any cost, with up to 80 variables. Then cut the cost while keeping to it.
    { method: "slsqp", iterations: 25, vary: coarse, minimize: miss, stopWhen },
    { method: "slsqp", iterations: 40, vary: coarse, minimize: cost, subjectTo },
    // Free every control period and every particle. Adam's momentum crosses
    // the long, flat valley of the stiffness, with one backward sweep an iteration instead of two.
    {
      method: "adam",
      iterations: 80,
      vary: fine,
      minimize: penalised,
      learningRate: adamRate(0.06, 85),
    },
    // Only now does it take all the particles, and a few short steps adapt the design to them.
    {
      method: "adam",
      iterations: 20,
      vary: fine,
      minimize: penalised,
      learningRate: adamRate(0.02, 24),
    },
    // A penalty only comes near the constraints. MMA settles on them, with up to 2,800 variables.
    { method: "mma", iterations: 16, vary: fine, minimize: cost, subjectTo },
  ];
}

/**
 * A rate that rises to `most` and has fallen to nothing by the iteration `end`. It starts gently,
 * since the first steps of Adam are at full length in every variable.
 */
function adamRate(most: number, end: number): (iteration: number) => number {
  return (iteration) => most * Math.min(8 * iteration / end, 1, 3.2 * (1 - iteration / end));
}

export default async function codesign(task: Task): Promise<Findings> {
  // Finer elements than these ring so much that the arm is hard to bring to rest.
  // The arm need never touch itself, and a wild trial in which it creases would mislead the search.
  const forElements = { spacing: 0.025, contact: false };
  using sim = await task.simulator(ARM, forElements);
  using sparse = await task.simulator({ ...ARM, spacing: SPARSE_SPACING }, forElements);
  const plans = Object.entries(DESIGNS).map(([name, share]) => ({
    name,
    share,
    stages: stages(name === "codesign")
      .map((stage) => ({
        ...stage,
        iterations: Math.min(stage.iterations, task.iterations ?? Infinity),
      })),
  }));
  let done = 0;
  let total = plans.flatMap((plan) => plan.stages).reduce((n, stage) => n + stage.iterations, 0);

  const design = async ({ name, share, stages }: typeof plans[number]): Promise<ArmDesign> => {
    let inputs: Inputs = sparse.inputs();
    inputs.youngsModulus = inputs.youngsModulus.map((modulus) => share * modulus);
    const history: ArmFigures[] = [];
    const results: (ArmFigures & { inputs: Inputs })[] = [];
    const optima: ArmDesign["optima"] = {};
    for (const [index, stage] of stages.entries()) {
      if (task.signal.aborted) break;
      const isSparse = index < SPARSE_STAGES;
      if (!isSparse) inputs = results.at(-1)!.inputs;
      // The last stage is short, so it starts from whichever design is nearest to being the best.
      if (stage === stages.at(-1)) {
        inputs = results.toSorted((a, b) => merit(a) - merit(b))[0].inputs;
      }
      let counted = 0;
      const label = `${name}, stage ${index + 1}`;
      const best = optima[label] = await task.optimize(label, isSparse ? sparse : sim, {
        ...stage,
        start: inputs,
        // Nothing here is random, so --seed plays no part.
        seed: 1,
        note: figuresOf,
        onProgress({ iteration }, notes) {
          done += iteration - counted;
          counted = iteration;
          task.progress(done, total, `${name}: cost ${notes.at(-1)!.actuationCost.toFixed(2)}`);
        },
      });
      total -= stage.iterations - counted;
      history.push(...best.notes);
      inputs = best.inputs;
      const dense = isSparse ? carriedOver(inputs, sim) : inputs;
      results.push({ inputs: dense, ...figuresOf(await sim.simulate(dense)) });
    }
    // A later stage starts from the one before, but need not end better, least of all if cut short.
    results.sort((a, b) => a.violation - b.violation || a.actuationCost - b.actuationCost);
    inputs = results[0]?.inputs ?? carriedOver(inputs, sim);
    const outcome = await sim.simulate(inputs);
    const recording = await sim.record(inputs);
    return { name, inputs, outcome, recording, history, optima, ...figuresOf(outcome) };
  };

  // The designs do not depend on each other, so on the CPU they run side by side.
  const designs = await Promise.all(plans.map(design));
  await task.export(sim, designs[0].inputs);
  return findingsOf(sim, designs);
}
