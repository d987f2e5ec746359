import assert from "node:assert/strict";
import { seeded } from "../common/random.ts";
import { check } from "../compiler/check/module.ts";
import { parse } from "../compiler/parse/module.ts";
import { WgslError } from "../compiler/sources.ts";
import { probe } from "./probe.ts";
import { F64, gpuTest } from "./support.ts";
import { mutate, refusalOf, VALID_PROGRAMS, webgpuJudge } from "./wgsl_mutants.ts";

/** Puts statements on line 2 of a function that has one value of each kind. */
const inFunction = (statements) =>
  `fn f(x: f32, i: i32, v: vec3f, M: mat3x3f, pair: Pair) {\n${statements}\n}\n` +
  "struct Pair { first: f32, second: f32 }";

/** Statements that are not WGSL, each with words from its message. */
const INVALID_STATEMENTS = [
  ["let n = 1; let y = 2.0 * n;", "f32 and i32. Integers and floats do not mix"],
  ["let y = -M;", "write `-1.0 * M`"],
  ["let y = M + 1.0;", "+ does not apply to mat3x3f and f32"],
  ["let y = M / x;", "`M * (1.0 / s)`"],
  ["let y = M * v.xy;", "as many columns"],
  ["let y = v + v.xy;", "the same size"],
  ["let y = v < 0.0;", "`v < vec3f(0.0)`"],
  ["let y = x * (x > 0.0);", "A bool is not a number"],
  ["let y = !x;", "negates a condition"],
  ["let y = x && true;", "Each side of && must be bool"],
  ["let y = x ** 2;", "`pow(x, y)`"],
  ["let y = 0.0 < x < 1.0;", "cannot be chained"],
  ["let y = select(x < 1.0, x > 2.0, true);", "put each in parentheses"],
  ["let y = x > 0.0 ? 1.0 : 0.0;", "`select(ifFalse, ifTrue, condition)`"],
  ["let y = vec3f(x, x);", "has 3 components, but it is given 2"],
  ["let y = vec3f(i);", "convert with `f32(i)`"],
  ["let y = mat2x2f(1.0);", "2 columns of vec2f or 4 numbers"],
  ["let y = Pair(x);", "takes 2 arguments (first, second), but it is given 1"],
  ["let y = array<f32, 3>(x, x);", "has 3 elements"],
  ["let y = f32(v);", "converts one number"],
  ["let y: vec3f = x;", "`vec3f(x)`"],
  ["let y = max(v, 0.0);", "given (vec3f, f32)"],
  ["let y = sqrt(i);", "convert with `f32(i)`"],
  ["let y = cross(v.xy, v.xy);", "two vec3f"],
  ["let y = select(M, M, true);", "two numbers or two vectors"],
  ["let y = pow(x);", "takes 2 arguments (base, exponent)"],
  ["let y = load(x);", "Argument 1 of `load` must be i32"],
  ["let y = store(0, x);", "returns no value"],
  ["let y = sqr(x);", 'Did you mean "sqrt"?'],
  ["let y = piar;", 'Did you mean "pair"?'],
  ["let y = pair.frist;", 'Did you mean "first"?'],
  ["let y: Pear = pair;", 'Did you mean "Pair"?'],
  ["let y = x(x + 1.0);", "To multiply, write `*`"],
  ["let y = v.w;", "no component `w`"],
  ["let y = M.x;", "`M[column][row]`"],
  ["let y = v[1 + 2];", "run from 0 to 2"],
  ["let y = v[1.0];", "An index must be i32"],
  ["var y: array<f32, 0>;", "at least 1"],
  ["var y: array<f32, i>;", "a number or a `const`"],
  ["if x {}", "A condition must be bool"],
  ["if x = 1.0 {}", "write `==`"],
  ["if false { let y = v + M; }", "vec3f and mat3x3f"],
  ["if true return;", "goes in braces"],
  ["let y = x; y = 1.0;", "Declare it with `var`"],
  ["x = 1.0;", "`var copy = x;`"],
  ["var y = 0; y += x;", "Integers and floats do not mix"],
  ["var y = v; y.xy = v.xy;", "one component at a time"],
  ["var y = x; y++;", "Write `+= 1.0`"],
  ["var y;", "needs a type or a value"],
  ["const y = transpose(mat2x2f());", "except determinant, mix and transpose"],
  ["let y = mix(0.0, 1.0, 0.5);", "Give one of them a type"],
  ["const y = x;", "use `let`"],
  ["let x = 1.0;", "`x` is already declared"],
  ["let y = z; let z = 1.0;", "used before it is declared"],
  ["let target = 1.0;", "`target` is a reserved word"],
  ["let loop = 1.0;", "`loop` is a keyword"],
  ["sqrt(x);", "The result of `sqrt` is not used"],
  ["return x;", "Add `-> f32`"],
  ["let y = 1.0 / 0.0;", "divides by a constant that is zero"],
  ["let y = x * 1e39;", "too large for f32"],
  ["let y = x\nlet z = x;", "Expected `;` after `x`"],
  ["let y = ;", "Expected a value after `=`"],
  ["let y = max(x x);", "Expected `)`, `,` or an operator"],
  ["let y = vec3f;", "`vec3f` is a type"],
  ["let y = 2x;", "a product needs its `*`"],
  ["let y = 010;", "leading zero"],
  ["let y = x − 1.0;", "Write a minus as `-`"],
  ["f(x, i, v, M, pair);", "`f` is recursive"],
];

