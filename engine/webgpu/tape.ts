/** A tape on WebGPU: the slots that hold the particles' states, spread over several buffers. */

import type { Tape } from "../backend.ts";
import type { Device } from "./device.ts";

/** A long tape is split into buffers of about this size, half of WebGPU's default limit. */
const PAGE_BYTES = 2 ** 27;

/** What messages call the content of a slot. */
export const SLOT_HOLDS = "particles' state";

export class GpuTape implements Tape {
  #pages: GPUBuffer[] = [];
  #slotsPerPage: number;
  #bindGroups = new Map<number, GPUBindGroup>();

  /** `slotBytes` is a multiple of 256, as offsets must be. */
  constructor(
    private readonly device: Device,
    private readonly slotBytes: number,
    readonly slots: number,
  ) {
    this.#slotsPerPage = Math.max(1, Math.floor(PAGE_BYTES / slotBytes));
    for (let left = slots; left > 0; left -= this.#slotsPerPage) {
      const size = slotBytes * Math.min(left, this.#slotsPerPage);
      this.#pages.push(device.storage(SLOT_HOLDS, size, slotBytes));
    }
  }

  /**
   * Deno's WebGPU zeroes a range when it is first copied, unless it knows the range was written, and
   * it overlooks writes at a dynamic offset. Without this, results read back as zeros.
   */
  clear(): void {
    const { gpu } = this.device;
    const encoder = gpu.createCommandEncoder();
    for (const page of this.#pages) encoder.clearBuffer(page);
    gpu.queue.submit([encoder.finish()]);
  }

  locate(slot: number): { buffer: GPUBuffer; offset: number } {
    return { buffer: this.#pages[this.#page(slot)], offset: this.#offset(slot) };
  }

  /** Shows a pass two different slots. */
  bind(pass: GPUComputePassEncoder, now: number, next: number): void {
    const key = this.#page(now) * this.#pages.length + this.#page(next);
    let group = this.#bindGroups.get(key);
    if (!group) {
      const entries = [now, next].map((slot, binding) => ({
        binding,
        resource: { buffer: this.locate(slot).buffer, size: this.slotBytes },
      }));
      group = this.device.gpu.createBindGroup({ layout: this.device.slotsLayout, entries });
      this.#bindGroups.set(key, group);
    }
    pass.setBindGroup(1, group, [this.#offset(now), this.#offset(next)]);
  }

  #page(slot: number): number {
    return Math.floor(slot / this.#slotsPerPage);
  }

  #offset(slot: number): number {
    return slot % this.#slotsPerPage * this.slotBytes;
  }

  [Symbol.dispose](): void {
    for (const page of this.#pages) page.destroy();
  }
}
