// Sums what the particles scattered, with no float atomics and always in the same order.
//
// A workgroup takes a block of cells. Each invocation sorts its cell's particles and sums their
// stencils, which cover the same nodes. Then all add their k-th nodes to the block's tile at once:
// those are different nodes. They take one slab of nine nodes at a time, since the 27 sums of a 3D
// stencil would leave a GPU too few registers to run many workgroups. shaders.ts writes `sum_slab`
// and `add_to_tile`, unrolled so that `cellSums` stays in registers.

var<workgroup> tile: array<Wide, TILE_NODES>;
// The number of blocks to sum, the first grid that was scattered to, and the one after the last.
var<workgroup> task: vec3u;
// Bit k: whether a stencil reaches the block at `unit_corner(k)` from this one.
var<workgroup> reached: atomic<u32>;
var<private> cellSums: array<Wide, SLAB_NODES>;

// Particles are linked by their place + 1, and 0 ends a list.
fn following(particle: u32) -> u32 { return word(LINKS + particle); }

// Inserts each particle into an ascending list. They were pushed in roughly ascending order, so
// most go straight to the front.
fn sorted(head: u32) -> u32 {
  var first = 0u;
  var particle = head;
  // The search for the particle's place stands between these two.
  var before = 0u;
  var after = 0u;
  while particle != 0u {
    if after != 0u && after < particle {
      before = after;
      after = following(after);
    } else {
      let rest = atomicExchange(&words[LINKS + particle], after);
      if before == 0u { first = particle; } else { set_word(LINKS + before, particle); }
      // The next one is most likely just below this one, so the search starts there if it can.
      if before != 0u && rest > before {
        after = particle;
      } else {
        before = 0u;
        after = first;
      }
      particle = rest;
    }
  }
  return first;
}

// The k-th node of a slab, from the stencil's lowest node.
fn slab_node(slab: u32, k: u32) -> vec3u {
  return vec3u(slab, 0u, 0u) + unflatten(k, SPAN);
}

fn share(stencil: Stencil, field: Affine, at: vec3u) -> Wide {
  let node = visit(stencil, at);
  return weight(node) * field_at(field, node);
}

fn sum_cell(grid: u32, slab: u32, first: u32) {
  cellSums = array<Wide, SLAB_NODES>();
  var particle = first;
  if particle == 0u { return; }
  loop {
    let a = deposits[deposit_index(grid, 0u, particle - 1u)];
    let x = deposits[deposit_index(grid, 1u, particle - 1u)];
    let y = deposits[deposit_index(grid, 2u, particle - 1u)];
    // In 2D this is y again, and is not used.
    let z = deposits[deposit_index(grid, u32(DIM), particle - 1u)];
    let A = matrix_of(narrow(x), narrow(y), narrow(z));
    let offset = from_3d(vec3f(x[DIM], y[DIM], z[DIM]));
    sum_slab(stencil_around(Vec(), offset), Affine(narrow(a), A, a[DIM]), slab);
    particle = following(particle);
    continuing { break if particle == 0u; }
  }
  // Mesa's software adapter ends loops, without a word, after 65,535 turns in all.
  if particle != 0u { set_word(CROWDED, 1u); }
}

fn sum_block(entry: u32, lane: u32, grids: vec2u) {
  let block = list_entry(CELL_BLOCKS, entry);
  let within = unflatten(lane, BLOCK);
  let cell = unflatten(block, BLOCKS) * BLOCK + within;
  let first = sorted(atomicExchange(&words[HEADS + flatten(cell, NODES)], 0u));
  let slot = min(entry, TILE_COUNT - 1u);
  if lane == 0u { set_word(TILE_OF + block, slot); }
  var reach = 0u;
  for (var k = 0u; k < CORNERS; k++) {
    reach |= u32(all(within + 2u >= BLOCK * unit_corner(k))) << k;
  }
  if first != 0u { atomicOr(&reached, reach); }
  workgroupBarrier();
  if lane < CORNERS && (atomicAnd(&reached, ~(1u << lane)) & (1u << lane)) != 0u {
    enlist(NODE_BLOCKS, cell - within + BLOCK * unit_corner(lane));
  }
  var grid = grids.x;
  loop {
    var slab = 0u;
    loop {
      sum_cell(grid, slab, first);
      add_to_tile(within, slab);
      slab++;
      continuing { break if slab == VISITS / SLAB_NODES; }
    }
    for (var i = lane; i < TILE_NODES; i += WORKGROUP) {
      tiles[tile_index(slot, grid, i)] = tile[i];
      tile[i] = Wide();
    }
    workgroupBarrier();
    grid++;
    continuing { break if grid >= grids.y; }
  }
}

@compute @workgroup_size(WORKGROUP) fn main(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) size: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  if lane == 0u {
    var used = vec2u(SCATTER_GRIDS, 0u);
    for (var grid = 0u; grid < SCATTER_GRIDS; grid++) {
      if word(SCATTERED + grid) == current.turn { used = vec2u(min(used.x, grid), grid + 1u); }
    }
    task = vec3u(list_length(CELL_BLOCKS), used);
    if task.x > TILE_COUNT { set_word(CROWDED, 1u); }
    clear_next_list(CELL_BLOCKS);
    clear_next_list(NODE_BLOCKS);
  }
  let todo = workgroupUniformLoad(&task);
  let own = share_of(todo.x, id.x, size.x);
  var entry = own.x;
  if entry == own.y { return; }
  loop {
    sum_block(entry, lane, todo.yz);
    entry++;
    continuing { break if entry == own.y; }
  }
}
