/** Runs a bundle of the library in Chromium, whose WGSL compiler is not the one in Deno. */

import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readCase } from "../../cli/reference_file.ts";
import { ball, box, feedback } from "../../mod.ts";
import { browserTest, openPage } from "../browser.ts";
import { withoutRelaxedSimd } from "../device_support.ts";
import { inflater } from "../fem_support.ts";
import { assertMatches } from "../reference/matches.ts";
import { assertClose, F32, F64, GPU, slider } from "../support.ts";
import { assertWorked, newUser, ROOT, run, serve } from "./support.ts";

const CASES = join(ROOT, "tests/reference/cases");
const FLAGS = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"];
const ISOLATION = {
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
};

async function checkCases(t, page, options) {
  const names = readdirSync(CASES);
  assert(names.length > 0);
  for (const name of names) {
    await t.step(`${name} [${options.backend} ${options.precision}]`, async () => {
      const reference = await readCase(join(CASES, name));
      const result = await page.evaluate(
        async (args) => (await import("./bundle.js")).runCase(...args),
        [reference, options],
      );
      assertMatches(result, reference.expected, options.precision === "f32" ? 1e-3 : 1e-9);
    });
  }
}

/** A scene is compiled with only the laws that it uses, and the reference cases use few. */
async function checkOtherLaws(page, dim) {
  const cut = (vector) => vector.slice(0, dim);
  const { body, leg } = slider(dim).parts;
  const actuator = [
    leg.actuator,
    { type: "pneumatic", pressure: 2 },
    { type: "hydraulic", bulkModulus: 8, expansion: 0.3 },
    { type: "cable", direction: cut([1, 3, -1]), tension: 0.5, section: 0.2 },
  ];
  const shapes = [
    ball(cut([0.77, 0.3, 0.48]), 0.16),
    box(cut([0.22, 0.2, 0.3]), cut([0.44, 0.47, 0.7])),
  ];
  const scene = slider(dim, {
    controller: feedback({ hidden: [4], clock: [5], period: 3 }),
    target: cut([0.3, 0.2, 0.1]),
    colliders: shapes.map((shape) => ({ shape, friction: 0.2 })),
    parts: { body: { ...body, material: { model: "neo-hookean" } }, leg: { ...leg, actuator } },
  });
  await checkGradient(page, scene);
}

function checkElements(page, dim) {
  const liquid = { type: "hydraulic", bulkModulus: 8, expansion: 0.3 };
  const changes = { internalDamping: 3, controller: feedback({ clock: [5], period: 3 }) };
  return checkGradient(page, inflater(dim, changes, liquid));
}

async function checkGradient(page, scene) {
  const gradientOn = (options) =>
    page.evaluate(async (args) => {
      const { Simulator, distanceTo } = (await import("./bundle.js")).pliant;
      const sim = await Simulator.create(...args);
      const memo = await sim.run({ control: sim.inputs().control.map((_, i) => Math.sin(i) / 2) });
      const { control } = await memo.gradient(distanceTo("body"));
      sim[Symbol.dispose]();
      return [...control];
    }, [scene, options]);
  const wanted = await gradientOn(F64);
  assert(wanted.some(Boolean));
  assertClose(await gradientOn(GPU), wanted, 1e-3, "gradient");
}

function use(page, method, options) {
  return page.evaluate(async (args) => {
    const { pliant, codesign, read } = await import("./bundle.js");
    return { ...await codesign(pliant, ...args), ...await read(pliant) };
  }, [method, options]);
}

/** Runs the commands of docs/install.md, on this test's own entry point. */
function bundleAsDocumented(output) {
  const [commands] = readFileSync(join(ROOT, "docs/install.md"), "utf8").match(
    /^deno bundle[^`]*/m,
  );
  const script = commands.replaceAll("pliant.js", '"$OUTPUT"').replace(
    "mod.ts",
    "tests/shipping/bundled.ts",
  );
  return run(ROOT, ["sh", "-ec", script], { OUTPUT: output });
}

/** A page cannot delete `Symbol.dispose`, so it gets a copy of `Symbol` that lacks it. */
function hideSymbolDispose() {
  const native = Symbol;
  const { dispose: _dispose, asyncDispose: _async, ...others } = Object.getOwnPropertyDescriptors(
    native,
  );
  globalThis.Symbol = Object.defineProperties((name) => native(name), others);
}

/** Chromium cannot turn `using` off, so a parser of older JavaScript reads the bundle. */
async function assertOlderSyntax(folder) {
  const parser = ["npx", "-y", "acorn@8.19.2", "--ecma2022", "--module", "--silent"];
  writeFileSync(join(folder, "using.js"), "{ using x = null; }");
  await assert.rejects(run(folder, [...parser, "using.js"]), /Unexpected token/);
  await run(folder, [...parser, "bundle.js"]);
}

browserTest("a bundle in Chromium", async (t) => {
  using user = newUser();
  await bundleAsDocumented(join(user.folder, "bundle.js"));
  await t.step("its syntax is that of 2022, without `using`", () => assertOlderSyntax(user.folder));
  writeFileSync(join(user.folder, "index.html"), '<!DOCTYPE html><link rel="icon" href="data:,">');
  await using server = serve(user.folder, ({ pathname, search }) => ({
    "content-type": pathname.endsWith(".js") ? "text/javascript" : "text/html",
    ...search === "?isolated" && ISOLATION,
  }));
  await using visit = await openPage({ url: `${server.url}index.html` }, { flags: FLAGS });
  const { page, problems } = visit;

  await t.step("an ordinary page, without Symbol.dispose", async (t) => {
    assert.equal(await page.evaluate("crossOriginIsolated"), false);
    await page.evaluate(hideSymbolDispose);
    assert.equal(await page.evaluate("typeof Symbol.dispose"), "undefined");
    await checkCases(t, page, GPU);
    for (const dim of [2, 3]) {
      await t.step(`other laws in ${dim}D`, () => checkOtherLaws(page, dim));
      await t.step(`finite elements in ${dim}D`, () => checkElements(page, dim));
    }
    await checkCases(t, page, F64);
    await t.step("Adam", async () => assertWorked(await use(page, "adam", F32)));
    await assert.rejects(use(page, "slsqp", F32), /cross-origin isolated/);
  });
  await t.step("a cross-origin isolated page", async (t) => {
    await page.goto(`${server.url}index.html?isolated`);
    assert.equal(await page.evaluate("crossOriginIsolated"), true);
    await checkCases(t, page, { ...F32, threads: 2 });
    const result = await use(page, "slsqp", { ...F32, threads: 2 });
    assert.match(result.device, /2 threads/);
    assertWorked(result);
  });
  await t.step("a page without relaxed SIMD", async (t) => {
    await page.reload();
    await page.evaluate(`void (${withoutRelaxedSimd})()`);
    await checkCases(t, page, { ...F32, threads: 2 });
  });
  assert.deepEqual(problems, []);
});
