/** A run that its user steers, one period at a time. */

import { PliantError } from "../common/errors.ts";
import type { Reals } from "../common/precision.ts";
import { zeros } from "../common/vectors.ts";
import type { Tape } from "../engine/backend.ts";
import { withEnoughSubsteps } from "../engine/faults.ts";
import type { Converted } from "../engine/scheme.ts";
import { checkReturned } from "../engine/network.ts";
import { type Reading, readingOf, trackCount } from "../engine/observed.ts";
import { checkFloat32 } from "../engine/overflow.ts";
import type { Solver } from "../engine/solver.ts";
import type { InputChanges } from "../model/inputs.ts";
import type { Inputs } from "../model/model.ts";
import { actuationOf, recordingOf } from "./record.ts";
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

/** Between calls, all that matters is on the tape, so an episode ties up no workspace. */
export class SteeredRun implements Episode {
  #inputs!: Inputs;
  #converted!: Converted;
  #row!: Reals;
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
    const seen = this.solver.model.parts.map((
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

  async step(action: ArrayLike<number>): Promise<Float64Array> {
    const { model, network } = this.solver;
    checkReturned("The action, one signal for each channel", action, model.channels.length);
    if (this.#state === "failed" || this.done) {
      throw new PliantError(`This episode has ${this.done ? "ended" : "failed"}. Call reset().`);
    }
    checkFloat32("action", action);
    const signals = Array.from(action);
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
    const converted = solver.convert(inputs, solver.scheme.substeps(inputs));
    return await this.#exclusively(async () => {
      const observed = solver.layout.table("observed", 0, trackCount(solver.model));
      [this.#row] = await solver.sweep(lease.tape, converted, (sweep) => {
        sweep.write(observed);
        solver.scheme.begin(sweep, converted);
        return sweep.read(observed);
      });
      [this.#inputs, this.#converted, this.#step, this.#slot] = [inputs, converted, 0, 0];
      this.#signals = zeros(solver.model.channels.length);
    });
  }

  /** The latest state, as a recording of one frame. After a failed step, it is the state before. */
  still(): Promise<Recording> {
    const { solver, lease } = this;
    return lease.during(async () => {
      const field = solver.scheme.field(this.#converted, "positions", this.#slot);
      const [positions] = await solver.sweep(
        lease.tape,
        this.#converted,
        (sweep) => sweep.fetch(field),
      );
      const actuation = actuationOf(solver.model, this.#signals);
      return recordingOf(solver.model, this.#inputs, [{ time: this.time, positions, actuation }]);
    });
  }

  #read(quantity: Reading, name: string): number[] {
    return readingOf(this.solver.model, this.#converted, quantity, name, (k) => this.#row[k]);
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
    const { model, network, layout, scheme } = solver;
    const tracks = trackCount(model);
    const from = this.#step;
    const isSame = substeps === this.#converted.substeps;
    const converted = isSame ? this.#converted : solver.convert(this.#inputs, substeps);
    // The first state keeps its slot, and the rest take turns in the other two.
    const first = from * substeps;
    const slot = (substep: number): number =>
      substep === first ? this.#slot : (this.#slot + 1 + substep % 2) % 3;
    const range = { from: first, to: to * substeps, slot };
    [this.#row] = await solver.sweep(this.lease.tape, converted, async (sweep) => {
      const at = from / network.period * network.rowLength + network.firstSignal;
      sweep.write(layout.table("activation", at, signals.length + 1), [...signals, 0]);
      sweep.write(layout.table("observed", from * tracks, (to - from + 1) * tracks));
      await scheme.advance(sweep, converted, range, { mode: "observe" });
      return sweep.read(layout.table("observed", to * tracks, tracks));
    });
    [this.#converted, this.#step, this.#slot] = [converted, to, slot(range.to)];
    this.#signals = signals;
  }

  [Symbol.dispose](): void {
    this.lease[Symbol.dispose]();
  }
}
