/**
 * Translates every shader to HLSL and MSL with naga, as Deno does on Windows and macOS, and looks in
 * the HLSL for what Direct3D refuses. With SHADERS set to a folder, it leaves the translations there.
 */

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { withoutAliases } from "../../engine/webgpu/aliases.ts";
import { ACTUATORS, COLLIDERS, MATERIALS } from "../../laws/catalogue.ts";
import { bareScene, crowdedScene, shadersOf } from "./every_shader.ts";
import { indexedWrites, redefinitions } from "./hlsl_faults.ts";
import { run } from "./support.ts";

// These are wgpu's choices. Like wgpu, naga then keeps the functions that a shader never calls.
const OPTIONS = [
  "--shader-model=51",
  "--metal-version=2.3",
  "--index-bounds-check-policy=Restrict",
].flatMap((option) => option.split("="));

/** Without naga these tests are reported as skipped. Under CI they run, and fail. */
const ignore = spawnSync("naga", ["--version"]).error !== undefined && !Deno.env.get("CI");

/** Defines a test that is given a function from a shader to its translations. */
function nagaTest(name, fn) {
  Deno.test(name, { ignore }, async () => {
    const kept = Deno.env.get("SHADERS");
    // naga runs inside the folder, so its path must be absolute.
    const folder = kept
      ? resolve(kept, fileName(name))
      : Deno.makeTempDirSync({ prefix: "pliant-" });
    mkdirSync(folder, { recursive: true });
    try {
      await fn((shader) => translate(folder, shader));
    } finally {
      if (!kept) Deno.removeSync(folder, { recursive: true });
    }
  });
}

function fileName(name) {
  return name.match(/\w+/g).join("_");
}

async function translate(folder, { name, wgsl }) {
  const files = ["wgsl", "hlsl", "metal"].map((kind) => join(folder, `${fileName(name)}.${kind}`));
  writeFileSync(files[0], wgsl);
  await run(folder, ["naga", ...OPTIONS, ...files]);
  return { hlsl: readFileSync(files[1], "utf8"), msl: readFileSync(files[2], "utf8") };
}

function smallShader(declarations, body) {
  return `${declarations}
@group(0) @binding(0) var<storage, read_write> data: array<f32>;
@compute @workgroup_size(1) fn main() { ${body} }`;
}

nagaTest("a helper that an alias defines twice is found, and cured", async (translate) => {
  const wgsl = smallShader(
    "alias Vec = vec3f;\nalias Pair = array<Vec, 2>;",
    `var a = Vec();
    var b = vec3f();
    var c = Pair(a, b);
    var d = array<vec3f, 2>(b, a);
    data[0] = c[0].x + d[0].x;`,
  );
  const faulty = await translate({ name: "faulty", wgsl });
  assert.deepEqual(redefinitions(faulty.hlsl).sort(), [
    "Constructarray2_float3_(float3, float3)",
    "ZeroValuefloat3()",
  ]);
  const cured = await translate({ name: "cured", ...withoutAliases({ wgsl }) });
  assert.deepEqual(redefinitions(cured.hlsl), []);
});

nagaTest("a write at a varying index is found where FXC refuses it", async (translate) => {
  const count = async (name, statement) => {
    const wgsl = smallShader(
      "struct Holder { v: vec3f, list: array<vec3f, 3> }\nvar<private> m: mat3x3f;",
      `var v: vec3f;
      var h: Holder;
      var list: array<vec3f, 3>;
      for (var i = 0; i < i32(data[0]); i++) { ${statement}; }
      data[0] = v.x + m[0].x + h.v.x + h.list[0].x + list[0].x;`,
    );
    return indexedWrites((await translate({ name, wgsl })).hlsl).length;
  };
  const faulty = ["v[i]", "m[i].x", "m[1][i]", "h.v[i]", "h.list[i]", "list[1][i]"];
  for (const [k, place] of faulty.entries()) {
    assert.equal(await count(`faulty ${k}`, `${place} += data[i]`), 1, place);
  }
  assert.equal(await count("faulty column", "m[i] = vec3f(data[i])"), 1);
  for (const [k, place] of ["v[1]", "m[1][2]", "h.list[1].x", "list[i]", "list[i][1]"].entries()) {
    assert.equal(await count(`sound ${k}`, `${place} += v[i] + m[i][i]`), 0, place);
  }
});

async function checkShaders(translate, shaders) {
  assert(shaders.length > 15);
  const waiting = [...shaders];
  const work = async () => {
    while (waiting.length > 0) {
      const shader = waiting.pop();
      const { hlsl, msl } = await translate(shader);
      assert.match(hlsl, /^void main\(/m, shader.name);
      assert.match(msl, /kernel void main_\(/, shader.name);
      const faults = [...redefinitions(hlsl), ...indexedWrites(hlsl)];
      assert.equal(faults.length, 0, `Direct3D would refuse ${shader.name}:\n${faults.join("\n")}`);
    }
  };
  // No folder may be removed while naga still writes to it.
  const results = await Promise.allSettled([work(), work()]);
  for (const { status, reason } of results) if (status === "rejected") throw reason;
}

for (const solver of ["mpm", "fem"]) {
  for (const dim of [2, 3]) {
    nagaTest(`${solver} in ${dim}D translates with every law`, async (translate) => {
      const { model: { laws }, shaders } = await shadersOf(crowdedScene(solver, dim));
      const builtIn = { materials: MATERIALS, actuators: ACTUATORS, colliders: COLLIDERS };
      for (const [family, all] of Object.entries(builtIn)) {
        for (const name of Object.keys(all)) {
          assert(laws[family].has(name), `Add "${name}" to the scene in every_shader.ts.`);
        }
      }
      await checkShaders(translate, shaders);
    });
    nagaTest(`${solver} in ${dim}D translates with one law`, async (translate) => {
      await checkShaders(translate, (await shadersOf(bareScene(solver, dim))).shaders);
    });
  }
}
