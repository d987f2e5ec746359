// How stencils, cells and blocks index the grid's buffers. A cell is the set of positions whose
// stencils have the same lowest node. shaders.ts adds the sizes, the grids that are gathered from,
// and the type `Wide`, which is a Vec and a scalar.

// [grid][column][place]: what each particle scatters.
@group(0) @binding(3) var<storage, read_write> deposits: array<Wide>;
// [tile][grid][node]: what the cells of one block scatter, summed.
@group(0) @binding(4) var<storage, read_write> tiles: array<Wide>;

fn flatten(at: vec3u, sides: vec3u) -> u32 {
  return (at.x * sides.y + at.y) * sides.z + at.z;
}

fn unflatten(i: u32, sides: vec3u) -> vec3u {
  return vec3u(i / (sides.y * sides.z), i / sides.z % sides.y, i % sides.z);
}

// The k-th of the 2^DIM corners of the unit square or cube.
fn unit_corner(k: u32) -> vec3u {
  return vec3u(k, k >> 1u, k >> 2u) & vec3u(1u);
}

fn deposit_index(grid: u32, column: u32, place: u32) -> u32 {
  return (grid * (u32(DIM) + 1u) + column) * PLACES + place;
}

fn tile_index(tile: u32, grid: u32, node: u32) -> u32 {
  return (SCATTER_GRIDS * tile + grid) * TILE_NODES + node;
}

// A list of blocks holds, in order: its length in even turns and in odd turns, the latest turn in
// which each block was listed, and the entries.

fn list_length(list: u32) -> u32 { return word(list + current.turn % 2u); }
fn list_entry(list: u32, i: u32) -> u32 { return word(list + 2u + BLOCK_COUNT + i); }
fn is_listed(list: u32, block: u32) -> bool { return word(list + 2u + block) == current.turn; }
fn clear_next_list(list: u32) { set_word(list + (current.turn + 1u) % 2u, 0u); }

// The first entry that a workgroup takes, of `length`, and the one after its last.
fn share_of(length: u32, workgroup: u32, workgroups: u32) -> vec2u {
  let ends = vec2u(workgroup, workgroup + 1u);
  return length / workgroups * ends + length % workgroups * ends / workgroups;
}

// Lists the block that holds a node, unless it is listed.
fn enlist(list: u32, node: vec3u) {
  let block = flatten(node / BLOCK, BLOCKS);
  if is_listed(list, block) { return; }
  if atomicExchange(&words[list + 2u + block], current.turn) == current.turn { return; }
  set_word(list + 2u + BLOCK_COUNT + atomicAdd(&words[list + current.turn % 2u], 1u), block);
}

// One node of a stencil.
struct Visit {
  // From the stencil's lowest node.
  at: vec3u,
  d: Vec,
  // Per axis; 1 on an axis that a 2D grid lacks.
  w: vec3f,
  dw: vec3f,
}

fn pick(layers: Layers, at: vec3u) -> vec3f {
  let level = to_3d(layers.level, 1.0);
  let off = select(to_3d(layers.above, 1.0), to_3d(layers.below, 1.0), at == vec3u(0u));
  return select(off, level, at == vec3u(1u));
}

fn visit(stencil: Stencil, at: vec3u) -> Visit {
  let d = from_3d(vec3f(at) - 1.0) - stencil.offset;
  return Visit(at, d, pick(stencil.w, at), pick(stencil.dw, at));
}

fn weight(node: Visit) -> f32 {
  return node.w.x * node.w.y * node.w.z;
}

fn field_at(field: Affine, node: Visit) -> Wide {
  return widen(field.a + field.A * node.d, field.s);
}
