// Adds the partial sums that a pass left to the table, always in the same order. It runs after each
// pass that has sums. sum_buffers.ts explains the buffers.

// The totals that the invocations hold, and their indices in the table.
var<workgroup> totals: array<f32, WORKGROUP>;
var<workgroup> targets: array<u32, WORKGROUP>;

fn listed(i: u32) -> u32 { return u32(records[i]); }

fn sum_of_chunks(piece: u32, k: u32) -> f32 {
  var total = 0.0;
  let end = listed(FIRST_CHUNKS + piece + 1u);
  for (var chunk = listed(FIRST_CHUNKS + piece); chunk < end; chunk++) {
    total += real(PARTIALS + chunk * SUMS + k);
  }
  return total;
}

fn sum_of_blocks(piece: u32, k: u32) -> f32 {
  var total = 0.0;
  for (var i = piece; i < BLOCK_WORDS; i += PIECES) {
    for (var bits = word(SUMMED_BLOCKS + i); bits != 0u; bits &= bits - 1u) {
      total += real(PARTIALS + (32u * i + firstTrailingBit(bits)) * SUMS + k);
    }
  }
  return total;
}

// Invocations share out the pieces' sums, each taking every `stride`-th.
fn sum_pieces(first: u32, stride: u32) {
  for (var task = first; task < PIECES * SUMS; task += stride) {
    if OVER_GRID {
      set_real(PIECE_SUMS + task, sum_of_blocks(task / SUMS, task % SUMS));
    } else {
      set_real(PIECE_SUMS + task, sum_of_chunks(task / SUMS, task % SUMS));
    }
  }
}

fn group_total(group: u32, k: u32) -> f32 {
  var total = 0.0;
  let end = listed(FIRST_PIECES + group + 1u);
  for (var piece = listed(FIRST_PIECES + group); piece < end; piece++) {
    total += real(PIECE_SUMS + piece * SUMS + k);
  }
  return total;
}

// Several totals may go to one index. The first invocation that has it adds them all. It looks at
// four in a turn, because Mesa's software adapter ends loops after 65,535 turns in all.
fn add_totals(lane: u32, count: u32) {
  let index = targets[lane];
  var total = 0.0;
  var isFirst = true;
  for (var other = 0u; other < count; other += 4u) {
    let at = other + vec4u(0u, 1u, 2u, 3u);
    let same = vec4u(targets[at.x], targets[at.y], targets[at.z], targets[at.w]) == vec4u(index);
    let own = select(vec4f(0.0), vec4f(totals[at.x], totals[at.y], totals[at.z], totals[at.w]), same);
    total += (own.x + own.y) + (own.z + own.w);
    isFirst = isFirst && all(select(vec4u(lane), at, same) >= vec4u(lane));
  }
  if isFirst { set_real(index, real(index) + total); }
}

// Stands for the index of a total of zero, such as an empty group's, which has none.
const NOWHERE = 0xffffffffu;

// One workgroup takes a range of the groups' sums, as many at a time as it has invocations.
fn sum_groups(lane: u32, start: u32, end: u32) {
  for (var first = start; first < end; first += WORKGROUP) {
    storageBarrier();
    let task = first + lane;
    var total = 0.0;
    if task < end { total = group_total(task / SUMS, task % SUMS); }
    var index = NOWHERE;
    // The bits are compared, so that a NaN reaches the table on any GPU.
    if bitcast<u32>(total) != 0u { index = word(TARGETS + task); }
    totals[lane] = total;
    targets[lane] = index;
    workgroupBarrier();
    if index != NOWHERE { add_totals(lane, min(WORKGROUP, end - first)); }
    workgroupBarrier();
  }
  if OVER_GRID {
    for (var i = lane; i < BLOCK_WORDS; i += WORKGROUP) { set_word(SUMMED_BLOCKS + i, 0u); }
  }
}
