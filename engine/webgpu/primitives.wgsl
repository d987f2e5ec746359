// The primitives of backend.ts and physics/stencil.wgsl, on WebGPU. Particles are stored scalar by
// scalar, so that a workgroup's loads coalesce.

@group(1) @binding(0) var<storage, read_write> slotNow: array<f32>;
@group(1) @binding(1) var<storage, read_write> slotNext: array<f32>;

// What this invocation works on: a particle's place, a node's index or an item.
var<private> element: u32;
var<private> ownGroup: u32;
var<private> ownNode: vec3u;
// The entry of its block in the list that a pass over nodes follows.
var<private> ownEntry: u32;
// False for the copies that fill up a chunk, and once the run has failed.
var<private> live: bool;
var<private> linked: bool;
var<private> failure: u32;

var<private> sumCount: u32;
var<private> sumTargets: array<u32, SUM_SLOTS>;
var<private> sumValues: array<f32, SUM_SLOTS>;
var<workgroup> partials: array<array<f32, WORKGROUP>, SUM_SLOTS>;

fn step_index() -> i32 { return current.step; }
fn group_index() -> i32 { return i32(ownGroup); }
fn item_index() -> i32 { return i32(element); }
fn node_position() -> Vec { return from_3d(vec3f(ownNode)); }

fn place(k: i32) -> u32 { return u32(k) * PLACES + element; }
fn load(k: i32) -> f32 { return records[place(k)]; }
fn store(k: i32, value: f32) { records[place(k)] = value; }
fn load_now(k: i32) -> f32 { return slotNow[place(k)]; }
fn load_next(k: i32) -> f32 { return slotNext[place(k)]; }
fn store_next(k: i32, value: f32) { slotNext[place(k)] = value; }
fn peek_now(at: i32, k: i32) -> f32 { return slotNow[u32(k) * PLACES + u32(at)]; }
fn peek(at: i32, k: i32) -> f32 { return records[u32(k) * PLACES + u32(at)]; }
fn poke(at: i32, k: i32, value: f32) { records[u32(k) * PLACES + u32(at)] = value; }

fn table(i: i32) -> f32 { return bitcast<f32>(word(u32(i))); }
fn table_fixed(i: i32) -> f32 { return records[FIXED + u32(i)]; }
fn table_index(i: i32) -> i32 { return i32(table_fixed(i)); }
fn table_set(i: i32, value: f32) { atomicStore(&words[i], bitcast<u32>(value)); }

fn table_add(i: i32, value: f32) {
  sumTargets[sumCount] = u32(i);
  sumValues[sumCount] += select(0.0, value, live);
  sumCount++;
}

// WGSL has no float atomics.
fn add_to_table(i: u32, value: f32) {
  if value == 0.0 { return; }
  var old = word(i);
  loop {
    let swap = atomicCompareExchangeWeak(&words[i], old, bitcast<u32>(bitcast<f32>(old) + value));
    if swap.exchanged { break; }
    old = swap.old_value;
  }
}

// Adds up the workgroup's sums, so that the table takes one atomic addition for each.
fn finish_sums(lane: u32) {
  if SUMS == 0u { return; }
  for (var k = 0u; k < SUMS; k++) { partials[k][lane] = sumValues[k]; }
  workgroupBarrier();
  if lane >= sumCount { return; }
  var total = 0.0;
  for (var other = 0u; other < WORKGROUP; other++) { total += partials[lane][other]; }
  add_to_table(sumTargets[lane], total);
}

fn fail_if(condition: bool, code: i32) {
  failure = max(failure, select(0u, ~((u32(code) << 16u) | ownGroup), condition));
}

// Faults are stored inverted, so that zero means none and atomicMax keeps the first.
fn finish_failure() {
  if failure != 0u && atomicMax(&words[FAULT], ~current.serial) <= ~current.serial {
    atomicStore(&words[FAULT + 1u], bitcast<u32>(current.step));
    atomicMax(&words[FAULT + 2u], failure);
  }
}

fn has_failed() -> bool {
  return word(FAULT) > ~current.serial;
}

// The stencil's lowest node, held inside the grid even for a particle that has failed.
fn corner(stencil: Stencil) -> vec3u {
  let lowest = vec3i(to_3d(stencil.node, 0.0)) - 1;
  return vec3u(clamp(lowest, vec3i(0), vec3i(NODES - SPAN)));
}

// Leaves the field for tiles.wgsl to sum, and puts the particle on its cell's list.
fn scatter(grid: i32, stencil: Stencil, field: Field) {
  if !live { return; }
  deposits[deposit_index(u32(grid), 0u, element)] = widen(field.a, field.s);
  for (var j = 0u; j < u32(DIM); j++) {
    deposits[deposit_index(u32(grid), j + 1u, element)] = widen(field.A[j], stencil.offset[j]);
  }
  if element == 0u { set_word(SCATTERED + u32(grid), current.turn); }
  if linked { return; }
  linked = true;
  let earlier = atomicExchange(&words[HEADS + flatten(corner(stencil), NODES)], element + 1u);
  set_word(LINKS + element + 1u, earlier);
  if earlier == 0u { enlist(CELL_BLOCKS, corner(stencil)); }
}

fn settled(grid: i32, index: u32) -> Wide {
  if grid == 0 { return widen(settled0[index], 0.0); }
  return settled1[index];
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
    let node = visit(stencil, k);
    sums = gather_node(sums, node, settled(grid, flatten(corner(stencil) + node.at, NODES)));
    k++;
    continuing { break if k == VISITS; }
  }
  return sums;
}

fn slope(stencil: Stencil, field0: Field, field1: Field) -> Sloped {
  var total = vec3f();
  var sums = Gathered();
  var k = 0u;
  loop {
    let node = visit(stencil, k);
    let index = flatten(corner(stencil) + node.at, NODES);
    let second = settled(1, index);
    let power = dot(settled(0, index), field_at(field0, node)) + dot(second, field_at(field1, node));
    total += power * node.dw * node.w.yzx * node.w.zxy;
    sums = gather_node(sums, node, second);
    k++;
    continuing { break if k == VISITS; }
  }
  return Sloped(from_3d(total), sums);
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
  var value = Wide();
  for (var c = 0u; c <= u32(DIM); c++) { value[c] = slotNow[kept_index(c)]; }
  return Node(narrow(value), value[DIM]);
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
  if grid == 0 {
    settled0[element] = node.u;
  } else {
    settled1[element] = widen(node.u, node.t);
  }
}

// Each `enter_` function points the invocation at its element.

fn enter_particle(chunk: u32, lane: u32) {
  element = chunk * WORKGROUP + lane;
  ownGroup = chunk_word(chunk, 0u);
  live = lane < select(chunk_word(chunk, 1u), 0u, has_failed());
}

fn enter_node(entry: u32, lane: u32, recalls: bool) {
  var block = list_entry(NODE_BLOCKS, entry);
  if recalls { block = u32(slotNow[KEPT + entry]); }
  ownEntry = entry;
  ownNode = unflatten(block, BLOCKS) * BLOCK + unflatten(lane, BLOCK);
  element = flatten(ownNode, NODES);
  live = true;
  sumCount = 0u;
}
