/** A run that its user steers, one period at a time. */

import { PliantError } from "../common/errors.ts";
import type { Reals } from "../common/precision.ts";
import { scaled, zeros } from "../common/vectors.ts";
import type { Slice, Tape } from "../engine/backend.ts";
import { withEnoughSubsteps } from "../engine/faults.ts";
import type { Converted, ParticleField } from "../engine/scheme.ts";
import { checkReturned, signalOffset } from "../engine/network.ts";
import { type Reading, readingOf, trackCount } from "../engine/observed.ts";
import { checkFloat32 } from "../engine/overflow.ts";
import type { Solver } from "../engine/solver.ts";
import { cellSignals } from "../engine/stored_control.ts";
import { type Fetch, plain, type Sweep } from "../engine/sweep.ts";
import type { InputChanges } from "../model/inputs.ts";
import type { Inputs } from "../model/model.ts";
import { runWarnings } from "./outcome.ts";
import {
  continued,
  type Observation,
  observationOf,
  readoutNamed,
  readoutValue,
} from "./readouts.ts";
import { readState, recordingOf, snapshotOf, type StateRead } from "./record.ts";
import type { Recording } from "./recording.ts";

/**
 * A run in which you take the controller's place, as reinforcement learning does. It keeps no
 * history and gives no gradient. Declare it with `using`.
 */
export interface Episode extends Disposable {
  /** The time since the start. */
  readonly time: number;
  /** Whether the scene's duration is over. */
  readonly done: boolean;
  /** What a feedback controller would see: the target, then each part's centre and velocity. */
  observe(): Float64Array;
  /** A part's centre of mass, or a marker's position. */
  centre(part: string): number[];
  /** The velocity of that point. */
  velocity(part: string): number[];
  /** The value of one of the scene's `readouts`. */
  readout(name: string): number;
  /** Holds one signal on each channel for one period, and returns the next observation. */
  step(action: ArrayLike<number>): Promise<Float64Array>;
  /** Starts again, with these changes to the scene's own inputs, and returns the observation. */
  reset(changes?: InputChanges): Promise<Float64Array>;
}

/** What a simulator lends to an episode. */
export interface Lease extends Disposable {
  tape: Tape;
  resolve(changes: InputChanges): Inputs;
  /** Runs work that needs the tape, or refuses if it has been given back. */
  during<T>(work: () => Promise<T>): Promise<T>;
}

/** An episode's latest state, to be drawn. Users of the library cannot ask for this. */
export function stillOf(episode: Episode): Promise<Recording> {
  return (episode as SteeredRun).still();
}

/** What an outcome's `warnings` would be, if the run ended at an episode's latest state. */
export function warningsIn(episode: Episode): Promise<readonly string[]> {
  return (episode as SteeredRun).warnings();
}

/** Changes velocities in place. Both lists are [point][axis], in the scene's units. */
export type Push = (positions: Float64Array, velocities: Float64Array) => void;

/** Gives an episode's robot an impulse. Users of the library cannot do this either. */
export function pushIn(episode: Episode, push: Push): Promise<void> {
  return (episode as SteeredRun).push(push);
}

/** Refuses an action that an episode's `step` would. */
export function checkStep(episode: Episode, action: ArrayLike<number>): void {
  (episode as SteeredRun).signalsOf(action);
}

/** Between calls, all that matters is on the tape, so an episode ties up no workspace. */
export class SteeredRun implements Episode {
  #inputs!: Inputs;
  #converted!: Converted;
  #row!: Reals;
  /** What was observed at the start, and at the latest step. */
  #observations!: { start: Observation; now: Observation };
  /** Each angle as it was last seen, from which its whole turns follow. */
  #angles = new Map<string, number>();
  /** [channel]: the signal that acted last. */
  #signals!: number[];
  #step = 0;
  /** The slot of the tape that holds the latest state. */
  #slot = 0;
  #state: "ready" | "busy" | "failed" = "failed";

