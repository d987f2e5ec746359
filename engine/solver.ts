/**
 * A solver is a model that is ready to run on a back end. A sweep is one trip through its steps,
 * forward or backward, which queues its calls so that the back end gets many at once.
 */

import { Pool } from "../common/pool.ts";
import type { Reals } from "../common/precision.ts";
import type { Model } from "../model/model.ts";
import {
  type Backend,
  CALL_LENGTH,
  type Program,
  type Slice,
  type Tape,
  type Workspace,
} from "./backend.ts";
import { faultError } from "./faults.ts";
import type { MpmLayout } from "./mpm/data.ts";
import type { Network } from "./network.ts";

export interface Solver {
  model: Model;
  network: Network;
  layout: MpmLayout;
  /** Each pass's index in the program. */
  passes: ReadonlyMap<string, number>;
  /** [particle]: its place on the device. */
  placeOf: Int32Array;
  /** How many sweeps may be under way at once. */
  sweeps: number;
  /** Runs `work` on a workspace, once one is free. */
  sweep<T>(tape: Tape, work: (sweep: Sweep) => Promise<T>): Promise<T>;
}

export function solverOf(
  { model, network, layout }: Pick<Solver, "model" | "network" | "layout">,
  program: Program,
  backend: Backend,
  sweeps: number,
): Solver {
  const turns = new Pool(sweeps, () => null);
  // The constants that each workspace still holds from its last sweep, if that ended well.
  const left = new WeakMap<Workspace, Sweep["records"]>();
  const solver: Solver = {
    model,
    network,
    layout,
    passes: new Map(program.passes.map((pass, index) => [pass.call, index])),
    placeOf: backend.placeOf,
    sweeps,
    sweep: (tape, work) =>
      turns.use(() =>
        backend.sweep(tape, async (workspace) => {
          const sweep = new Sweep(solver, workspace);
          sweep.records = left.get(workspace);
          left.delete(workspace);
          const result = await work(sweep);
          left.set(workspace, sweep.records);
          return result;
        })
      ),
  };
  return solver;
}

/** The most calls that are handed over at once, which bounds the queue's memory. */
const MOST_CALLS = 8192;
/** The most particles × calls that are handed over at once: about a second's work. */
const MOST_PARTICLE_CALLS = 2 ** 25;

export class Sweep {
  /** As of the last `read`: whether the tape has kept every grid that it was given. */
  remembered = false;
  /** The particles' constants that the workspace holds, perhaps from an earlier sweep. */
  records?: WeakRef<object>;
  /** Called after each flush, with the latest step that the device has been given. */
  onFlush?: (step: number) => void;
  #calls: Int32Array = new Int32Array(256);
  #length = 0;
  #step = -1;
  #batch: number;

  constructor(readonly solver: Solver, private readonly workspace: Workspace) {
    this.#batch = CALL_LENGTH * Math.min(MOST_CALLS, MOST_PARTICLE_CALLS / solver.placeOf.length);
  }

  /** `now` and `next` are slots of the tape. They must differ, even if the pass uses neither. */
  call(pass: string, step: number, now: number = 0, next: number = now === 0 ? 1 : 0): void {
    if (this.#length === this.#calls.length) {
      const longer = new Int32Array(2 * this.#length);
      longer.set(this.#calls);
      this.#calls = longer;
    }
    this.#calls[this.#length++] = this.solver.passes.get(pass)!;
    this.#calls[this.#length++] = step;
    this.#calls[this.#length++] = now;
    this.#calls[this.#length++] = next;
    this.#step = Math.max(this.#step, Math.min(step, this.solver.model.steps - 1));
  }

  /** Whether it is time to `flush`. */
  get full(): boolean {
    return this.#length >= this.#batch;
  }

  /** Hands the queue to the back end. Call it only between steps, when the grids are empty. */
  async flush(): Promise<void> {
    if (this.#length === 0) return;
    const calls = this.#calls.subarray(0, this.#length);
    this.#length = 0;
    await this.workspace.run(calls);
    this.onFlush?.(this.#step);
  }

  /** Takes effect before any calls that have not been flushed. Writes zeros if given no values. */
  write(slice: Slice, values?: ArrayLike<number>): void {
    if (slice.length > 0) this.workspace.write(slice, values);
  }

  /** Finishes the calls so far and reads back, or throws if the run has failed. */
  async read(...slices: Slice[]): Promise<Reals[]> {
    await this.flush();
    const { values, fault, remembered } = await this.workspace.read(slices);
    if (fault) throw faultError(this.solver.model, fault);
    this.remembered = remembered;
    return values;
  }
}
