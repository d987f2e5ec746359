/** Makes a complete compute shader from a pass: the program, the primitives and an entry point. */

import { constants, type WgslFiles } from "../../compiler/sources.ts";
import type { Pass } from "../backend.ts";
import { withoutAliases } from "./aliases.ts";
import { type BufferMap, STATUS } from "./buffer_map.ts";
import buffers from "./buffers.wgsl" with { type: "text" };
import { tileFiles, transferFiles } from "./grid/shaders.ts";
import atomicSums from "./atomic_sums.wgsl" with { type: "text" };
import type { MeshBuffers } from "./mesh/mesh_buffers.ts";
import totals from "./mesh/totals.wgsl" with { type: "text" };
import meshTransfers from "./mesh/transfers.wgsl" with { type: "text" };
import storage from "./storage.wgsl" with { type: "text" };
import { WORKGROUP } from "./workgroup.ts";

const unsigned = (value: number): string => `${value}u`;

/** What every shader is told of the buffers, and of the set that it runs over or else the first. */
function bufferFiles(map: BufferMap, set: number = 0): WgslFiles {
  const { places, records, states, firstChunk } = map.sets[set];
  const sizes = {
    WORKGROUP,
    CHUNKS: map.chunksStart,
    FIXED: map.fixedStart,
    FIRST_PLACES: map.sets[0].places,
    PLACES: places,
    RECORDS: records,
    STATES: states,
    FIRST_CHUNK: firstChunk,
  };
  return {
    "(buffer sizes)": constants(sizes, unsigned),
    "(status)": constants(STATUS, (word) => unsigned(map.program.tableLength + word)),
    "engine/webgpu/buffers.wgsl": buffers,
  };
}

function meshSizes(mesh: MeshBuffers, map: BufferMap, set: number): WgslFiles {
  const sizes = {
    NODE_PLACES: mesh.nodePlaces,
    DEPOSITS: mesh.deposits,
    FIRST_DEPOSIT: mesh.firstDeposits[set],
    LISTS: mesh.starts.lists,
    ENTRIES: mesh.starts.entries,
    GROUPS: mesh.starts.groups[set],
    GROUP_COUNT: map.program.sets[set].groups.length,
    PARTIALS: mesh.partials,
  };
  return { "(mesh sizes)": constants(sizes, unsigned) };
}

function entryBody(map: BufferMap, { call, over, recalls = false }: Pass): string {
  if (typeof over === "number") {
    return `member = id.x * WORKGROUP + lane; if member < ${over}u { ${call}; }`;
  }
  if (over === "grid") {
    return `let own = share_of(list_length(NODE_BLOCKS), id.x, size.x);
  var entry = own.x;
  if entry < own.y {
    loop { enter_node(entry, lane, ${recalls}); ${call}; entry++; continuing { break if entry == own.y; } }
  }
  finish_sums(lane);`;
  }
  // A mesh stops changing once it has failed, so that the host can find the place.
  const work = map.mesh ? `if !has_failed() { ${call}; }` : `${call};`;
  return `enter_member(id.x, lane); ${work} finish_failure(); finish_sums(lane);`;
}

function passShader(map: BufferMap, program: WgslFiles, pass: Pass): WgslFiles {
  const sums = pass.sums ?? 0;
  const set = Math.max(map.setOf(pass), 0);
  return {
    ...program,
    ...bufferFiles(map, set),
    "engine/webgpu/storage.wgsl": storage,
    ...map.grid && transferFiles(map.grid),
    ...map.mesh
      ? { ...meshSizes(map.mesh, map, set), "engine/webgpu/mesh/transfers.wgsl": meshTransfers }
      : { "engine/webgpu/atomic_sums.wgsl": atomicSums },
    "(entry point)": `const SUMS = ${sums}u;
const SUM_SLOTS = ${Math.max(sums, 1)}u;
@compute @workgroup_size(WORKGROUP) fn main(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) size: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  ${entryBody(map, pass)}
}`,
  };
}

/** One shader, and the workgroups to run it with. */
export interface Dispatch {
  files: WgslFiles;
  workgroups: number;
}

function plannedDispatches(map: BufferMap, program: WgslFiles, pass: Pass): Dispatch[] {
  const { over, sums } = pass;
  const files = passShader(map, program, pass);
  if (typeof over === "number") return [{ files, workgroups: Math.ceil(over / WORKGROUP) }];
  if (over === "grid") {
    // What was scattered is summed first.
    const { workgroups } = map.grid!;
    const tiles = { ...bufferFiles(map), ...tileFiles(map.grid!) };
    return [{ files: tiles, workgroups }, { files, workgroups }];
  }
  const set = map.setOf(pass);
  const own = { files, workgroups: map.sets[set].chunks.count };
  if (!map.mesh || !sums) return [own];
  const total = {
    ...bufferFiles(map, set),
    ...meshSizes(map.mesh, map, set),
    "(sums)": constants({ SUMS: sums }, unsigned),
    "engine/webgpu/mesh/totals.wgsl": totals,
  };
  return [own, { files: total, workgroups: 1 }];
}

/** The dispatches that make up a pass, in order. `program` is the WGSL of the whole program. */
export function dispatchesOf(map: BufferMap, program: WgslFiles, pass: Pass): Dispatch[] {
  return plannedDispatches(map, program, pass)
    .map(({ files, workgroups }) => ({ files: withoutAliases(files), workgroups }));
}
