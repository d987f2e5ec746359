/** Finds WebGPU's adapter, and tells a GPU from a program that stands in for one. */

import { DeviceError } from "../device_error.ts";

/** Some of these claim to be hardware, as Mesa's softpipe does. WARP is Microsoft's Basic Render Driver. */
const SOFTWARE = /softpipe|llvmpipe|lavapipe|swiftshader|\bwarp\b|basic render|\bsoftware\b/i;

export const USE_THE_CPU = 'Use backend "cpu" or "auto".';

export interface Adapter {
  gpu: GPUAdapter;
  name: string;
  /** Whether it is software, by its own word or by its name. */
  isFallbackAdapter: boolean;
}

/** What WebGPU threw or reported, as the end of a sentence on one line. */
export function wordsOf(error: unknown): string {
  const { message = error } = Object(error);
  return `${String(message).trim().replace(/\s+/g, " ").replace(/\.$/, "")}.`;
}

function adapterOf(gpu: GPUAdapter): Adapter {
  // Older browsers have no `info`, or keep the flag on the adapter itself.
  const info: Partial<GPUAdapterInfo> = gpu.info ?? {};
  const { vendor, architecture, device, description } = info;
  const isFallback = info.isFallbackAdapter || Reflect.get(gpu, "isFallbackAdapter") === true;
  return {
    gpu,
    name: description || [vendor, architecture].filter(Boolean).join(" ") || "unnamed adapter",
    isFallbackAdapter: isFallback ||
      SOFTWARE.test([vendor, architecture, device, description].join(" ")),
  };
}

/** The adapter that a request gets, or nothing if there is none. */
export async function findAdapter(
  options: GPURequestAdapterOptions = { powerPreference: "high-performance" },
): Promise<Adapter | undefined> {
  try {
    const gpu = await globalThis.navigator?.gpu?.requestAdapter(options);
    return gpu ? adapterOf(gpu) : undefined;
  } catch (cause) {
    const problem = `WebGPU failed while looking for an adapter: ${wordsOf(cause)}`;
    throw new DeviceError(problem, USE_THE_CPU, { cause });
  }
}
