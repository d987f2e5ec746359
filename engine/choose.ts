/** Picks the back end that runs a program. */

import { PliantError } from "../scene/errors.ts";
import type { Machine, Precision, Program } from "./backend.ts";
import { findDevice } from "./webgpu/device.ts";
import { GpuMachine } from "./webgpu/machine.ts";

export interface DeviceOptions {
  backend?: "auto" | "cpu" | "webgpu";
  precision?: Precision;
  threads?: number;
}

export async function chooseMachine(
  program: Program,
  _options: DeviceOptions,
): Promise<{ backend: "cpu" | "webgpu"; machine: Machine }> {
  const device = await findDevice();
  if (!device) throw new PliantError("No WebGPU adapter was found.");
  return { backend: "webgpu", machine: new GpuMachine(device, program) };
}
