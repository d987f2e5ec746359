/** Makes complete compute shaders: one for each pass, and the one that sums what is scattered. */

import { product } from "../../common/vectors.ts";
import type { Pass } from "../backend.ts";
import { preludeFiles } from "../program.ts";
import { type BufferMap, WORKGROUP } from "./buffer_map.ts";
import grid from "./grid.wgsl" with { type: "text" };
import primitives from "./primitives.wgsl" with { type: "text" };
import tiles from "./tiles.wgsl" with { type: "text" };

/** WGSL by file name. */
type Files = Record<string, string>;

function spanOf({ program }: BufferMap): number[] {
  return [3, 3, program.nodes.length === 2 ? 1 : 3];
}

function gridFiles(map: BufferMap): Files {
  const flat = map.program.nodes.length === 2;
  const axes = flat ? "xy" : "xyz";
  const scalars = {
    ...map.words,
    WORKGROUP,
    VISITS: product(spanOf(map)),
    CORNERS: flat ? 4 : 8,
    CHUNKS: map.chunksStart,
    KEPT: map.kept.list,
    KEPT_NODES: map.kept.nodes,
    KEPT_COUNT: map.kept.blocks,
    FIXED: map.fixedStart,
    PLACES: map.places,
    BLOCK_COUNT: product(map.blocks),
    TILE_NODES: product(map.tile),
    TILE_COUNT: map.tiles,
  };
  const vectors = {
    NODES: map.nodes,
    BLOCK: map.block,
    BLOCKS: map.blocks,
    TILE: map.tile,
    SPAN: spanOf(map),
  };
  const generated = [
    ...Object.entries(scalars).map(([name, value]) => `const ${name} = ${value}u;`),
    ...Object.entries(vectors).map(([name, value]) => `const ${name} = vec3u(${value});`),
    `alias Wide = vec${flat ? 3 : 4}f;`,
    `fn widen(u: Vec, t: f32) -> Wide { return Wide(u, t); }`,
    `fn narrow(value: Wide) -> Vec { return value.${axes}; }`,
    `fn to_3d(u: Vec, z: f32) -> vec3f { return vec3f(u${flat ? ", z" : ""}); }`,
    `fn from_3d(u: vec3f) -> Vec { return u.${axes}; }`,
  ];
  return { "(geometry)": generated.join("\n"), "engine/webgpu/grid.wgsl": grid };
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
  return over === "nodes" ? map.blockWorkgroups : Math.ceil(over / WORKGROUP);
}

export function passShader(map: BufferMap, pass: Pass): Files {
  const sums = pass.sums ?? 0;
  return {
    ...map.program.files,
    ...gridFiles(map),
    "engine/webgpu/primitives.wgsl": primitives,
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

export function tileShader(map: BufferMap): Files {
  const each = (line: (k: number) => string): string =>
    Array.from({ length: product(spanOf(map)) }, (_, k) => line(k)).join("\n");
  return {
    ...preludeFiles(map.program.nodes.length, "f32"),
    ...gridFiles(map),
    "engine/webgpu/tiles.wgsl": tiles,
    "(unrolled)": `fn sum_stencil(stencil: Stencil, field: Field) {
${each((k) => `cellSums[${k}] += share(stencil, field, ${k}u);`)}
}
fn add_to_tile(lowest: u32) {
${
      each((k) =>
        `tile[lowest + flatten(unflatten(${k}u, SPAN), TILE)] += cellSums[${k}]; workgroupBarrier();`
      )
    }
}`,
  };
}
