/** What `pliant doctor` says of the machine. None of it needs a permission, or names a user. */

import { hasRelaxedSimd, hasSimd } from "../../compiler/wasm/features.ts";
import { CORES } from "../../engine/cpu/workers.ts";
import { findAdapter } from "../../engine/webgpu/adapter.ts";
import { VERSION } from "../version.ts";

export interface SystemFacts {
  pliant: string;
  deno: string;
  v8: string;
  os: string;
  arch: string;
  threads: number;
  simd: boolean;
  relaxedSimd: boolean;
}

/** The limits of WebGPU that Pliant's buffers and shaders come near. */
export const LIMIT_NAMES = [
  "maxBufferSize",
  "maxStorageBufferBindingSize",
  "maxStorageBuffersPerShaderStage",
  "maxComputeWorkgroupStorageSize",
  "maxComputeInvocationsPerWorkgroup",
  "maxComputeWorkgroupsPerDimension",
] as const;

export interface AdapterFacts {
  preference: GPUPowerPreference;
  /** Nothing if this preference gets no adapter. */
  adapter: {
    name: string;
    vendor: string;
    architecture: string;
    device: string;
    software: boolean;
    limits: Record<string, number>;
  } | null;
  error?: string;
}

/** A URL, or a path from the root, a drive or a network share, up to a quote or the line's end. */
const PATH = /(?:\b[a-z]+:\/\/|\b[a-z]:[\\/]|\\\\|(?<![\w.])~?\/(?=[\w.]))[^"'\n]*/gi;

/** An error's message on one line, without any path, since that may hold a user's name. */
export function publicMessage(error: unknown): string {
  const { message = error } = Object(error);
  return String(message).replace(PATH, "<path>").replace(/\s+/g, " ").slice(0, 1000);
}

export function systemFacts(): SystemFacts {
  return {
    pliant: VERSION,
    deno: Deno.version.deno,
    v8: Deno.version.v8,
    os: Deno.build.os,
    arch: Deno.build.arch,
    threads: CORES,
    simd: hasSimd(),
    relaxedSimd: hasRelaxedSimd(),
  };
}

async function adapterFor(preference: GPUPowerPreference): Promise<AdapterFacts["adapter"]> {
  const found = await findAdapter({ powerPreference: preference });
  if (!found) return null;
  const { vendor, architecture, device } = found.gpu.info;
  return {
    name: found.name,
    vendor,
    architecture,
    device,
    software: found.isFallbackAdapter,
    limits: Object.fromEntries(LIMIT_NAMES.map((name) => [name, found.gpu.limits[name]!])),
  };
}

/** WebGPU has no list of adapters: it gives one for each preference. Pliant uses the first. */
export async function adapterFacts(): Promise<AdapterFacts[]> {
  const facts: AdapterFacts[] = [];
  for (const preference of ["high-performance", "low-power"] as const) {
    try {
      facts.push({ preference, adapter: await adapterFor(preference) });
    } catch (error) {
      facts.push({ preference, adapter: null, error: publicMessage(error) });
    }
  }
  return facts;
}
