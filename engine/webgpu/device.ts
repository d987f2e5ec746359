/** The WebGPU device, which all simulators share, and which turns its silent errors into exceptions. */

import { megabytes } from "../../common/errors.ts";
import { LruCache } from "../../common/lru_cache.ts";
import { joinFiles, WgslError, type WgslFiles } from "../../compiler/sources.ts";
import { DeviceError, OutOfMemory } from "../device_error.ts";
import { type Adapter, findAdapter, USE_THE_CPU, wordsOf } from "./adapter.ts";

const SCOPES: GPUErrorFilter[] = ["validation", "out-of-memory", "internal"];

/** Whatever WebGPU threw or reported, as an error that is fit to show. */
export function failure(doing: string, cause: unknown): DeviceError {
  if (cause instanceof DeviceError) return cause;
  return new DeviceError(`WebGPU failed while ${doing}: ${wordsOf(cause)}`, USE_THE_CPU, { cause });
}

export class Device {
  /** The layout of bind group 1, which holds the two slots of a call. */
  readonly slotsLayout: GPUBindGroupLayout;
  #lost?: DeviceError;
  #workspaceLayouts: GPUBindGroupLayout[] = [];
  #pipelines = new LruCache<{ compiled?: Promise<GPUComputePipeline> }>(256);
  /** The buffers that the work of `allocate` has made so far. */
  #allocated?: GPUBuffer[];

  constructor(readonly gpu: GPUDevice, readonly info: Adapter) {
    gpu.lost.then(({ message }) => this.lose(message));
    this.slotsLayout = this.#layout(Array(2).fill({ type: "storage", hasDynamicOffset: true }));
  }

