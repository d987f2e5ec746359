/** Makes a complete compute shader from a pass: the program, the primitives and an entry point. */

import { constants, type WgslFiles } from "../../compiler/sources.ts";
import type { Pass } from "../backend.ts";
import { withoutAliases } from "./aliases.ts";
import { type BufferMap, STATUS } from "./buffer_map.ts";
import buffers from "./buffers.wgsl" with { type: "text" };
import { type Dispatch, entryPoint, unsigned } from "./dispatch.ts";
import { tileFiles, transferFiles } from "./grid/shaders.ts";
import type { MeshBuffers } from "./mesh/mesh_buffers.ts";
import meshTransfers from "./mesh/transfers.wgsl" with { type: "text" };
import storage from "./storage.wgsl" with { type: "text" };
import { partialFiles, totalDispatches } from "./sums/shaders.ts";
import { WORKGROUP } from "./workgroup.ts";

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

function meshFiles(mesh: MeshBuffers, set: number): WgslFiles {
  const sizes = {
    NODE_PLACES: mesh.nodePlaces,
    DEPOSITS: mesh.deposits,
    FIRST_DEPOSIT: mesh.firstDeposits[set],
    LISTS: mesh.starts.lists,
    ENTRIES: mesh.starts.entries,
  };
  return {
    "(mesh sizes)": constants(sizes, unsigned),
    "engine/webgpu/mesh/transfers.wgsl": meshTransfers,
  };
}

/** The workgroups share out the blocks. The last line notices a loop that the driver cut short. */
function gridBody({ call, sums, recalls = false }: Pass): string {
  const blocks = sums ? "uniform_block_count(lane)" : "list_length(NODE_BLOCKS)";
  return `let own = share_of(${blocks}, id.x, size.x);
  var entry = own.x;
  if entry == own.y { return; }
  loop {
    let block = enter_node(entry, lane, ${recalls});
    ${call};
    ${sums ? "leave_block_sums(block, entry, lane);" : ""}
    entry++;
    continuing { break if entry == own.y; }
  }
  if entry != own.y { set_word(CROWDED, 1u); }`;
}

function entryBody(map: BufferMap, pass: Pass): string {
  const { call, over, sums } = pass;
  if (typeof over === "number") {
    return `member = id.x * WORKGROUP + lane; if member < ${over}u { ${call}; }`;
  }
  if (over === "grid") return gridBody(pass);
  // A mesh stops changing once it has failed, so that the host can find the place.
  const work = map.mesh ? `if !has_failed() { ${call}; }` : `${call};`;
  const leave = sums ? "leave_chunk_sums(id.x, lane);" : "";
  return `enter_member(id.x, lane); ${work} finish_failure(); ${leave}`;
}

function passShader(map: BufferMap, program: WgslFiles, pass: Pass): WgslFiles {
  const set = Math.max(map.setOf(pass), 0);
  return {
    ...program,
    ...bufferFiles(map, set),
    "engine/webgpu/storage.wgsl": storage,
    ...partialFiles(map.sums, pass),
    ...map.grid && transferFiles(map.grid),
    ...map.mesh && meshFiles(map.mesh, set),
    ...entryPoint(entryBody(map, pass)),
  };
}

function plannedDispatches(map: BufferMap, program: WgslFiles, pass: Pass): Dispatch[] {
  const { over } = pass;
  const files = passShader(map, program, pass);
  if (typeof over === "number") return [{ files, workgroups: Math.ceil(over / WORKGROUP) }];
  const totals = totalDispatches(map.sums, pass, bufferFiles(map));
  if (over !== "grid") {
    return [{ files, workgroups: map.sets[map.setOf(pass)].chunks.count }, ...totals];
  }
  // What was scattered is summed first.
  const { workgroups } = map.grid!;
  const tiles = { ...bufferFiles(map), ...tileFiles(map.grid!) };
  return [{ files: tiles, workgroups }, { files, workgroups }, ...totals];
}

/** The dispatches that make up a pass, in order. `program` is the WGSL of the whole program. */
export function dispatchesOf(map: BufferMap, program: WgslFiles, pass: Pass): Dispatch[] {
  return plannedDispatches(map, program, pass)
    .map(({ files, workgroups }) => ({ files: withoutAliases(files), workgroups }));
}
