import assert from "node:assert/strict";
import { probe } from "./probe.ts";
import { randomProgram } from "./random_wgsl.ts";
import {
  assertClose,
  assertRefused,
  F32,
  F64,
  GPU,
  gpuTest,
  noise,
  onEveryDevice,
} from "./support.ts";

const run = (source, options, rows) =>
  probe(
    { files: { "test.wgsl": source }, passes: [{ call: "test()", over: "particles" }] },
    options,
    rows,
  );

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

onEveryDevice("integers and reals are told apart as WGSL says", async (options) => {
  const cases = {
    "HALVED / 2": 0.5,
    "array(1, 2.0)[0] / 2": 0.5,
    "select(1, 2.0, false) / 2": 0.5,
    "f32(abs(-3) / 2)": 1,
    "f32(min(3, 5) / 2)": 1,
    "f32(clamp(7, 0, 5) / 2 * sign(-4))": -2,
    "f32((load(0) > 1.0) == (load(0) > 2.0))": 1,
    "f32((load(0) > 1.0) != (load(0) > 4.0))": 1,
    "7": 7,
  };
  const stores = Object.keys(cases).map((code, k) => `store(${k + 1}, ${code});`);
  const source = `const HALVED: f32 = 1; fn test() { ${stores.join(" ")} }`;
  const row = [3, ...Object.values(cases)];
  assert.deepEqual(await run(source, options, [row.map((x, k) => k === 0 ? x : 0)]), [row]);
});

onEveryDevice("invalid WGSL is refused, with its line", async (options) => {
  const invalid = [
    "let v = vec3f(1.0, 2.0);",
    "let p = Pair(1.0);",
    "let i = 1; store(0, 2.0 * i);",
    "let x = 1.0; x = 2.0;",
    "if false { store(0, vec2f(1.0)); }",
  ];
  for (const statement of invalid) {
    const source = `struct Pair { a: f32, b: f32 }\nfn test() {\n  ${statement}\n}`;
    // WebGPU cites some mistakes by the first line of their function.
    const place = options === GPU ? /WGSL error at test\.wgsl:[23]: / : /at test\.wgsl:3: /;
    await assertRefused(() => run(source, options, [[1]]), place);
  }
});
