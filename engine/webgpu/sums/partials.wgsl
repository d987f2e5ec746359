// The primitive `table_add`, on WebGPU. A workgroup adds up what its invocations gave, and leaves
// that for totals.wgsl. sum_buffers.ts explains the order.

var<private> sumCount: u32;
var<private> sumTargets: array<u32, SUM_SLOTS>;
var<private> sumValues: array<f32, SUM_SLOTS>;

// The sums that are added up at once. FXC takes minutes to zero a workgroup's array that holds dozens.
const BATCH = min(SUM_SLOTS, 8u);
// [sum of the batch][invocation]
var<workgroup> terms: array<array<f32, WORKGROUP>, BATCH>;

fn table_add(i: i32, value: f32) {
  sumTargets[sumCount] = u32(i);
  sumValues[sumCount] = select(0.0, value, live);
  sumCount++;
}

fn four_terms(k: u32, first: u32) -> f32 {
  return (terms[k][first] + terms[k][first + 1u]) + (terms[k][first + 2u] + terms[k][first + 3u]);
}

fn all_terms(k: u32) -> f32 {
  var total = 0.0;
  for (var first = 0u; first < WORKGROUP; first += 8u) {
    total += four_terms(k, first) + four_terms(k, first + 4u);
  }
  return total;
}

// Leaves the sums of a chunk or a block. One workgroup of each group also says where they go.
fn leave_partials(lane: u32, owner: u32, leadsGroup: bool) {
  for (var first = 0u; first < SUMS; first += BATCH) {
    let count = min(BATCH, SUMS - first);
    for (var k = 0u; k < count; k++) { terms[k][lane] = sumValues[first + k]; }
    workgroupBarrier();
    if lane < count {
      let k = first + lane;
      set_real(PARTIALS + owner * SUMS + k, all_terms(lane));
      if leadsGroup { set_word(TARGETS + ownGroup * SUMS + k, sumTargets[k]); }
    }
    workgroupBarrier();
  }
}

fn leave_chunk_sums(chunk: u32, lane: u32) {
  leave_partials(lane, chunk, chunk == 0u || chunk_word(max(chunk, 1u) - 1u, 0u) != ownGroup);
}

// Blocks are listed in a different order each time, so their sums are kept by the block's number.
fn leave_block_sums(block: u32, entry: u32, lane: u32) {
  leave_partials(lane, block, entry == 0u);
  if lane == 0u { atomicOr(&words[SUMMED_BLOCKS + block / 32u], 1u << (block % 32u)); }
  sumCount = 0u;
}
