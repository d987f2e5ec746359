/** Picks the back end that runs a program. */

import { count, PliantError } from "../common/errors.ts";
import { sum } from "../common/vectors.ts";
import type { Backend, Program } from "./backend.ts";
import { DeviceError } from "./device_error.ts";
import { findAdapter } from "./webgpu/adapter.ts";
import { GpuBackend } from "./webgpu/backend.ts";
import { deviceOf, findDevice } from "./webgpu/device.ts";

export interface BackendRequest {
  backend?: "auto" | "cpu" | "webgpu";
  threads?: number;
  /** Whether the host waits for the device in every period, as it does for a custom controller. */
  waits?: boolean;
}

export interface Choice {
  backend: Backend;
  /** Why it was chosen, in whole sentences. */
  reason: string;
  /** Whether a GPU was wanted, and failed. */
  hasFallen?: boolean;
}

const NO_ADAPTER = "WebGPU has no adapter here.";

/** Why "auto" does not look for a GPU at all. Looking takes time, and may print warnings. */
export function reasonNotToLook(
  program: Program,
  { threads, waits }: BackendRequest,
): string | undefined {
  const { precision, sets: [{ name, groups }], membersForGpu } = program;
  if (precision === "f64") return "WebGPU has no float64.";
  if (threads !== undefined) return "Threads were asked for.";
  if (waits) return "A custom controller would wait for a GPU in every period.";
  if (sum(groups) >= membersForGpu) return undefined;
  return `The scene has ${count(sum(groups))} ${name}, and a GPU is used from ` +
    `${count(membersForGpu)}.`;
}

/** The back end that a request names. If it cannot be had, the error says why. */
export async function chooseBackend(
  program: Program,
  { backend, threads }: { backend: Backend["name"]; threads?: number },
): Promise<Backend> {
  if (backend === "cpu") {
    const { CpuBackend } = await import("./cpu/backend.ts");
    return new CpuBackend(program, threads);
  }
  if (program.precision === "f64") {
    throw new PliantError('WebGPU has no float64. Use precision "f32", or backend "cpu".');
  }
  const device = await findDevice();
  if (device) return new GpuBackend(device, program);
  throw new DeviceError(
    NO_ADAPTER,
    'Use backend "cpu" or "auto", or install a graphics driver ' +
      "(on Debian and Ubuntu: apt install mesa-vulkan-drivers libvulkan1).",
  );
}

/** A hardware GPU that has found room for the program, or the reason that there is none. */
async function lookForGpu(program: Program): Promise<Backend | string> {
  const adapter = await findAdapter();
  if (!adapter) return NO_ADAPTER;
  if (adapter.isFallbackAdapter) {
    return `WebGPU's adapter, ${adapter.name}, is software, which is slower than the CPU back end.`;
  }
  const backend = new GpuBackend(await deviceOf(adapter), program);
  await backend.prepare();
  return backend;
}

/** What "auto" takes. It fails only where the CPU does. */
export async function chooseAutomatically(
  program: Program,
  request: BackendRequest,
): Promise<Choice> {
  const cpu = (): Promise<Backend> => chooseBackend(program, { ...request, backend: "cpu" });
  try {
    const found = reasonNotToLook(program, request) ?? await lookForGpu(program);
    if (typeof found === "string") return { backend: await cpu(), reason: found };
    return { backend: found, reason: "The scene is large, and there is a hardware GPU." };
  } catch (error) {
    if (!(error instanceof DeviceError)) throw error;
    return { backend: await cpu(), reason: error.problem, hasFallen: true };
  }
}
