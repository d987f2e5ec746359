/** The forward sweep: writes a run's inputs to the device, takes its steps, and reads it back. */

import type { Reals } from "../../common/precision.ts";
import type { Inputs } from "../../model/model.ts";
import type { Tape } from "../backend.ts";
import { checkReturned, type ControlInput, knownActivations } from "../network.ts";
import type { Solver, Sweep } from "../solver.ts";
import { advance, type StepRange } from "./advance.ts";
import { convert, type Converted } from "./convert.ts";

/** How a long run is followed, and stopped. */
export interface RunOptions {
  /** Ends the run within about a second, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called every second or so, and at the end, with the number of steps taken. */
  onProgress?(steps: number): void;
}

/** What a forward sweep leaves on the host, in the engine's units. */
export interface Rollout {
  inputs: Inputs;
  converted: Converted;
  /** The tables `observed` and `activation`. */
  observed: Reals;
  activations: Reals;
  /** The last state. */
  x: Reals;
  v: Reals;
  F: Reals;
  /** Whether the tape holds the grids too, so that a backward sweep need not rebuild them. */
  remembered: boolean;
}

/** Writes what stays the same through a run, apart from records that the workspace still holds. */
export function writeConstants(sweep: Sweep, { records, tables }: Converted): void {
  const writes = sweep.records?.deref() === records ? tables : [...records, ...tables];
  for (const [slice, values] of writes) sweep.write(slice, values);
  sweep.records = new WeakRef(records);
}

/** Queues the making of the first state, in slot 0. Its row of `observed` must be zero. */
export function beginRun(sweep: Sweep, { x, v }: Converted): void {
  const { layout } = sweep.solver;
  sweep.write(layout.state(1, "x"), x);
  sweep.write(layout.state(1, "v"), v);
  sweep.call("begin_run()", -1, 1, 0);
}

/** What a custom controller is shown at a step, given its observation. */
export function controlInput(
  { model }: Solver,
  inputs: Inputs,
  step: number,
  observation: Reals,
): ControlInput {
  return {
    time: step * model.dt,
    observation: new Float64Array(observation),
    parameters: inputs.control.slice(),
  };
}

async function askController(sweep: Sweep, inputs: Inputs, step: number): Promise<void> {
  const { layout, network, model } = sweep.solver;
  const row = step / network.period * network.rowLength;
  const [observation] = await sweep.read(layout.table("activation", row, network.sensors));
  const signals = network.custom!.forward(controlInput(sweep.solver, inputs, step, observation));
  checkReturned("The controller's forward", signals, model.channels.length);
  sweep.write(layout.table("activation", row + network.firstSignal, signals.length), signals);
}

/** Where a run's states go, and who looks at them on the way. */
export interface ForwardOptions extends RunOptions {
  tape: Tape;
  /** Default: slots 0 and 1 in turn. */
  slot?: StepRange["slot"];
  /** May read the state in a slot. */
  look?(sweep: Sweep, step: number, slot: number): Promise<void> | undefined;
}

/** Runs the whole scene. */
export function runForward(
  solver: Solver,
  inputs: Inputs,
  { tape, slot = (step) => step % 2, look, signal, onProgress }: ForwardOptions,
): Promise<Rollout> {
  const { model, network, layout } = solver;
  const { steps } = model;
  return solver.sweep(tape, async (sweep) => {
    signal?.throwIfAborted();
    sweep.onFlush = (step) => {
      signal?.throwIfAborted();
      onProgress?.(step + 1);
    };
    const converted = convert(solver, inputs);
    const known = knownActivations(network, model.dt, inputs);
    writeConstants(sweep, converted);
    sweep.write(layout.table("activation"), known);
    sweep.write(layout.table("observed"));
    beginRun(sweep, converted);
    await advance(sweep, { from: 0, to: steps, slot }, {
      mode: "control",
      ask: network.custom && ((step) => askController(sweep, inputs, step)),
      reached: look && ((step) => look(sweep, step, slot(step))),
    });
    // A schedule is known exactly, whatever precision the device holds it in.
    const [observed, x, v, F, activations = known] = await sweep.read(
      layout.table("observed"),
      ...(["x", "v", "F"] as const).map((member) => layout.state(slot(steps), member)),
      ...network.kind === "schedule" ? [] : [layout.table("activation")],
    );
    return { inputs, converted, observed, activations, x, v, F, remembered: sweep.remembered };
  });
}
