/** The order in which `pliant doctor` looks at things, and its verdict. */

import { findDevice } from "../../engine/webgpu/device.ts";
import { CASES, type DoctorCase } from "./cases.ts";
import { type CaseCheck, checkCase, type DoctorBackend } from "./checks.ts";
import {
  type AdapterFacts,
  adapterFacts,
  publicMessage,
  type SystemFacts,
  systemFacts,
} from "./machine.ts";
import { type AutoFacts, autoFacts, timeLarge, type Timing } from "./speed.ts";

/** What was found on one back end. */
export interface BackendFindings {
  /** Why nothing was run, if the back end is not there. */
  unavailable?: string;
  checks: CaseCheck[];
  timings: Timing[];
}

export interface Diagnosis {
  system: SystemFacts;
  adapters: AdapterFacts[];
  cpu: BackendFindings;
  webgpu: BackendFindings;
  auto: AutoFacts;
}

export interface Examination {
  /** Default: all four. */
  cases?: readonly DoctorCase[];
  /** Leaves out the large scenes. */
  quick?: boolean;
  /** Called with each part as soon as it is known, since a lost GPU ends Deno without warning. */
  onFound?(part: Partial<Diagnosis>): void;
}

async function examineBackend(
  backend: DoctorBackend["backend"],
  { cases = CASES, quick }: Examination,
  isSoftware: boolean = false,
): Promise<BackendFindings> {
  const findings: BackendFindings = { checks: [], timings: [] };
  for (const precision of backend === "cpu" ? ["f32", "f64"] as const : ["f32"] as const) {
    for (const which of cases) findings.checks.push(await checkCase({ backend, precision }, which));
  }
  for (const solver of new Set(quick ? [] : cases.map(({ solver }) => solver))) {
    findings.timings.push(await timeLarge(backend, solver, isSoftware));
  }
  return findings;
}

async function examineWebgpu(examination: Examination): Promise<BackendFindings> {
  const device = await findDevice().catch(publicMessage) ?? "WebGPU has no adapter here.";
  if (typeof device === "string") return { unavailable: device, checks: [], timings: [] };
  return examineBackend("webgpu", examination, device.info.isFallbackAdapter);
}

/** The CPU comes before anything that asks WebGPU for a device. */
export async function examine(examination: Examination = {}): Promise<Diagnosis> {
  const found = <Part extends Partial<Diagnosis>>(part: Part): Part => {
    examination.onFound?.(part);
    return part;
  };
  return {
    ...found({ system: systemFacts() }),
    ...found({ adapters: await adapterFacts() }),
    ...found({ cpu: await examineBackend("cpu", examination) }),
    ...found({ auto: await autoFacts() }),
    ...found({ webgpu: await examineWebgpu(examination) }),
  };
}

/** Whether every run finished with the right numbers. A back end that is not there counts for nothing. */
export function isHealthy({ cpu, webgpu }: Diagnosis): boolean {
  return [cpu, webgpu].flatMap(({ checks, timings }) => [...checks, ...timings])
    .every(({ status }) => status === "right");
}