/** Modules that are not WGSL, each with its mistake on line 2. */
const INVALID_MODULES = [
  ["\nfn g(x: f32) -> f32 { if x > 0.0 { return x; } }", "can reach its end"],
  ["fn g() -> f32 {\nreturn 1i; }", "The returned value must be f32"],
  ["fn g() { h(); }\nfn h() { g(); }", "g calls h calls g"],
  ["const A = B;\nconst B = A;", "in terms of itself"],
  ["struct A { b: B }\nstruct B { a: A }", "in terms of itself"],
  ["\nstruct A {}", "is empty"],
  ["struct A { a: f32,\na: f32 }", "already has a member"],
  ["struct A {\na: f32\nb: f32 }", "Expected `,`"],
  ["const A = 1;\nfn A() {}", "already declared"],
  ["\nfn load() {}", "a function of the simulator"],
  ["fn g(\nx: float) {}", "There is no type `float`"],
  ["\nfn g(x) {}", "Write `name: f32`"],
  ["\nlet A = 1;", "Write `const`"],
  ["fn g() {}\n}", "missing `{`"],
  ["fn g() {\nlet y = 1;\n", "Expected `}`"],
  ["/* /* */\r\n*/ const A = B;\r\n", "unknown name `B`"],
  ["\n\ufeffconst A = 1;", "byte-order mark"],
];

const INVALID = [
  ...INVALID_STATEMENTS.map(([statements, words]) => [inFunction(statements), words]),
  ...INVALID_MODULES,
];

/** What the specification forbids, though Deno's WebGPU lets it pass. */
const TOLERATED = [
  [inFunction("let y = x > 0.0 && x < 1.0 || true;"), "cannot be mixed without parentheses"],
  [inFunction("let y = x == x == true;"), "cannot be chained"],
  [inFunction("let y = 3000000000;"), "too large for i32"],
  ["\n/* /* */", "never ends"],
];

/** Valid WGSL that the subset leaves out. */
const OUTSIDE = [
  ["while false {}", "the statement `while`"],
  ["for (var k = 0; k < 2; k++) { break; }", "the statement `break`"],
  ["var y = x; let p = &y;", "the operator & (a pointer"],
  ["let y = atan2(x, x);", "the function `atan2`"],
  ["let y = vec2u(1);", "the type vec2u"],
  ["let y = vec2(1, 2) / 2;", "Write `vec2f(…)`"],
  ["let y = 3u;", "the literal 3u"],
  ["let y = 0x1p2;", "the literal 0x1p2"],
  ["let y = 1 << 2;", "the operator <<"],
  ["let y = x % 2.0;", "the operator %"],
  ["let y = bool(x);", "`x != 0.0`"],
  ["const N = 2; var y: array<f32, N>;", "declared outside functions"],
].map(([statements, words]) => [inFunction(statements), words]);

