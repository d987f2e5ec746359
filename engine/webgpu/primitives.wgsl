// The primitives of backend.ts and physics/stencil.wgsl, on WebGPU. shader.ts adds the sizes and
// an entry point. Particles are stored scalar by scalar, so that a workgroup's loads coalesce.

struct Call {
  step: i32,
  // Counts the passes over nodes, whose two lists of blocks take turns.
  turn: u32,
  // Counts the calls of a sweep.
  serial: u32,
}

@group(0) @binding(0) var<uniform> current: Call;
// The records, then the fixed part of the table: a compiler may not drop or share atomic loads.
@group(0) @binding(1) var<storage, read_write> records: array<f32>;
// The table, as bits, and after it the bookkeeping that the offsets in shader.ts name.
@group(0) @binding(2) var<storage, read_write> words: array<atomic<u32>>;
@group(0) @binding(3) var<storage, read_write> scattered0: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> scattered1: array<atomic<u32>>;
@group(0) @binding(5) var<storage, read_write> settled0: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> settled1: array<vec4f>;
@group(1) @binding(0) var<storage, read_write> slotNow: array<f32>;
@group(1) @binding(1) var<storage, read_write> slotNext: array<f32>;

// What this invocation works on: a particle's place, a node's index or an item.
var<private> element: u32;
var<private> ownGroup: u32;
var<private> ownNode: vec3u;
// False for the copies that fill up a chunk.
var<private> live: bool;
var<private> hasOccupied: bool;
var<private> failure: u32;

var<private> sumCount: u32;
var<private> sumTargets: array<u32, SUM_SLOTS>;
var<private> sumValues: array<f32, SUM_SLOTS>;
var<workgroup> partials: array<array<f32, WORKGROUP>, SUM_SLOTS>;

fn step_index() -> i32 { return current.step; }
fn group_index() -> i32 { return i32(ownGroup); }
fn item_index() -> i32 { return i32(element); }
fn node_position() -> Vec { return narrow(vec4f(vec3f(ownNode), 0.0)); }

fn place(k: i32) -> u32 { return u32(k) * PLACES + element; }
fn load(k: i32) -> f32 { return records[place(k)]; }
fn store(k: i32, value: f32) { records[place(k)] = value; }
fn load_now(k: i32) -> f32 { return slotNow[place(k)]; }
fn load_next(k: i32) -> f32 { return slotNext[place(k)]; }
fn store_next(k: i32, value: f32) { slotNext[place(k)] = value; }
fn peek_now(at: i32, k: i32) -> f32 { return slotNow[u32(k) * PLACES + u32(at)]; }
fn peek(at: i32, k: i32) -> f32 { return records[u32(k) * PLACES + u32(at)]; }
fn poke(at: i32, k: i32, value: f32) { records[u32(k) * PLACES + u32(at)] = value; }

fn word(i: u32) -> u32 { return atomicLoad(&words[i]); }
fn table(i: i32) -> f32 { return bitcast<f32>(word(u32(i))); }
fn table_fixed(i: i32) -> f32 { return records[FIXED + u32(i)]; }
fn table_index(i: i32) -> i32 { return i32(table_fixed(i)); }
fn table_set(i: i32, value: f32) { atomicStore(&words[i], bitcast<u32>(value)); }

fn table_add(i: i32, value: f32) {
  sumTargets[sumCount] = u32(i);
  sumValues[sumCount] += select(0.0, value, live);
  sumCount++;
}

// Adds up the workgroup's sums, so that the table takes one atomic addition for each.
fn finish_sums(lane: u32) {
  if SUMS == 0u { return; }
  for (var k = 0u; k < SUMS; k++) { partials[k][lane] = sumValues[k]; }
  workgroupBarrier();
  if lane >= sumCount { return; }
  var total = 0.0;
  for (var other = 0u; other < WORKGROUP; other++) { total += partials[lane][other]; }
  add_to_words(sumTargets[lane], total);
}

