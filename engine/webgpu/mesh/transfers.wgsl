// The primitives of engine/mesh/primitives.ts, on WebGPU. mesh_buffers.ts explains the buffers.

@group(0) @binding(3) var<storage, read_write> links: array<u32>;
// [vector][node]
@group(0) @binding(4) var<storage, read_write> published: array<Vec>;
// [sum][deposit]
@group(0) @binding(5) var<storage, read_write> deposits: array<Vec>;

fn publish(which: i32, vector: Vec) {
  published[u32(which) * NODE_PLACES + member] = vector;
}

fn take_sum(which: i32) -> Vec {
  var total = Vec(0.0);
  let end = links[LISTS + member + 1u];
  for (var entry = links[LISTS + member]; entry < end; entry++) {
    let deposit = u32(which) * DEPOSITS + links[ENTRIES + entry];
    total += deposits[deposit];
    deposits[deposit] = Vec(0.0);
  }
  return total;
}

fn own_deposit(corner: i32) -> u32 {
  return FIRST_DEPOSIT + u32(corner) * PLACES + member;
}

fn read_corner(which: i32, corner: i32) -> Vec {
  return published[u32(which) * NODE_PLACES + links[own_deposit(corner)]];
}

fn add_to_corner(which: i32, corner: i32, vector: Vec) {
  deposits[u32(which) * DEPOSITS + own_deposit(corner)] += vector;
}
