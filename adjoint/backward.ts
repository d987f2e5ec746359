/**
 * The backward sweep: carries the gradient of a run's outcome back through its steps, from the last
 * to the first, to the gradient of every input.
 */

import type { Reals } from "../common/precision.ts";
import { largest, scaled } from "../common/vectors.ts";
import { SimulationError } from "../engine/faults.ts";
import { advance } from "../engine/mpm/advance.ts";
import { WINDOW } from "../engine/mpm/data.ts";
import { controlInput, type Rollout, writeConstants } from "../engine/mpm/forward.ts";
import { checkReturned } from "../engine/network.ts";
import { trackCount } from "../engine/observed.ts";
import type { Solver, Sweep } from "../engine/solver.ts";
import { materialParameters } from "../laws/slots.ts";
import { zeroInputs } from "../model/inputs.ts";
import type { Inputs } from "../model/model.ts";
import type { History, Visit } from "./history.ts";
import { backwardStages } from "./passes.ts";

/** Gradients with respect to the engine's numbers. What is missing is zero. */
export interface Seeds {
  /** The gradients of the last state. */
  x?: Float64Array;
  v?: Float64Array;
  F?: Float64Array;
  /** By step: the rows of the table `observed` that were read. */
  observed?: Map<number, Float64Array>;
  /** The table `activationBar`. */
  activations?: Float64Array;
}

/**
 * Adds the first `length` columns of a table's rows, times `factor`, to `into`. If `into` is as long
 * as one such row, it gets their sum; if it is as long as all of them, it gets them end to end.
 */
function addRows(
  into: Float64Array,
  rows: Reals,
  factor: number,
  width: number = into.length,
  length: number = width,
): void {
  for (let row = 0, i = 0; row < rows.length; row += width) {
    for (let k = 0; k < length; k++) into[i++ % into.length] += factor * rows[row + k];
  }
}

/** Steps back through a custom controller, adding its parameters' gradient to `control`. */
async function reverseController(
  sweep: Sweep,
  { inputs, activations }: Rollout,
  step: number,
  size: number,
  control: Float64Array,
): Promise<void> {
  const { solver } = sweep;
  const { layout, network, model } = solver;
  const row = step / network.period * network.rowLength;
  const [signalBar] = await sweep.read(
    layout.table("activationBar", row + network.firstSignal, model.channels.length),
  );
  const input = controlInput(solver, inputs, step, activations.slice(row, row + network.sensors));
  const found = network.custom!.backward(input, scaled(signalBar, size));
  checkReturned("The controller's backward().observation", found?.observation, network.sensors);
  checkReturned("The controller's backward().parameters", found.parameters, control.length);
  addRows(control, new Float64Array(found.parameters), 1);
  sweep.write(
    layout.table("activationBar", row, network.sensors),
    scaled(new Float64Array(found.observation), 1 / size),
  );
}

/** Writes all that a backward sweep starts from, with its seeds divided by `size`. */
function writeStart(sweep: Sweep, rollout: Rollout, seeds: Seeds, size: number): void {
  const { layout } = sweep.solver;
  const seed = (values?: Float64Array): Float64Array | undefined =>
    values && scaled(values, 1 / size);
  writeConstants(sweep, rollout.converted);
  sweep.write(layout.table("activation"), rollout.activations);
  sweep.write(layout.table("observed"), rollout.observed);
  sweep.write(layout.table("activationBar"), seed(seeds.activations));
  for (const name of ["weightBar", "gravityBar", "frictionBar"] as const) {
    sweep.write(layout.table(name));
  }
  sweep.write(layout.record("bar"));
  sweep.write(layout.record("particleBar"));
  for (const member of ["x", "v", "F"] as const) {
    if (seeds[member]) sweep.write(layout.record("bar", member), seed(seeds[member]));
  }
}

/** Fills `observedBar` for the window that holds `step`, which is the last one needed of it. */
async function writeWindow(sweep: Sweep, seeds: Seeds, size: number, step: number): Promise<void> {
  const { layout, model } = sweep.solver;
  const slice = layout.table("observedBar");
  const rows = new Float64Array(slice.length);
  const width = 2 * model.dim * trackCount(model);
  for (let n = step - step % WINDOW; n <= step; n++) {
    const row = seeds.observed?.get(n);
    if (row) rows.set(scaled(row, 1 / size), n % WINDOW * width);
  }
  await sweep.flush();
  sweep.write(slice, rows);
}