  /** The layout of bind group 0, which holds a call's uniforms and so many storage buffers. */
  workspaceLayout(buffers: number): GPUBindGroupLayout {
    return this.#workspaceLayouts[buffers] ??= this.#layout([
      { type: "uniform", hasDynamicOffset: true },
      ...Array(buffers).fill({ type: "storage" }),
    ]);
  }

  #layout(buffers: GPUBufferBindingLayout[]): GPUBindGroupLayout {
    const visibility = GPUShaderStage.COMPUTE;
    const entries = buffers.map((buffer, binding) => ({ binding, buffer, visibility }));
    return this.gpu.createBindGroupLayout({ entries });
  }

  get isLost(): boolean {
    return this.#lost !== undefined;
  }

  /** Marks the device as lost, so that the next simulator gets a new one. */
  lose(reason: string): DeviceError {
    return this.#lost ??= new DeviceError(
      `The WebGPU device was lost (${reason || "no reason given"}).`,
      'Create the simulator again, or use backend "cpu".',
    );
  }

  /** The most bytes that one storage buffer can show a shader. */
  get bindingLimit(): number {
    return Math.min(this.gpu.limits.maxStorageBufferBindingSize, this.gpu.limits.maxBufferSize);
  }

  /** Runs `work` at once. WebGPU reports errors only when asked, so this asks. */
  async guard<T>(doing: string, work: () => T): Promise<T> {
    if (this.#lost) throw this.#lost;
    for (const scope of SCOPES) this.gpu.pushErrorScope(scope);
    let result: T;
    let thrown: unknown;
    try {
      result = work();
    } catch (error) {
      thrown = error;
    }
    const popped = SCOPES.map(() =>
      this.gpu.popErrorScope().catch((error) => void (thrown ??= error))
    );
    const [internal, outOfMemory, invalid] = await Promise.all(popped);
    if (this.#lost) throw this.#lost;
    // What could not be allocated is invalid, so any other error follows from this one.
    if (outOfMemory) {
      throw new OutOfMemory(
        `WebGPU ran out of memory while ${doing}.`,
        'Make the scene smaller, close other programs that use the GPU, or use backend "cpu".',
      );
    }
    const error = thrown ?? internal ?? invalid;
    if (error) throw failure(doing, error);
    return result!;
  }

  /** Refuses what a shader could not see whole. */
  checkBinding(holding: string, bytes: number): void {
    if (bytes <= this.bindingLimit) return;
    throw new DeviceError(
      `The ${holding} would take ${megabytes(bytes)}, and this WebGPU adapter binds at most ` +
        `${megabytes(this.bindingLimit)}.`,
      'Make the scene smaller, or use backend "cpu".',
    );
  }

  /** A storage buffer, or an error if a shader could not see `shown` bytes of it. */
  storage(holding: string, size: number, shown: number = size): GPUBuffer {
    this.checkBinding(holding, shown);
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    const buffer = this.gpu.createBuffer({ label: holding, size, usage });
    this.#allocated?.push(buffer);
    return buffer;
  }

  /** Like `guard`, for work that makes storage buffers. If it fails, they are freed. */
  async allocate<T>(holding: string, work: () => T): Promise<T> {
    const buffers = this.#allocated = [] as GPUBuffer[];
    const result = this.guard(`allocating the ${holding}`, work);
    this.#allocated = undefined;
    try {
      return await result;
    } catch (error) {
      for (const buffer of buffers) buffer.destroy();
      throw error;
    }
  }

  /** Compiles a shader for a workspace of so many storage buffers. A failure is not kept. */
  pipeline(files: WgslFiles, buffers: number): Promise<GPUComputePipeline> {
    const entry = this.#pipelines.get(buffers + joinFiles(files), () => ({}));
    return entry.compiled ??= this.#compile(files, buffers).catch((error) => {
      entry.compiled = undefined;
      throw error;
    });
  }

  async #compile(files: WgslFiles, buffers: number): Promise<GPUComputePipeline> {
    let module: GPUShaderModule | undefined;
    try {
      await this.guard("compiling", () => {
        module = this.gpu.createShaderModule({ code: joinFiles(files) });
      });
    } catch (error) {
      const found = (await module?.getCompilationInfo())?.messages.find((m) => m.type === "error");
      if (!found) throw error;
      throw failure("compiling", new WgslError(files, found.lineNum, found.message));
    }
    return this.guard("compiling", () =>
      this.gpu.createComputePipeline({
        layout: this.gpu.createPipelineLayout({
          bindGroupLayouts: [this.workspaceLayout(buffers), this.slotsLayout],
        }),
        compute: { module: module!, entryPoint: "main" },
      }));
  }
}

async function requestDevice(adapter: Adapter): Promise<Device> {
  try {
    // Only the sizes of buffers go past WebGPU's default limits, as far as the adapter allows.
    const { maxBufferSize, maxStorageBufferBindingSize } = adapter.gpu.limits;
    const requiredLimits = { maxBufferSize, maxStorageBufferBindingSize };
    const gpu = await adapter.gpu.requestDevice({ requiredLimits });
    if (!gpu) throw new Error("it returned nothing");
    return new Device(gpu, adapter);
  } catch (cause) {
    const problem = `WebGPU's adapter, ${adapter.name}, gave no device: ${wordsOf(cause)}`;
    throw new DeviceError(problem, USE_THE_CPU, { cause });
  }
}

/** The device of the latest adapter that was asked for one. */
let shared: { name: string; device: Promise<Device> } | undefined;

/** An adapter's shared device. One that was refused or lost is asked for again. */
export async function deviceOf(adapter: Adapter): Promise<Device> {
  const known = shared;
  if (known?.name === adapter.name) {
    const device = await known.device.catch(() => undefined);
    if (device && !device.isLost) return device;
    if (shared !== known) return deviceOf(adapter);
  }
  shared = { name: adapter.name, device: requestDevice(adapter) };
  return shared.device;
}

/** The shared device, or nothing if there is no adapter. */
export async function findDevice(): Promise<Device | undefined> {
  const known = await shared?.device.catch(() => undefined);
  if (known && !known.isLost) return known;
  const adapter = await findAdapter();
  return adapter && deviceOf(adapter);
}
