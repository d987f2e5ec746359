/** The forward sweep. */

import type { Inputs } from "../scene/model.ts";
import type { Tape } from "./backend.ts";
import { checkReturned, type ControlInput, knownUnits } from "./network.ts";
import { layerPass } from "./program.ts";
import { type Engine, Sweep } from "./sweep.ts";
import { convert, type Converted } from "./units.ts";

/** What a forward sweep leaves on the host, in the engine's units. */
export interface Rollout {
  inputs: Inputs;
  converted: Converted;
  /** The tables of those names. */
  observed: Float64Array;
  units: Float64Array;
  /** The last state. */
  x: Float64Array;
  v: Float64Array;
  F: Float64Array;
  /** The displacements at the steps that were asked for. */
  snapshots: Float64Array[];
  /** Whether the tape holds the grids too, so that a backward sweep need not rebuild them. */
  remembered: boolean;
}

/** Writes what stays the same through a run, and the controller's rows of units. */
export function writeConstants(
  { layout }: Engine,
  sweep: Sweep,
  { inputs, converted, units }: Pick<Rollout, "inputs" | "converted" | "units">,
): void {
  for (const [region, values] of converted.constants) sweep.write(region, values);
  sweep.write(layout.table("weight"), inputs.control);
  sweep.write(layout.table("unit"), units);
}

/** What a custom controller is shown at a step, given its observation. */
export function controlInput(
  { model }: Engine,
  inputs: Inputs,
  step: number,
  observation: Float64Array,
): ControlInput {
  return { time: step * model.dt, observation, parameters: inputs.control.slice() };
}

async function askController(
  engine: Engine,
  sweep: Sweep,
  inputs: Inputs,
  step: number,
): Promise<void> {
  const { layout, network, model } = engine, row = step / network.period * network.units;
  const [observation] = await sweep.read(layout.table("unit", row, network.sensors));
  const signals = network.custom!.forward(controlInput(engine, inputs, step, observation));
  checkReturned("forward", signals, model.channels.length);
  sweep.write(layout.table("unit", row + network.firstSignal, signals.length), signals);
}

/**
 * Runs the whole scene. State n goes to slot n of the tape, wrapping around a short tape.
 * Each step in `snapshotSteps`, which ascend, costs a read-back.
 */
export function runForward(
  engine: Engine,
  inputs: Inputs,
  tape: Tape,
  snapshotSteps: readonly number[] = [],
): Promise<Rollout> {
  const { model, network, layout } = engine, { steps } = model;
  const slot = (step: number): number => step % tape.slots;
  const layers = network.layers.map((layer) => layerPass("activate", layer));
  const decides = (step: number): boolean => step % network.period === 0;

  return engine.machine.sweep(tape, async (workspace) => {
    const sweep = new Sweep(engine, workspace), snapshots: Float64Array[] = [];
    const converted = convert(model, layout, inputs), known = knownUnits(network, model.dt, inputs);
    writeConstants(engine, sweep, { inputs, converted, units: known });
    sweep.write(layout.table("observed"));
    sweep.write(layout.state(1, "x"), converted.x);
    sweep.write(layout.state(1, "v"), converted.v);
    sweep.call("begin_run()", -1, 1, 0);

    for (let n = 0; n <= steps; n++) {
      // Unless the controller must see state n first, one pass makes that state and scatters it.
      const senses = n < steps && decides(n) && network.sensors > 0;
      const fused = n > 0 && n < steps && !senses;
      if (n > 0 && !fused) sweep.call("grid_to_particles()", n - 1, slot(n - 1), slot(n));
      if (n < steps) {
        if (senses) sweep.call("sense()", n);
        if (senses && network.custom) await askController(engine, sweep, inputs, n);
        if (decides(n)) { for (const layer of layers) sweep.call(layer, n); }
        if (fused) sweep.call("grid_to_grid()", n - 1, slot(n - 1), slot(n));
        else sweep.call("particles_to_grid()", n, slot(n), slot(n + 1));
        sweep.call("update_nodes()", n, slot(n));
      }
      if (n === snapshotSteps[snapshots.length]) {
        snapshots.push(...await sweep.read(layout.state(slot(n), "x")));
      }
      if (sweep.full) await sweep.flush();
    }

    const [observed, units, x, v, F] = await sweep.read(
      layout.table("observed"),
      layout.table("unit"),
      ...(["x", "v", "F"] as const).map((member) => layout.state(slot(steps), member)),
    );
    // A schedule is known exactly, whatever precision the device holds it in.
    const exact = network.kind === "schedule" ? known : units;
    return {
      inputs,
      converted,
      observed,
      units: exact,
      x,
      v,
      F,
      snapshots,
      remembered: sweep.remembered,
    };
  });
}
