// The buffers that every shader is shown. shader.ts adds their sizes and offsets as constants.

struct Call {
  step: i32,
  // Counts the passes over nodes, from 1. Marks made in an earlier turn need no clearing.
  turn: u32,
  // Counts the calls of a sweep.
  serial: u32,
}

@group(0) @binding(0) var<uniform> current: Call;
// The records, the fixed part of the table, the chunks and the pieces. They are kept out of `words`
// because a compiler may not drop or share atomic loads.
@group(0) @binding(1) var<storage, read_write> records: array<f32>;
// The table, as bits, and after it the bookkeeping that buffer_map.ts lays out.
@group(0) @binding(2) var<storage, read_write> words: array<atomic<u32>>;

fn word(i: u32) -> u32 { return atomicLoad(&words[i]); }
fn set_word(i: u32, value: u32) { atomicStore(&words[i], value); }
fn real(i: u32) -> f32 { return bitcast<f32>(word(i)); }
fn set_real(i: u32, value: f32) { set_word(i, bitcast<u32>(value)); }