async function sweepBack(
  sweep: Sweep,
  rollout: Rollout,
  visits: Iterable<Visit>,
  seeds: Seeds,
  gradient: Inputs,
): Promise<void> {
  const { model, network } = sweep.solver;
  const { observed, ...arrays } = seeds;
  // The sweep is linear in its seeds. Bringing them near 1 keeps any loss within float32's range.
  const most = largest([...Object.values(arrays), ...observed?.values() ?? []].map(largest));
  if (most === 0) return;
  const size = 2 ** Math.round(Math.log2(most));
  writeStart(sweep, rollout, seeds, size);

  const stages = backwardStages(sweep, !rollout.remembered);
  const markersFrom = 2 * model.dim * model.parts.length;
  for (const { replay, keptFrom, ...range } of visits) {
    if (replay) await advance(sweep, range, { mode: "replay" });
    // The last state of the run is observed, though no step follows it.
    const last = range.to === model.steps ? range.to : range.to - 1;
    for (let n = last; n >= keptFrom; n--) {
      if (n === model.steps || n % WINDOW === WINDOW - 1) await writeWindow(sweep, seeds, size, n);
      const slot = range.slot(n);
      const startsPeriod = n < model.steps && n % network.period === 0;
      const senses = startsPeriod && network.sensors > 0;
      const read = observed?.get(n);
      const readsParts = read && largest(read.subarray(0, markersFrom)) > 0;
      const readsMarkers = read && largest(read.subarray(markersFrom)) > 0;

      if (n < model.steps) stages.step(n, slot);
      if (startsPeriod) stages.control(n);
      if (senses && network.custom) {
        await reverseController(sweep, rollout, n, size, gradient.control);
      }
      if (senses) stages.sense(n);
      if (senses || readsParts) stages.observeParts(n, slot);
      if (readsMarkers) stages.trackMarkers(n, slot);
      if (sweep.full) await sweep.flush();
    }
  }
  await readGradient(sweep, rollout, size, gradient);
}

/** Adds what a finished sweep found, times `size`, to `gradient`, in the scene's units. */
async function readGradient(
  sweep: Sweep,
  { converted: { scales } }: Rollout,
  size: number,
  gradient: Inputs,
): Promise<void> {
  const { model, network, layout } = sweep.solver;
  const parameters = materialParameters(model.laws);
  const [x, v, mass, gravity, friction, weights, activations, ...parameterBars] = await sweep.read(
    layout.record("bar", "x"),
    layout.record("bar", "v"),
    layout.record("particleBar", "mass"),
    layout.table("gravityBar"),
    layout.table("frictionBar"),
    layout.table("weightBar"),
    layout.table("activationBar"),
    ...parameters.map((_, k) => layout.record("particleBar", "parameters", `s${k}`)),
  );
  gradient.position = scaled(x, size / scales.length);
  gradient.velocity = scaled(v, size / scales.speed);
  gradient.mass = scaled(mass, size / scales.mass);
  parameters.forEach((name, k) => gradient[name] = scaled(parameterBars[k], size));
  addRows(gradient.gravity, gravity, size / scales.acceleration);
  addRows(gradient.friction, friction, size);
  addRows(gradient.control, weights, size);
  if (network.sensors > 0) {
    addRows(gradient.target, activations, size, network.rowLength, model.dim);
  }
  if (network.kind === "schedule") {
    addRows(gradient.control, activations, size, network.rowLength, model.channels.length);
  }
}

/** Carries seeds back through a run, to the gradient of every input. */
export async function runBackward(
  solver: Solver,
  rollout: Rollout,
  history: History,
  seeds: Seeds,
): Promise<Inputs> {
  const { network, model } = solver;
  const gradient = zeroInputs(rollout.inputs);
  if (network.kind === "schedule" && seeds.activations) {
    // A schedule's signals are its parameters, so a cost on them alone needs no sweep.
    const { activations, ...rest } = seeds;
    addRows(gradient.control, activations, 1, network.rowLength, model.channels.length);
    seeds = rest;
  }
  if (Object.keys(seeds).length > 0) {
    await history.reverse((visits) =>
      solver.sweep(history.tape, (sweep) => sweepBack(sweep, rollout, visits, seeds, gradient))
    );
  }
  if (Object.values(gradient).every((values) => Number.isFinite(largest(values)))) return gradient;
  throw new SimulationError(
    "The gradient overflowed: the motion is chaotic over this many steps. Shorten the run, add " +
      "damping, or lower the controller's gains.",
  );
}