fn fail_if(condition: bool, code: i32) {
  failure = max(failure, select(0u, ~(u32(code) << 16u | ownGroup), condition));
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

fn node_index(node: vec3u) -> u32 {
  return (node.x * NODES.y + node.y) * NODES.z + node.z;
}

// The stencil's lowest node, held inside the grid even for a particle that has failed.
fn corner(stencil: Stencil) -> vec3u {
  let lowest = vec3i(widen(stencil.node, 0.0).xyz) - 1;
  return vec3u(clamp(lowest, vec3i(0), vec3i(NODES - SPAN)));
}

fn occupy(node: vec3u) {
  let at = node / BLOCK;
  let block = (at.x * BLOCKS.y + at.y) * BLOCKS.z + at.z;
  if word(OCCUPIED + block) == 0u && atomicExchange(&words[OCCUPIED + block], 1u) == 0u {
    atomicStore(&words[LIST + atomicAdd(&words[LISTED + current.turn % 2u], 1u)], block);
  }
}

// One node of a stencil.
struct Visit {
  index: u32,
  d: Vec,
  // Per axis; 1 on an axis that a 2D grid lacks.
  w: vec3f,
  dw: vec3f,
}

fn pick(layers: Layers, at: vec3u) -> vec3f {
  let level = widen(layers.level, 1.0).xyz;
  let off = select(widen(layers.above, 1.0).xyz, widen(layers.below, 1.0).xyz, at == vec3u(0u));
  return select(off, level, at == vec3u(1u));
}

fn visit(stencil: Stencil, k: u32) -> Visit {
  let at = vec3u(k / (3u * SPAN.z), k / SPAN.z % 3u, k % SPAN.z);
  let d = narrow(vec4f(vec3f(at) - 1.0, 0.0)) - stencil.offset;
  return Visit(node_index(corner(stencil) + at), d, pick(stencil.w, at), pick(stencil.dw, at));
}

fn weight(node: Visit) -> f32 {
  return node.w.x * node.w.y * node.w.z;
}

fn field_at(field: Field, node: Visit) -> vec4f {
  return widen(field.a + field.A * node.d, field.s);
}

fn add_to_grid(grid: i32, i: u32, value: f32) {
  if grid == 0 { add_to_scattered0(i, value); } else { add_to_scattered1(i, value); }
}

fn scatter(grid: i32, stencil: Stencil, field: Field) {
  if !live { return; }
  if !hasOccupied {
    for (var k = 0u; k < 1u << u32(DIM); k++) {
      occupy(corner(stencil) + 2u * (vec3u(k, k >> 1u, k >> 2u) & vec3u(1u)));
    }
  }
  hasOccupied = true;
  for (var k = 0u; k < VISITS; k++) {
    let node = visit(stencil, k);
    let value = weight(node) * field_at(field, node);
    add_to_grid(grid, 4u * node.index, value.x);
    add_to_grid(grid, 4u * node.index + 1u, value.y);
    if DIM == 3 { add_to_grid(grid, 4u * node.index + 2u, value.z); }
    // Only the first grid has a scalar.
    if grid == 0 { add_to_scattered0(4u * node.index + u32(DIM), value[DIM]); }
  }
}

fn settled(grid: i32, index: u32) -> vec4f {
  if grid == 0 { return settled0[index]; }
  return settled1[index];
}

fn gather(grid: i32, stencil: Stencil) -> Gathered {
  var total = vec4f();
  var moment = Mat();
  for (var k = 0u; k < VISITS; k++) {
    let node = visit(stencil, k);
    let value = weight(node) * settled(grid, node.index);
    total += value;
    moment += outer(narrow(value), node.d);
  }
  return Gathered(narrow(total), moment, total[DIM]);
}

fn slope(stencil: Stencil, field0: Field, field1: Field) -> Vec {
  var total = vec3f();
  for (var k = 0u; k < VISITS; k++) {
    let node = visit(stencil, k);
    let power = dot(settled0[node.index], field_at(field0, node))
      + dot(settled1[node.index], field_at(field1, node));
    total += power * node.dw * node.w.yzx * node.w.zxy;
  }
  return narrow(vec4f(total, 0.0));
}

// Blocks are listed in a different order each time, so this back end keeps no grids.
fn remember(node: Node) {}
fn recall() -> Node { return Node(); }

fn take(grid: i32) -> Node {
  var value = vec4f();
  for (var c = 0u; c <= u32(DIM); c++) {
    let i = 4u * element + c;
    if grid == 0 {
      value[c] = bitcast<f32>(atomicLoad(&scattered0[i]));
      atomicStore(&scattered0[i], 0u);
    } else {
      value[c] = bitcast<f32>(atomicLoad(&scattered1[i]));
      atomicStore(&scattered1[i], 0u);
    }
  }
  return Node(narrow(value), value[DIM]);
}

fn put(grid: i32, node: Node) {
  if grid == 0 {
    settled0[element] = widen(node.u, node.t);
  } else {
    settled1[element] = widen(node.u, node.t);
  }
}

// Each `enter_` function points the invocation at its element, and says whether it has work.

fn enter_particle(chunk: u32, lane: u32) -> bool {
  element = chunk * WORKGROUP + lane;
  ownGroup = word(CHUNKS + 2u * chunk);
  live = lane < word(CHUNKS + 2u * chunk + 1u);
  return !has_failed();
}

fn enter_node(entry: u32, lane: u32) -> bool {
  if entry == 0u && lane == 0u { atomicStore(&words[LISTED + (current.turn + 1u) % 2u], 0u); }
  if entry >= word(LISTED + current.turn % 2u) { return false; }
  let block = word(LIST + entry);
  if lane == 0u { atomicStore(&words[OCCUPIED + block], 0u); }
  let at = vec3u(block / (BLOCKS.y * BLOCKS.z), block / BLOCKS.z % BLOCKS.y, block % BLOCKS.z);
  let within = vec3u(lane / (BLOCK.y * BLOCK.z), lane / BLOCK.z % BLOCK.y, lane % BLOCK.z);
  ownNode = at * BLOCK + within;
  element = node_index(ownNode);
  live = true;
  sumCount = 0u;
  return true;
}
