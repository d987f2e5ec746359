/** The back ends that the task runs on. */

import { ball, PliantError, Simulator, type SimulatorOptions } from "../../mod.ts";

export interface TestedDevice {
  /** Such as "CPU f64". */
  name: string;
  /** The simulator's own description of it. */
  description: string;
  options: SimulatorOptions;
}

const ALL = [
  { name: "WebGPU f32", backend: "webgpu", precision: "f32" },
  { name: "CPU f32", backend: "cpu", precision: "f32" },
  { name: "CPU f64", backend: "cpu", precision: "f64" },
] as const;

async function describe(options: SimulatorOptions): Promise<string> {
  using sim = await Simulator.create({
    steps: 1,
    material: { youngsModulus: 1, density: 1 },
    parts: { probe: { shape: ball([0, 0], 1) } },
  }, options);
  return sim.device;
}

/**
 * The back ends that `wanted` allows, the most precise last, and why any other is missing. One that
 * was asked for by name and cannot run is an error.
 */
export async function findDevices(
  wanted: SimulatorOptions,
): Promise<{ devices: TestedDevice[]; missing: string[] }> {
  if (wanted.backend === "webgpu") await describe(wanted);
  const devices: TestedDevice[] = [];
  const missing: string[] = [];
  for (const { name, backend, precision } of ALL) {
    if (![undefined, "auto", backend].includes(wanted.backend)) continue;
    if (![undefined, precision].includes(wanted.precision)) continue;
    const options = { ...wanted, backend, precision };
    try {
      devices.push({ name, options, description: await describe(options) });
    } catch (error) {
      if (backend !== "webgpu" || !(error instanceof PliantError)) throw error;
      missing.push(`${name} was not run: ${error.message}`);
    }
  }
  return { devices, missing };
}