  constructor(private readonly solver: Solver, private readonly lease: Lease) {}

  get time(): number {
    return this.#step * this.solver.model.dt;
  }

  get done(): boolean {
    return this.#step === this.solver.model.steps;
  }

  observe(): Float64Array {
    const seen = this.solver.model.wholeParts.map((
      { name },
    ) => [this.centre(name), this.velocity(name)]);
    return new Float64Array([...this.#inputs.target, ...seen.flat(2)]);
  }

  centre(part: string): number[] {
    return this.#read("centre", part);
  }

  velocity(part: string): number[] {
    return this.#read("velocity", part);
  }

  readout(name: string): number {
    const { model } = this.solver;
    const readout = readoutNamed(model, name);
    const { now, start } = this.#observations;
    const { value } = readoutValue(model, this.#inputs, readout, now, start);
    return continued(readout, value, this.#angles.get(name));
  }

  /** The signals of an action, unless it cannot be taken now. */
  signalsOf(action: ArrayLike<number>): number[] {
    const { model } = this.solver;
    action = cellSignals(model, action);
    checkReturned("The action, one signal for each channel", action, model.channels.length);
    if (this.#state === "failed" || this.done) {
      throw new PliantError(`This episode has ${this.done ? "ended" : "failed"}. Call reset().`);
    }
    checkFloat32("action", action);
    return Array.from(action);
  }

  async step(action: ArrayLike<number>): Promise<Float64Array> {
    const { model, network } = this.solver;
    const signals = this.signalsOf(action);
    const to = Math.min(this.#step + network.period, model.steps);
    return await this.#exclusively(() =>
      withEnoughSubsteps(
        this.#converted.substeps,
        (substeps) => this.#advance(to, signals, substeps),
      )
    );
  }

  async reset(changes: InputChanges = {}): Promise<Float64Array> {
    const { solver, lease } = this;
    const inputs = lease.resolve(changes);
    const converted = await solver.convert(inputs, solver.scheme.substeps(inputs));
    return await this.#exclusively(async () => {
      const rows = await solver.sweep(lease.tape, converted, (sweep) => {
        this.#rowsOf(0, 1).forEach((slice) => sweep.write(slice));
        solver.scheme.begin(sweep, converted);
        return sweep.read(...this.#rowsOf(0, 1));
      });
      [this.#inputs, this.#converted, this.#step, this.#slot] = [inputs, converted, 0, 0];
      this.#take(rows);
      this.#signals = zeros(solver.model.channels.length);
    });
  }

  /** The latest state, as a recording of one frame. After a failed step, it is the state before. */
  still(): Promise<Recording> {
    const { solver, lease } = this;
    const { model, scheme } = solver;
    return lease.during(async () => {
      const which = { step: Math.max(this.#step - 1, 0), slot: this.#slot };
      let state!: StateRead;
      await solver.sweep(lease.tape, this.#converted, async (sweep) => {
        this.#writeSignals(sweep, which.step, this.#signals);
        await readState(scheme, sweep, this.#converted, which, (read) => state = read);
        await sweep.read();
      });
      const markers = new Map(model.markers.map(({ name }) => [name, this.centre(name)]));
      const snapshot = snapshotOf(this.time, state, {
        model,
        inputs: this.#inputs,
        signals: this.#signals,
        centre: (marker) => markers.get(marker)!,
      });
      return recordingOf(model, this.#inputs, this.#converted, [snapshot]);
    });
  }

  async warnings(): Promise<readonly string[]> {
    const { solver, solver: { model, scheme }, lease } = this;
    const converted = this.#converted;
    const field = (name: ParticleField): Fetch => scheme.field(converted, name, this.#slot);
    const [positions, velocities, deformations] = await lease.during(() =>
      solver.sweep(
        lease.tape,
        converted,
        (sweep) => sweep.fetch(field("positions"), field("velocities"), field("deformations")),
      )
    );
    const last = { positions, velocities, deformations, signals: new Float64Array(this.#signals) };
    const run = { inputs: this.#inputs, converted, observed: this.#row };
    return runWarnings({ ...model, steps: this.#step }, run, last);
  }

  /** Lets `push` change the velocities of the particles or, with finite elements, of the nodes. */
  async push(push: Push): Promise<void> {
    const { solver, solver: { scheme, layout } } = this;
    const run = this.#converted;
    const slice = layout.state(this.#slot, "state", "v");
    const places = scheme.nodes?.(run, this.#slot) ?? scheme.field(run, "positions", this.#slot);
    await this.#exclusively(() =>
      solver.sweep(this.lease.tape, run, async (sweep) => {
        const [positions, own] = await sweep.fetch(places, plain(slice));
        const velocities = scaled(own, run.scales.speed);
        push(positions, velocities);
        sweep.write(slice, scaled(velocities, 1 / run.scales.speed));
        await sweep.read();
      })
    );
  }

  /** Sets the signals of the period that holds a step. */
  #writeSignals(sweep: Sweep, step: number, signals: number[]): void {
    const { network, layout } = this.solver;
    sweep.write(layout.table("activation", signalOffset(network, step), signals.length + 1), [
      ...signals,
      0,
    ]);
  }

  #read(quantity: Reading, name: string): number[] {
    return readingOf(
      this.solver.model,
      this.#converted,
      this.#inputs.mass,
      quantity,
      name,
      (k) => this.#row[k],
    );
  }

  /** Some steps' rows of the tables `observed` and `gauge`. */
  #rowsOf(first: number, steps: number): Slice[] {
    const { model, layout } = this.solver;
    const widths = { observed: trackCount(model), gauge: model.readouts.gauges };
    return Object.entries(widths).map(([name, width]) =>
      layout.table(name, first * width, steps * width)
    );
  }

  /** Takes the rows of the latest step. */
  #take([row, gauges]: Reals[]): void {
    const { model } = this.solver;
    const now = observationOf(model, this.#converted, this.#inputs, row, gauges);
    this.#row = row;
    this.#observations = { start: this.#step === 0 ? now : this.#observations.start, now };
    if (this.#step === 0) this.#angles.clear();
    for (const { name, type } of model.readouts.list) {
      if (type === "angle") this.#angles.set(name, this.readout(name));
    }
  }

  /** Does work that changes the state, and returns the observation after it. */
  async #exclusively(work: () => Promise<void>): Promise<Float64Array> {
    if (this.#state === "busy") throw new PliantError("Await an episode's step before the next.");
    this.#state = "busy";
    try {
      await this.lease.during(work);
    } catch (error) {
      this.#state = "failed";
      throw error;
    }
    this.#state = "ready";
    return this.observe();
  }

  /** Takes the steps up to `to` under some signals. If it fails, the episode is as it was. */
  async #advance(to: number, signals: number[], substeps: number): Promise<void> {
    const { solver } = this;
    const { scheme } = solver;
    const from = this.#step;
    const isSame = substeps === this.#converted.substeps;
    const converted = isSame ? this.#converted : await solver.convert(this.#inputs, substeps);
    // The first state keeps its slot, and the rest take turns in the other two.
    const first = from * substeps;
    const slot = (substep: number): number =>
      substep === first ? this.#slot : (this.#slot + 1 + substep % 2) % 3;
    const range = { from: first, to: to * substeps, slot };
    const rows = await solver.sweep(this.lease.tape, converted, async (sweep) => {
      this.#writeSignals(sweep, from, signals);
      this.#rowsOf(from, to - from + 1).forEach((slice) => sweep.write(slice));
      await scheme.advance(sweep, converted, range, { mode: "observe" });
      return sweep.read(...this.#rowsOf(to, 1));
    });
    [this.#converted, this.#step, this.#slot] = [converted, to, slot(range.to)];
    this.#signals = signals;
    this.#take(rows);
  }

  [Symbol.dispose](): void {
    this.lease[Symbol.dispose]();
  }
}
