/** The WGSL that a grid adds to each pass, and the shader that sums what was scattered. */

import { product } from "../../../common/vectors.ts";
import { constants, type WgslFiles } from "../../../compiler/sources.ts";
import { algebraFiles } from "../../../laws/algebra.ts";
import { stencilFiles } from "../../grid/primitives.ts";
import { unsigned } from "../dispatch.ts";
import cells from "./cells.wgsl" with { type: "text" };
import type { GridBuffers } from "./grid_buffers.ts";
import tiles from "./tiles.wgsl" with { type: "text" };
import transfers from "./transfers.wgsl" with { type: "text" };

/** The grids that are gathered from come after the bindings of buffers.wgsl and cells.wgsl. */
const FIRST_GATHER_BINDING = 5;

/** The nodes of a stencil that are summed at once: all in 2D, and a third of them in 3D. */
const SLAB_NODES = 9;

/** The nodes of a stencil along each of three axes. */
function spanOf({ dim }: GridBuffers): number[] {
  return [3, 3, dim === 2 ? 1 : 3];
}

function cellFiles(grid: GridBuffers): WgslFiles {
  const flat = grid.dim === 2;
  const axes = flat ? "xy" : "xyz";
  const scalars = {
    ...grid.words,
    SCATTER_GRIDS: grid.spec.scatterGrids,
    VISITS: product(spanOf(grid)),
    SLAB_NODES,
    CORNERS: 2 ** grid.dim,
    KEPT: grid.kept.list,
    KEPT_NODES: grid.kept.nodes,
    KEPT_COUNT: grid.kept.blocks,
    BLOCK_COUNT: product(grid.blocks),
    TILE_NODES: product(grid.tile),
    TILE_COUNT: grid.tiles,
  };
  const { nodes, block, blocks, tile } = grid;
  const vectors = { NODES: nodes, BLOCK: block, BLOCKS: blocks, TILE: tile, SPAN: spanOf(grid) };
  const generated = [
    constants(scalars, unsigned),
    constants(vectors, (value) => `vec3u(${value})`),
    `alias Wide = vec${grid.dim + 1}f;`,
    `fn widen(u: Vec, t: f32) -> Wide { return Wide(u, t); }`,
    `fn narrow(value: Wide) -> Vec { return value.${axes}; }`,
    `fn to_3d(u: Vec, z: f32) -> vec3f { return vec3f(u${flat ? ", z" : ""}); }`,
    `fn from_3d(u: vec3f) -> Vec { return u.${axes}; }`,
    `fn matrix_of(x: Vec, y: Vec, z: Vec) -> Mat { return Mat(${[...axes].join(", ")}); }`,
  ];
  return {
    ...stencilFiles(grid.spec),
    "(grid sizes)": generated.join("\n"),
    "engine/webgpu/grid/cells.wgsl": cells,
  };
}

/** A buffer for each grid that is gathered from, and the functions that visit them, unrolled. */
function gatherGridsText({ spec: { gatherGrids } }: GridBuffers): string {
  const each = (separator: string, text: (k: number, scalar: boolean) => string): string =>
    gatherGrids.map(({ scalar }, k) => text(k, scalar)).join(separator);
  const binding = (k: number, scalar: boolean): string =>
    `@group(0) @binding(${FIRST_GATHER_BINDING + k}) ` +
    `var<storage, read_write> gathered${k}: array<${scalar ? "Wide" : "Vec"}>;`;
  const load = (k: number, scalar: boolean): string =>
    `if grid == ${k} { return ${scalar ? `gathered${k}[i]` : `widen(gathered${k}[i], 0.0)`}; }`;
  const store = (k: number, scalar: boolean): string =>
    `if grid == ${k} { gathered${k}[i] = ${scalar ? "widen(node.u, node.t)" : "node.u"}; }`;
  const weigh = (k: number): string => `dot(gathered_value(${k}, i), field_at(fields[${k}], node))`;
  const gather = (k: number): string => `gather_node(sums[${k}], node, gathered_value(${k}, i))`;
  const sums = "array<Gathered, GATHER_GRIDS>";
  return `${each("\n", binding)}
fn gathered_value(grid: i32, i: u32) -> Wide { ${each(" ", load)} return Wide(0.0); }
fn set_gathered_value(grid: i32, i: u32, node: Node) { ${each(" ", store)} }
fn weigh_grids(i: u32, node: Visit, fields: Affines) -> f32 {
  return ${each(" + ", weigh)};
}
fn gather_grids(i: u32, node: Visit, sums: ${sums}) -> ${sums} {
  return ${sums}(${each(", ", gather)});
}`;
}

/** The grid's primitives, for a pass. */
export function transferFiles(grid: GridBuffers): WgslFiles {
  return {
    ...cellFiles(grid),
    "(gathered grids)": gatherGridsText(grid),
    "engine/webgpu/grid/transfers.wgsl": transfers,
  };
}

/** The shader that runs before each pass over nodes, without the buffers that all shaders share. */
export function tileFiles(grid: GridBuffers): WgslFiles {
  const each = (line: (k: number) => string): string =>
    Array.from({ length: SLAB_NODES }, (_, k) => line(k)).join("\n");
  const sum = (k: number): string =>
    `cellSums[${k}] += share(stencil, field, slab_node(slab, ${k}u));`;
  const add = (k: number): string =>
    `tile[flatten(cell + slab_node(slab, ${k}u), TILE)] += cellSums[${k}]; workgroupBarrier();`;
  return {
    ...algebraFiles(grid.dim, "f32"),
    ...cellFiles(grid),
    "engine/webgpu/grid/tiles.wgsl": tiles,
    "(unrolled)": `fn sum_slab(stencil: Stencil, field: Affine, slab: u32) {\n${each(sum)}\n}
fn add_to_tile(cell: vec3u, slab: u32) {\n${each(add)}\n}`,
  };
}