Deno.test("each mistake is reported with its line, its cause and its cure", () => {
  for (const [source, words] of [...INVALID, ...TOLERATED, ...OUTSIDE]) {
    const error = refusalOf(source);
    assert(error?.problem.includes(words), `${source}\nwanted: ${words}\ngot: ${error?.problem}`);
    assert.equal(error.line, 2, error.message);
  }
  for (const [source] of OUTSIDE) assert.match(refusalOf(source).problem, /outside the subset/);
});

Deno.test("an error names the file that holds the mistake, and the line within it", () => {
  for (const text of ["\nconst B = C;", "\nfn open() {"]) {
    const files = { "a.wgsl": "const A = 1;\n\n", "b.wgsl": text, "c.wgsl": "fn c() {}" };
    assert.throws(() => check(parse(files), {}), (error) => {
      assert(error instanceof WgslError);
      assert.deepEqual([error.file, error.line], ["b.wgsl", 2]);
      assert.equal(error.message, `WGSL error at b.wgsl:2: ${text.trim()}\n${error.problem}`);
      return true;
    });
  }
});

Deno.test("source that overflows the stack is refused like any other", () => {
  for (const value of ["(".repeat(1e4) + "1" + ")".repeat(1e4), "1" + " + 1".repeat(2e4)]) {
    assert.match(refusalOf(`const A = ${value};`).problem, /nested too deeply/);
  }
});

Deno.test("unusual spellings mean on the CPU what they mean in WGSL", async () => {
  const cases = [
    ["a -1", 2],
    ["v[0] -1", 2],
    ["a - -a", 6],
    ["-2.0 * -a - 1 - 1", 4],
    ["1e3 + 1. + .5 + 1.e1 + 25E-2", 1011.75],
    ["1e1 / 4 + 1f / 2", 3],
    ["f32(0x1f + 0X10i)", 47],
    ["f32(-7 / 2)", -3],
    ["μ /* a /* nested */ comment */ * read", 6],
    ["select(0.0, 1.0, a<v.y)", 1],
    ["(array(v, v)[1]).y", 4],
    ["max(a, 5.0,)", 5],
    ["sized[4]", 0],
    ["branch(2)", 2],
  ];
  const source = `
    fn branch(i: i32) -> f32 {
      if (i + 1) * 2 < 3 { return 1.0; } else if (i > 1) && true { return 2.0; }
      return 3.0;
    }
    fn test() {\r
      let a = load(0); let v = vec2f(a, 4.0); let μ = 2.0; let read = a;
      var sized: array<f32, HALF * 2 + 1>; // A carriage return ends a comment.\r store(0, 1.0);
      ${cases.map(([value], k) => `store(${k + 1}, ${value});`).join("\n")}
      return;
    }
    const HALF = 5 / 2;`;
  assert.equal(refusalOf(source), undefined);
  const program = { files: { source }, passes: [{ call: "test()", over: "particles" }] };
  const [row] = await probe(program, F64, [[3, ...cases.map(() => 0)]]);
  assert.deepEqual(row, [1, ...cases.map(([, wanted]) => wanted)]);
});

gpuTest(
  "WebGPU refuses the invalid snippets and accepts those outside the subset",
  async () => {
    const complaintOf = await webgpuJudge();
    for (const [source] of INVALID) assert(await complaintOf(source), `WebGPU accepts:\n${source}`);
    for (const [source] of OUTSIDE) assert.equal(await complaintOf(source), undefined);
  },
);

gpuTest("whatever WebGPU refuses among mutated programs, the CPU refuses", async () => {
  const complaintOf = await webgpuJudge();
  const random = seeded(1);
  for (const program of VALID_PROGRAMS) {
    assert.equal(refusalOf(program), undefined);
    assert.equal(await complaintOf(program), undefined);
    let accepted = 0;
    for (let trial = 0; trial < 800; trial++) {
      const mutant = mutate(program, random);
      if (refusalOf(mutant)) continue;
      accepted++;
      assert.equal(await complaintOf(mutant), undefined, mutant);
    }
    assert(accepted > 20, "some mutants must stay valid");
  }
});
