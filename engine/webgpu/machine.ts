/** The WebGPU back end. */

import type { Footprint, Machine, Program, Tape, Workspace } from "../backend.ts";
import { Lender } from "../lender.ts";
import type { Device } from "./device.ts";
import { Geometry } from "./geometry.ts";
import { GpuTape } from "./tape.ts";
import { GpuWorkspace } from "./workspace.ts";

export class GpuMachine implements Machine {
  /** The device has one queue, so sweeps take turns. */
  readonly concurrency = 1;
  readonly description: string;
  readonly footprint: Footprint;
  readonly placeOf: Int32Array;
  #geometry: Geometry;
  #workspaces: Lender<GpuWorkspace>;

  constructor(private readonly device: Device, program: Program) {
    const { description, vendor, isFallbackAdapter } = device.info;
    const kind = isFallbackAdapter ? ", a software adapter" : "";
    this.description = `WebGPU (${description || vendor || "unnamed adapter"}${kind}), float32`;
    const geometry = this.#geometry = new Geometry(program), { slotBytes: slot } = geometry;
    this.placeOf = geometry.chunks.placeOf;
    const grids = 2 * geometry.gridBytes + geometry.tilesBytes;
    // What is written and read passes through staging buffers, which count as much again.
    const staged = geometry.recordBytes + 4 * program.tableLength;
    const workspace = grids + geometry.depositBytes + 4 * geometry.words.END + 2 * staged + slot;
    this.footprint = {
      real: 4,
      slot,
      workspace,
      grids,
      tapesShareWorkspaces: true,
      most: () => Infinity,
    };
    this.#workspaces = new Lender(
      this.concurrency,
      () => device.guard("allocating the grid", () => new GpuWorkspace(device, this.#geometry)),
    );
  }

  createTape(slots: number): Promise<Tape> {
    const { device } = this, { slotBytes } = this.#geometry;
    return device.guard("allocating the tape", () => new GpuTape(device, slotBytes, slots));
  }

  sweep<T>(tape: Tape, work: (workspace: Workspace) => Promise<T>): Promise<T> {
    return this.#workspaces.lend(async (workspace) => {
      workspace.begin(tape as GpuTape);
      const result = await work(workspace);
      workspace.end();
      return result;
    });
  }

  [Symbol.dispose](): void {
    for (const workspace of this.#workspaces.made) workspace[Symbol.dispose]();
  }
}
