/** Queues the calls of a sweep, so that a back end gets many at once. */

import type { Model } from "../scene/model.ts";
import { CALL_LENGTH, type Machine, type Region, type Workspace } from "./backend.ts";
import { faultError } from "./faults.ts";
import type { Layout } from "./layout.ts";
import type { Network } from "./network.ts";

/** A model, compiled for a device. */
export interface Engine {
  model: Model;
  network: Network;
  layout: Layout;
  machine: Machine;
  /** Each pass's index in the program. */
  passes: ReadonlyMap<string, number>;
}

/** The calls that are handed over at once, which bounds the memory that a long run needs. */
const BATCH = 8192;

export class Sweep {
  /** As of the last `read`: whether the tape has kept every grid that it was given. */
  remembered = false;
  #calls: number[] = [];

  constructor(private readonly engine: Engine, private readonly workspace: Workspace) {}

  /** `now` and `next` are slots of the tape. They must differ, even if the pass uses neither. */
  call(pass: string, step: number, now: number = 0, next: number = now === 0 ? 1 : 0): void {
    this.#calls.push(this.engine.passes.get(pass)!, step, now, next);
  }

  /** Whether it is time to `flush`. */
  get full(): boolean {
    return this.#calls.length >= BATCH * CALL_LENGTH;
  }

  async flush(): Promise<void> {
    if (this.#calls.length === 0) return;
    const calls = Int32Array.from(this.#calls);
    this.#calls = [];
    await this.workspace.run(calls);
  }

  /** Takes effect before any calls that have not been flushed. Writes zeros if given no values. */
  write(region: Region, values?: ArrayLike<number>): void {
    if (region.length > 0) this.workspace.write(region, values);
  }

  /** Finishes the calls so far and reads back, or throws if the run has failed. */
  async read(...regions: Region[]): Promise<Float64Array[]> {
    await this.flush();
    const { values, fault, remembered } = await this.workspace.read(regions);
    if (fault) throw faultError(this.engine.model, fault);
    this.remembered = remembered;
    return values;
  }
}
