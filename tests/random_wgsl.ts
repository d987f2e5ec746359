/** Random programs in the subset of WGSL, for the tests of the compiler. */

import { seeded } from "../common/random.ts";

/** Random, well-conditioned functions of the subset, on inputs 0 to 2 and into outputs 3 on. */
export function randomProgram(seed, outputs) {
  const random = seeded(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const literal = () => (4 * random() - 2).toFixed(3);
  const index = () => pick([0, 1, 2]);
  const leaves = {
    S: () => pick(["a", "b", "c", "pair.s"]),
    V: () => pick(["v", "pair.v"]),
    M: () => "m",
    B: () => "(a < c)",
  };
  const rules = {
    S: [
      "(S + S)",
      "(S - S)",
      "(S * S)",
      "(S * #)",
      "(-S)",
      "(S / (1.5 + abs(S)))",
      "min(S, S)",
      "max(S, #)",
      "sqrt(1 + abs(S))",
      "clamp(S, -0.5, 0.7)",
      "select(S, S, B)",
      "dot(V, V)",
      "length(V + 9.0)",
      "V[@]",
      "(M[@]).y",
      "tanh(S)",
      "(S + floor(a * 3.0) - ceil(b))",
      "(S * f32(B))",
      "exp(-abs(S))",
      "log(2.0 + abs(S))",
      "(sin(a) * S + cos(b))",
      "pow(1.5 + abs(S), 0.7)",
      "pow(0.5 + abs(S), -2.0)",
      "inverseSqrt(2.0 + abs(S))",
      "mix(S, S, a)",
      "(sign(b) * S)",
      "distance(V, vec3f(9.0))",
      "determinant(M * 0.5)",
      "looped(S, V).s",
    ],
    V: [
      "(V + V)",
      "(V * V)",
      "(V * S)",
      "(S - V)",
      "(M * V)",
      "(V * M)",
      "cross(V, V)",
      "vec3f(S, S, #)",
      "vec3f(S)",
      "vec3f(V.xy, S)",
      "V.zxy",
      "M[@]",
      "select(V, V, v > v.yzx)",
      "normalize(abs(V) + 1.0)",
      "looped(S, V).v",
    ],
    M: ["(M + M)", "(M - M)", "(M * M * 0.3)", "(S * M)", "transpose(M)", "mat3x3f(V, V, V)"],
    B: [
      "(B && B)",
      "(B || B)",
      "(!B)",
      "(b >= #)",
      "(a != c)",
      "any(v < vec3f(#))",
      "all(v <= vec3f(0.8))",
    ],
  };
  const grow = (type, depth) =>
    depth === 0
      ? leaves[type]()
      : pick(rules[type]).replace(/\b[SVMB]\b|#|@/g, (t) =>
        t === "#" ? literal() : t === "@" ? index() : grow(t, depth - 1));
  return `
    struct Pair { s: f32, v: vec3f }
    const TURNS = 3;
    fn looped(s: f32, v: vec3f) -> Pair {
      var pair = Pair(s, v);
      var seen: array<f32, TURNS>;
      for (var i = TURNS - 1; i >= 0; i--) {
        seen[i] = pair.v[(i + 1) % TURNS];
        if i == 1 { pair.s *= 0.5; } else if i > 1 { pair.v.y -= s; } else { pair.v[i] += seen[2]; }
      }
      return pair;
    }
    fn test() {
      let a = load(0); let b = load(1); let c = load(2);
      let v = vec3f(a, b, c);
      let m = mat3x3f(a, 0.5, c, b, c, -1.0, 0.25, a, b);
      let pair = Pair(b, v.zyx);
      ${Array.from({ length: outputs }, (_, k) => `store(${3 + k}, ${grow("S", 4)});`).join("\n")}
    }`;
}
