// Adds the sums that a pass's workgroups left to the table, always in the same order. It runs as one
// workgroup, after each pass that has sums.

@group(0) @binding(3) var<storage, read_write> links: array<u32>;

// Where a chunk left its k-th sum: an index in the table, and then the value.
fn partial(chunk: u32, k: u32) -> u32 {
  return PARTIALS + 2u * (chunk * SUMS + k);
}

fn real(i: u32) -> f32 {
  return bitcast<f32>(word(i));
}

@compute @workgroup_size(WORKGROUP) fn main(@builtin(local_invocation_index) lane: u32) {
  // The invocations share out the groups' sums, and leave each total with the group's first chunk.
  for (var task = lane; task < GROUP_COUNT * SUMS; task += WORKGROUP) {
    let first = links[GROUPS + task / SUMS];
    let end = links[GROUPS + task / SUMS + 1u];
    var total = 0.0;
    for (var chunk = first; chunk < end; chunk++) { total += real(partial(chunk, task % SUMS) + 1u); }
    if first < end { set_word(partial(first, task % SUMS) + 1u, bitcast<u32>(total)); }
  }
  storageBarrier();
  // Several totals may go to the same index, so one invocation adds them all.
  if lane != 0u { return; }
  for (var task = 0u; task < GROUP_COUNT * SUMS; task++) {
    let first = links[GROUPS + task / SUMS];
    if first == links[GROUPS + task / SUMS + 1u] { continue; }
    let at = partial(first, task % SUMS);
    set_word(word(at), bitcast<u32>(real(word(at)) + real(at + 1u)));
  }
}
