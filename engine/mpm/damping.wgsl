// Internal damping, which acts on a particle's velocity just before it is scattered. The formulas are
// in engine/physics/damping.wgsl.

// Each particle adds this to its body's spread, so that a lone one, or a row, still has an inertia.
const LEAST_SPREAD = 1e-6;

fn body_index() -> i32 {
  return read_part(group_index()).body;
}

// Pass over bodies. It zeroes their sums, and moves each one's frame along with it, so that float32
// takes those sums from nearby.
fn clear_sums() {
  let i = item_index();
  let place = read_body(i).place;
  set_frame(i, Frame(peek_particle(place).home, peek_now_state(place).x));
  set_moments(i, Moments());
  set_momentsBar(i, Moments());
}

fn position_in_body(p: Particle, s: State) -> Vec {
  let frame = read_frame(body_index());
  return p.home - frame.position + (s.x - frame.far);
}

// Pass over particles.
fn measure_bodies() {
  let p = load_particle();
  let s = load_now_state();
  var moments = moments_of(1.0 / p.mass, position_in_body(p, s), s.v);
  moments.spread += LEAST_SPREAD * IDENTITY;
  add_moments(body_index(), moments);
}

// The state from which a step starts.
fn starting_state(p: Particle) -> State {
  var s = load_now_state();
  if HAS_INTERNAL_DAMPING {
    let free = read_body(body_index()).free;
    let decay = read_world(0).internalDecay;
    s.v = calmed(read_moments(body_index()), free, decay, position_in_body(p, s), s.v);
  }
  return s;
}
