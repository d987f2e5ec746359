/** Makes a complete compute shader from a pass: the program, the primitives and an entry point. */

import { constants, type WgslFiles } from "../../compiler/sources.ts";
import type { Pass } from "../backend.ts";
import { type BufferMap, STATUS } from "./buffer_map.ts";
import buffers from "./buffers.wgsl" with { type: "text" };
import { tileFiles, transferFiles } from "./grid/shaders.ts";
import storage from "./storage.wgsl" with { type: "text" };
import { WORKGROUP } from "./workgroup.ts";

function bufferFiles(map: BufferMap): WgslFiles {
  const sizes = { WORKGROUP, CHUNKS: map.chunksStart, FIXED: map.fixedStart, PLACES: map.places };
  return {
    "(buffer sizes)": constants(sizes, (size) => `${size}u`),
    "(status)": constants(STATUS, (word) => `${map.program.tableLength + word}u`),
    "engine/webgpu/buffers.wgsl": buffers,
  };
}

function entryBody({ call, over, recalls = false }: Pass): string {
  if (over === "particles") {
    return `enter_particle(id.x, lane); ${call}; finish_failure(); finish_sums(lane);`;
  }
  if (over === "nodes") {
    return `let own = share_of(list_length(NODE_BLOCKS), id.x, size.x);
  var entry = own.x;
  if entry < own.y {
    loop { enter_node(entry, lane, ${recalls}); ${call}; entry++; continuing { break if entry == own.y; } }
  }
  finish_sums(lane);`;
  }
  return `element = id.x * WORKGROUP + lane; if element < ${over}u { ${call}; }`;
}

export function workgroupsOf(map: BufferMap, { over }: Pass): number {
  if (over === "particles") return map.chunks.count;
  return over === "nodes" ? map.grid!.workgroups : Math.ceil(over / WORKGROUP);
}

/** `program` is the WGSL of the whole program. */
export function passShader(map: BufferMap, program: WgslFiles, pass: Pass): WgslFiles {
  const sums = pass.sums ?? 0;
  return {
    ...program,
    ...bufferFiles(map),
    "engine/webgpu/storage.wgsl": storage,
    ...map.grid && transferFiles(map.grid),
    "(entry point)": `const SUMS = ${sums}u;
const SUM_SLOTS = ${Math.max(sums, 1)}u;
@compute @workgroup_size(WORKGROUP) fn main(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) size: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  ${entryBody(pass)}
}`,
  };
}

/** The shader that sums what was scattered. It runs before each pass over nodes. */
export function tileShader(map: BufferMap): WgslFiles {
  return { ...bufferFiles(map), ...tileFiles(map.grid!) };
}
