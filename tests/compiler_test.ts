import assert from "node:assert/strict";
import { seeded } from "../common/random.ts";
import { probe } from "./probe.ts";
import { assertClose, assertRefused, F32, F64, GPU, gpuTest, noise } from "./support.ts";

const run = (source, options, rows) =>
  probe(
    { files: { "test.wgsl": source }, passes: [{ call: "test()", over: "particles" }] },
    options,
    rows,
  );

/** Random, well-conditioned functions of the subset, on inputs 0 to 2 and into outputs 3 on. */
function randomProgram(seed, outputs) {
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

gpuTest("random functions give the same values on WebGPU and on the CPU", async () => {
  const draw = noise(1);
  const outputs = 40;
  const rows = Array.from({ length: 9 }, () => [...draw(3), ...Array(outputs).fill(0)]);
  for (const seed of [1, 2, 3, 4, 5]) {
    const source = randomProgram(seed, outputs);
    const wanted = await run(source, GPU, rows);
    assert(new Set(wanted.flat()).size > 5 * outputs, "the values must differ");
    for (const options of [F32, F64]) {
      const got = await run(source, options, rows);
      for (let k = 3; k < 3 + outputs; k++) {
        const column = (table) => table.map((row) => row[k]);
        assertClose(
          column(got),
          column(wanted),
          1e-4,
          `seed ${seed}, output ${k}`,
          1 + Math.hypot(...column(wanted)),
        );
      }
    }
  }
});

Deno.test("float64 keeps every digit of literals and constants", async () => {
  const source = `const THIRD = 1.0 / 3.0; const V = vec2f(0.1, THIRD);
    fn test() { store(0, load(0) * 0.1234567890123456); store(1, V.x); store(2, V.y); store(3, f32(7 / 2)); }`;
  assert.deepEqual(await run(source, F64, [[1, 0, 0, 0]]), [[0.1234567890123456, 0.1, 1 / 3, 3]]);
});

Deno.test("a value that is loaded and then replaced keeps its old value", async () => {
  const source = "fn test() { let a = load(0); let b = load(1); store(0, b); store(1, a); }";
  assert.deepEqual(await run(source, F32, [[1, 2], [3, 4]]), [[2, 1], [4, 3]]);
});

Deno.test("what is outside the subset is refused by name and line", async () => {
  const outside = [
    ["if a > 0.0 { store(0, 1.0); }", /an `if` on a condition that is not a compile-time constant/],
    ["for (var x = 0.0; x < a; x += 1.0) {}", /a `for` bound that is not/],
    ["for (var i = 0; i >= 0; i++) {}", /more than 4096 turns/],
    ["while false {}", /the statement `while`/],
    ["loop { break; }", /the statement `loop`/],
    ["switch 1 { default: {} }", /the statement `switch`/],
    ["var x = a; let p = &x;", /the operator & \(a pointer/],
    ["workgroupBarrier();", /the function `workgroupBarrier`/],
    ["let x = atan2(a, a);", /the function `atan2`/],
    ["let x = vec2f(a)[step_index()];", /an index that is not/],
    ["let x = i32(a);", /an integer from a value that is not/],
    ["let x = vec2u(1);", /the type vec2u/],
    ["let x = 3u;", /the literal 3u/],
    ["let x = bitcast<i32>(a);", /bitcast/],
    ["let x = 1 << 2;", /the operator <</],
    ["let x = a % 2.0;", /the operator %/],
    ["let x = missing;", /the unknown name `missing`/],
  ];
  for (const [statement, message] of outside) {
    const source = `fn test() {\n  let a = load(0);\n  ${statement}\n}`;
    await assertRefused(() => run(source, F32, [[1]]), message, /test\.wgsl:3: /);
  }
  const binding = "fn test() {}\n@group(0) @binding(0) var<storage> data: array<f32>;";
  await assertRefused(() => run(binding, F32, [[1]]), /a module-scope `var`/, /test\.wgsl:2/);
  await assertRefused(
    () => run("fn test() {\n  let = ;\n}", F32, [[1]]),
    /WGSL error at test\.wgsl:2/,
  );
});
