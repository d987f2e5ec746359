/** The WebGPU back end, which runs a program's WGSL as compute shaders. */

import { Pool } from "../../common/pool.ts";
import { sum } from "../../common/vectors.ts";
import type { Backend, Footprint, Program, Tape, Workspace } from "../backend.ts";
import { BufferMap } from "./buffer_map.ts";
import type { Device } from "./device.ts";
import { GpuTape } from "./tape.ts";
import { GpuWorkspace } from "./workspace.ts";

export class GpuBackend implements Backend {
  readonly name = "webgpu";
  /** The device has one queue, so sweeps take turns. */
  readonly concurrency = 1;
  readonly description: string;
  readonly footprint: Footprint;
  readonly placeOf: Int32Array;
  #map: BufferMap;
  #workspaces: Pool<GpuWorkspace>;

  constructor(private readonly device: Device, program: Program) {
    const { description, vendor, isFallbackAdapter } = device.info;
    const kind = isFallbackAdapter ? ", a software adapter" : "";
    this.description = `WebGPU (${description || vendor || "unnamed adapter"}${kind}), float32`;
    const map = this.#map = new BufferMap(program);
    const { slotBytes: slot } = map;
    this.placeOf = map.sets[0].chunks.placeOf;
    const added = map.addedBuffers;
    const grids = sum(added.map(({ holding, bytes }) => holding === "grid" ? bytes : 0));
    // What is written and read passes through staging buffers, which count as much again.
    const staged = map.recordBytes + 4 * program.tableLength;
    const workspace = sum(added.map(({ bytes }) => bytes)) + 4 * map.wordCount + 2 * staged + slot;
    this.footprint = {
      real: 4,
      slot,
      workspace,
      grids,
      tapesShareWorkspaces: true,
      most: () => Infinity,
    };
    this.#workspaces = new Pool(
      this.concurrency,
      () => device.guard("allocating the grid", () => new GpuWorkspace(device, this.#map)),
    );
  }

  createTape(slots: number): Promise<Tape> {
    const { device } = this;
    const { slotBytes } = this.#map;
    return device.guard("allocating the tape", () => new GpuTape(device, slotBytes, slots));
  }

  sweep<T>(tape: Tape, work: (workspace: Workspace) => Promise<T>): Promise<T> {
    return this.#workspaces.use(async (workspace) => {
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
