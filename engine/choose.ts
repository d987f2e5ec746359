/** Picks the back end that runs a program. */

import { PliantError } from "../common/errors.ts";
import { sum } from "../common/vectors.ts";
import type { Backend, Program } from "./backend.ts";
import { GpuBackend } from "./webgpu/backend.ts";
import { findDevice } from "./webgpu/device.ts";

type BackendRequest = { backend?: "auto" | "cpu" | "webgpu"; threads?: number };

/** Whether "auto" should look for a GPU at all. Looking takes time, and may print warnings. */
export function mayGainFromGpu(program: Program, { threads }: BackendRequest): boolean {
  return program.precision === "f32" && threads === undefined &&
    sum(program.sets[0].groups) >= program.membersForGpu;
}

export async function chooseBackend(
  program: Program,
  request: BackendRequest,
): Promise<Backend> {
  const { backend = "auto", threads } = request;
  if (backend === "webgpu" && program.precision === "f64") {
    throw new PliantError('WebGPU has no float64. Use precision "f32", or backend "cpu".');
  }
  if (backend === "webgpu" || (backend === "auto" && mayGainFromGpu(program, request))) {
    const device = await findDevice();
    if (device && (backend === "webgpu" || !device.info.isFallbackAdapter)) {
      return new GpuBackend(device, program);
    }
    if (backend === "webgpu") {
      throw new PliantError(
        'WebGPU has no adapter here. Use backend "cpu" or "auto", or install a graphics driver ' +
          "(on Debian and Ubuntu: apt install mesa-vulkan-drivers libvulkan1).",
      );
    }
  }
  const { CpuBackend } = await import("./cpu/backend.ts");
  return new CpuBackend(program, threads);
}
