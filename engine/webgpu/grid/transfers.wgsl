// The primitives of engine/grid/primitives.ts, on WebGPU.

// The node that this invocation works on, in a pass over nodes.
var<private> ownNode: vec3u;
// The entry of its block in the list that a pass over nodes follows.
var<private> ownEntry: u32;
// Whether the particle is on its cell's list yet.
var<private> linked: bool;
var<workgroup> blockCount: u32;

fn node_position() -> Vec { return from_3d(vec3f(ownNode)); }

// The stencil's lowest node, held inside the grid even for a particle that has failed.
fn corner(stencil: Stencil) -> vec3u {
  let lowest = vec3i(to_3d(stencil.node, 0.0)) - 1;
  return vec3u(clamp(lowest, vec3i(0), vec3i(NODES - SPAN)));
}

// Leaves the field for tiles.wgsl to sum, and puts the particle on its cell's list.
fn scatter(grid: i32, stencil: Stencil, field: Affine) {
  if !live { return; }
  deposits[deposit_index(u32(grid), 0u, member)] = widen(field.a, field.s);
  for (var j = 0u; j < u32(DIM); j++) {
    deposits[deposit_index(u32(grid), j + 1u, member)] = widen(field.A[j], stencil.offset[j]);
  }
  if member == 0u { set_word(SCATTERED + u32(grid), current.turn); }
  if linked { return; }
  linked = true;
  let earlier = atomicExchange(&words[HEADS + flatten(corner(stencil), NODES)], member + 1u);
  set_word(LINKS + member + 1u, earlier);
  if earlier == 0u { enlist(CELL_BLOCKS, corner(stencil)); }
}

fn gather_node(sums: Gathered, node: Visit, value: Wide) -> Gathered {
  let part = weight(node) * value;
  let u = narrow(part);
  return Gathered(sums.S0 + u, sums.S1 + outer(u, node.d), sums.T + part[DIM]);
}

fn gather(grid: i32, stencil: Stencil) -> Gathered {
  var sums = Gathered();
  var k = 0u;
  loop {
    let node = visit(stencil, unflatten(k, SPAN));
    sums = gather_node(sums, node, gathered_value(grid, flatten(corner(stencil) + node.at, NODES)));
    k++;
    continuing { break if k == VISITS; }
  }
  return sums;
}

fn gather_gradient(stencil: Stencil, fields: Affines) -> GatherGradient {
  var total = vec3f();
  var sums = array<Gathered, GATHER_GRIDS>();
  var k = 0u;
  loop {
    let node = visit(stencil, unflatten(k, SPAN));
    let index = flatten(corner(stencil) + node.at, NODES);
    total += weigh_grids(index, node, fields) * node.dw * node.w.yzx * node.w.zxy;
    sums = gather_grids(index, node, sums);
    k++;
    continuing { break if k == VISITS; }
  }
  return GatherGradient(from_3d(total), sums);
}

// After its particles, a slot has room for KEPT_COUNT blocks: which they are, and their nodes.
// Blocks are listed in a different order each time, so a pass that recalls follows this list.

fn kept_index(c: u32) -> u32 {
  let lane = flatten(ownNode % BLOCK, BLOCK);
  return KEPT_NODES + (ownEntry * (u32(DIM) + 1u) + c) * WORKGROUP + lane;
}

fn remember(node: Node) {
  if all(ownNode % BLOCK == vec3u()) {
    if ownEntry >= KEPT_COUNT { set_word(FORGOT, 1u); }
    slotNow[KEPT + min(ownEntry, KEPT_COUNT - 1u)] = f32(flatten(ownNode / BLOCK, BLOCKS));
  }
  if ownEntry >= KEPT_COUNT { return; }
  let value = widen(node.u, node.t);
  for (var c = 0u; c <= u32(DIM); c++) { slotNow[kept_index(c)] = value[c]; }
}

fn recall() -> Node {
  let u = vec3f(slotNow[kept_index(0u)], slotNow[kept_index(1u)], slotNow[kept_index(2u)]);
  return Node(from_3d(u), slotNow[kept_index(u32(DIM))]);
}

// Sums the tiles that reach this node: its own block's, and those of the blocks just below.
fn take(grid: i32) -> Node {
  var value = Wide();
  var k = 0u;
  loop {
    let owner = ownNode / BLOCK - unit_corner(k);
    let within = ownNode - owner * BLOCK;
    let block = flatten(owner, BLOCKS);
    if all(owner < BLOCKS) && all(within < TILE) && is_listed(CELL_BLOCKS, block) {
      value += tiles[tile_index(word(TILE_OF + block), u32(grid), flatten(within, TILE))];
    }
    k++;
    continuing { break if k == CORNERS; }
  }
  value = select(Wide(), value, word(SCATTERED + u32(grid)) == current.turn);
  return Node(narrow(value), value[DIM]);
}

fn put(grid: i32, node: Node) {
  set_gathered_value(grid, member, node);
}

// The length of NODE_BLOCKS, as a value that may decide how often a workgroup meets at a barrier.
fn uniform_block_count(lane: u32) -> u32 {
  if lane == 0u { blockCount = list_length(NODE_BLOCKS); }
  return workgroupUniformLoad(&blockCount);
}

// Points the invocation at its node, and returns the number of its block.
fn enter_node(entry: u32, lane: u32, recalls: bool) -> u32 {
  var block = list_entry(NODE_BLOCKS, entry);
  if recalls { block = u32(slotNow[KEPT + entry]); }
  ownEntry = entry;
  ownNode = unflatten(block, BLOCKS) * BLOCK + unflatten(lane, BLOCK);
  member = flatten(ownNode, NODES);
  live = true;
  return block;
}
