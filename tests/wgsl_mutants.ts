/** Valid programs of the WGSL subset, random slips in them, and the verdicts of both compilers. */

import { check } from "../compiler/check/module.ts";
import { parse } from "../compiler/parse/module.ts";
import { WgslError } from "../compiler/sources.ts";
import { findDevice } from "../engine/webgpu/device.ts";

const EXTERNALS = { load: "(i32) -> f32", store: "(i32, f32)" };
const EXTERNALS_WGSL = "fn load(k: i32) -> f32 { return 1.0; } fn store(k: i32, value: f32) {}\n";

/** The checker's error, if it has one. Any other exception is a defect, and is passed on. */
export function refusalOf(source) {
  try {
    check(parse({ "test.wgsl": source }), EXTERNALS);
  } catch (error) {
    if (error instanceof WgslError) return error;
    throw new Error(`The checker crashed on:\n${source}`, { cause: error });
  }
}

/** A function that gives WebGPU's complaint about some source, if it has one. */
export async function webgpuJudge() {
  const { gpu } = await findDevice();
  return async (source) => {
    gpu.pushErrorScope("validation");
    gpu.createShaderModule({ code: EXTERNALS_WGSL + source });
    return (await gpu.popErrorScope())?.message;
  };
}

export const VALID_PROGRAMS = [
  `alias Mat = mat3x3f;
  const IDENTITY = Mat(1, 0, 0, 0, 1, 0, 0, 0, 1);
  struct Material { mu: f32, fibre: vec3<f32>, }
  fn trace(A: Mat) -> f32 { return A[0].x + A[1][1] + (A[2]).z; }
  fn energy(F: Mat, m: Material) -> f32 {
    let J = determinant(F);
    var E = 0.5 * (transpose(F) * F - IDENTITY);
    E *= 2;
    let a = normalize(F * m.fibre + cross(m.fibre, vec3(0.0, 1, J)) * E);
    let soft = mix(a, -a.zyx, 0.25) / length(a.xy);
    return m.mu * (trace(E) - 3) - log(max(J, 1e-6)) + pow(dot(a, soft), 2);
  }
  fn main() { store(0, energy(IDENTITY * load(1), Material(2, vec3f(1)))); }`,

  `const N = 2 * HALF + 1;
  const HALF: i32 = 3 / 2;
  fn pick(i: i32, flag: bool) -> f32 {
    if i == 0 || (flag && i >= 2) { return 1; } else if !flag { return f32(i % N); }
    else { return -2.5f; }
  }
  fn main() {
    var seen: array<vec2f, N>;
    var total = 0.0;
    for (var i = N - 1; i > 0; i--) {
      const step = 2;
      seen[i].y += step * pick(i, total < 1);
      { let i = seen[2]; total -= select(i.x, 0, any(i != vec2f())); }
    }
    if all(seen[0] <= seen[1]) { return; }
    store(min(N, 4), clamp(total, 0, 1.5));
  }`,

  `const K = 4;
  const H = 1.0 / K;
  const V = vec3(H, 2, sqrt(2.0)) * 3;
  const W = array(1, 2.5, abs(-H));
  const R = mat2x2(0.0, 1.0, -1.0, 0.0);
  const P = Pair(K, vec2f(V.z, W[1]));
  const B = K > 2 && H != 0;
  const S = select(floor(H), exp(1), B) + sign(H) * length(V) + dot(V, V);
  struct Pair { n: i32, v: vec2f }
  fn sin(x: f32) -> f32 { return cos(x - 1.5) * inverseSqrt(4); }
  fn main() {
    let x = load(P.n - K);
    var m = mat2x2f(R * P.v, vec2(x)) * R;
    m[1] = vec4f(V, S).wx + ceil(tanh(m[0]));
    let pairs = array<Pair, 2>(P, Pair());
    store(i32(H), sin(distance(m[0], pairs[1].v)) / W[K - 2]);
  }`,
];

/** Tokens that a slip may bring in, beside those of the program. */
const STRANGERS = `0 1 -1 7 0.0 1. .5 2f 3i 1e38 1e39 2147483648 0x10 true f32 i32 bool vec2f vec3f
  vec3 mat2x2f mat2x3f array let var const return if else + - * / % ! < > <= == != && || = += *= ++
  ( ) [ ] { } , ; . : x xy rgb abs min sign sqrt log pow mix dot any select clamp normalize length
  transpose determinant self`.split(/\s+/);

/** Drops, swaps, replaces, duplicates or inserts one token of `source`. */
export function mutate(source, random) {
  const tokens = source.match(/\d[\w.]*(?:-\d+)?|\w+|->|&&|\|\||\+\+|--|[-+*<>=!]=|\S/g);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const at = Math.floor(random() * (tokens.length - 1));
  const [token, next] = tokens.slice(at);
  const pool = pick([tokens, STRANGERS]);
  // A token of the same kind usually keeps the syntax right, and so tries the types.
  const kindOf = (text) => /^[\w.]*\w/.test(text) ? "word" : /[-+*/%<>=&|]/.test(text);
  const alike = pick(pool.filter((other) => kindOf(other) === kindOf(token)));
  const edits = [
    [next],
    [next, token],
    [token, token, next],
    [pick(pool), token, next],
    [pick(pool), next],
    ...Array(3).fill([alike, next]),
  ];
  return tokens.toSpliced(at, 2, ...pick(edits)).join(" ").replace(/[;{}]/g, "$&\n");
}
