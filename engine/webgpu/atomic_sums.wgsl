// How the sums of a program that has no mesh reach the table. WGSL has no float atomics, so they are
// added by compare-and-swap, in no fixed order.

fn deliver_sum(k: u32, i: u32, value: f32) {
  if value == 0.0 { return; }
  var old = word(i);
  loop {
    let swap = atomicCompareExchangeWeak(&words[i], old, bitcast<u32>(bitcast<f32>(old) + value));
    if swap.exchanged { break; }
    old = swap.old_value;
  }
}
