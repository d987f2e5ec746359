/** A run that its user steers, one period at a time. */

import { PliantError } from "../common/errors.ts";
import type { Reals } from "../common/precision.ts";
import type { Tape } from "../engine/backend.ts";
import { advance } from "../engine/mpm/advance.ts";
import { convert, type Converted } from "../engine/mpm/convert.ts";
import { beginRun, writeConstants } from "../engine/mpm/forward.ts";
import { checkReturned } from "../engine/network.ts";
import { type Reading, readingOf, trackCount } from "../engine/observed.ts";
import type { Solver } from "../engine/solver.ts";
import type { InputChanges } from "../model/inputs.ts";
import type { Inputs } from "../model/model.ts";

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

/** Between calls, all that matters is on the tape, so an episode ties up no workspace. */
export class SteeredRun implements Episode {
  #inputs!: Inputs;
  #converted!: Converted;
  #row!: Reals;
  #step = 0;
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
    const to = Math.min(this.#step + network.period, model.steps);
    return await this.#go(this.#converted, to, Array.from(action));
  }

  async reset(changes: InputChanges = {}): Promise<Float64Array> {
    const inputs = this.lease.resolve(changes);
    return await this.#go(convert(this.solver, inputs), 0, undefined, inputs);
  }

  #read(quantity: Reading, name: string): number[] {
    return readingOf(this.solver.model, this.#converted, quantity, name, (k) => this.#row[k]);
  }

  /** Takes the steps up to `to` under an action; with none, makes the first state. */
  async #go(
    converted: Converted,
    to: number,
    action?: number[],
    inputs: Inputs = this.#inputs,
  ): Promise<Float64Array> {
    if (this.#state === "busy") throw new PliantError("Await an episode's step before the next.");
    const { solver, lease } = this;
    const { model, network, layout } = solver;
    const tracks = trackCount(model);
    const from = action ? this.#step : 0;
    this.#state = "busy";
    try {
      [this.#row] = await lease.during(() =>
        solver.sweep(lease.tape, async (sweep) => {
          writeConstants(sweep, converted);
          sweep.write(layout.table("observed", from * tracks, (to - from + 1) * tracks));
          if (action) {
            const at = from / network.period * network.rowLength + network.firstSignal;
            sweep.write(layout.table("activation", at, action.length + 1), [...action, 0]);
          } else beginRun(sweep, converted);
          await advance(sweep, { from, to, slot: (step) => step % 2 }, { mode: "observe" });
          return sweep.read(layout.table("observed", to * tracks, tracks));
        })
      );
    } catch (error) {
      this.#state = "failed";
      throw error;
    }
    [this.#state, this.#step, this.#converted, this.#inputs] = ["ready", to, converted, inputs];
    return this.observe();
  }

  [Symbol.dispose](): void {
    this.lease[Symbol.dispose]();
  }
}
