/** The WebGPU device, which all simulators share, and which turns its silent errors into exceptions. */

import { megabytes, PliantError } from "../../common/errors.ts";
import { LruCache } from "../../common/lru_cache.ts";
import { joinFiles, WgslError, type WgslFiles } from "../../compiler/sources.ts";

const SCOPES: GPUErrorFilter[] = ["validation", "out-of-memory", "internal"];

export class Device {
  /** The layout of bind group 1, which holds the two slots of a call. */
  readonly slotsLayout: GPUBindGroupLayout;
  #lost?: PliantError;
  #workspaceLayouts: GPUBindGroupLayout[] = [];
  #pipelines = new LruCache<Promise<GPUComputePipeline>>(256);

  constructor(readonly gpu: GPUDevice, readonly info: GPUAdapterInfo) {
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
  lose(reason: string): PliantError {
    return this.#lost ??= new PliantError(
      `The WebGPU device was lost (${reason || "no reason given"}). Create the simulator again, ` +
        'or use backend "cpu".',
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
    let popped: Promise<GPUError | null>[];
    try {
      result = work();
    } finally {
      popped = SCOPES.map(() => this.gpu.popErrorScope());
    }
    const error = (await Promise.all(popped)).find((found) => found);
    if (this.#lost) throw this.#lost;
    if (!error) return result;
    throw new PliantError(`WebGPU failed while ${doing}: ${error.message}\nTry backend "cpu".`);
  }

  /** A storage buffer, or an error if a shader could not see `shown` bytes of it. */
  storage(holding: string, size: number, shown: number = size): GPUBuffer {
    if (shown > this.bindingLimit) {
      throw new PliantError(
        `The ${holding} would take ${megabytes(shown)}, and this WebGPU adapter binds at most ` +
          `${megabytes(this.bindingLimit)}. Make the scene smaller, or use backend "cpu".`,
      );
    }
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    return this.gpu.createBuffer({ label: holding, size, usage });
  }

  /** Compiles a shader for a workspace of so many storage buffers. */
  pipeline(files: WgslFiles, buffers: number): Promise<GPUComputePipeline> {
    return this.#pipelines.get(buffers + joinFiles(files), () => this.#compile(files, buffers));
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
      throw new WgslError(files, found.lineNum, found.message);
    }
    const bindGroupLayouts = [this.workspaceLayout(buffers), this.slotsLayout];
    return this.guard("compiling", () =>
      this.gpu.createComputePipeline({
        layout: this.gpu.createPipelineLayout({ bindGroupLayouts }),
        compute: { module: module!, entryPoint: "main" },
      }));
  }
}

let shared: Promise<Device | undefined> | undefined;

async function request(): Promise<Device | undefined> {
  const adapter = await globalThis.navigator?.gpu?.requestAdapter({
    powerPreference: "high-performance",
  });
  if (!adapter) return;
  // Only the sizes of buffers go past WebGPU's default limits, as far as the adapter allows.
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  const { info } = adapter;
  const requiredLimits = { maxBufferSize, maxStorageBufferBindingSize };
  return new Device(await adapter.requestDevice({ requiredLimits }), info);
}

/** The shared device, or nothing if there is no adapter. */
export async function findDevice(): Promise<Device | undefined> {
  const known = shared ??= request();
  const device = await known;
  if (!device?.isLost) return device;
  if (shared === known) shared = undefined;
  return findDevice();
}
