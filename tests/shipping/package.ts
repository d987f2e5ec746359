/** Installs Pliant each way that docs/install.md gives, as a new user. It needs the npm registry. */

import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { browserTest, openPage } from "../browser.ts";
import { startView } from "../view_support.ts";
import { assertWorked, newUser, ROOT, run, serve } from "./support.ts";

const LEFT_OUT = /^(tests|bench|python)\/|^docs\/.*\.(png|gif|svg|jpg)$/;

/** Runs a script that imports `specifier`, with no permission but `flags` and to write its report. */
async function assertUsable(user, specifier, ...flags) {
  copyFileSync(new URL("user.js", import.meta.url), join(user.folder, "user.js"));
  writeFileSync(
    join(user.folder, "main.js"),
    `import * as pliant from ${JSON.stringify(specifier)};
    import { codesign, read } from "./user.js";
    const { report, ...design } = await codesign(pliant, "slsqp", { backend: "cpu", threads: 2 });
    await Deno.writeTextFile("report.html", report);
    console.log(JSON.stringify({ ...design, ...await read(pliant) }));`,
  );
  const { out } = await user.run("deno", "run", "--allow-write=report.html", ...flags, "main.js");
  const result = JSON.parse(out);
  assert.match(result.device, /2 threads/);
  assertWorked({ ...result, report: readFileSync(join(user.folder, "report.html"), "utf8") });
}

/** Opens the live page of the starter scene, whose solver is finite elements, and optimises it there. */
async function assertViews(user, ...entry) {
  const args = [
    "run",
    "-RW",
    "--allow-net=127.0.0.1",
    ...entry,
    "view",
    "scene.jsonc",
    "--backend",
    "cpu",
    "--iterations",
    "3",
  ];
  await using view = await startView(args, user.folder, { DENO_DIR: join(user.home, "cache") });
  await using visit = await openPage({ url: view.url });
  await visit.page.getByRole("button", { name: "Optimise" }).click();
  await visit.page.getByText("Ended after 3 iterations").waitFor();
  const result = JSON.parse(readFileSync(join(user.folder, "out/scene/view/result.json"), "utf8"));
  assert.deepEqual([result.solver, visit.problems], ["fem", []]);
}

async function assertInstalls(user, entry, ...flags) {
  const options = ["--root", user.home, "-n", "pliant", "--allow-read", "--allow-write", ...flags];
  await user.run("deno", "install", "-g", ...options, entry);
  const pliant = join(user.home, "bin", "pliant");
  await user.run(pliant, "init");
  await user.run(pliant, "simulate", "scene.jsonc", "--backend", "cpu", "--out", "result");
  assert.match(
    readFileSync(join(user.folder, "result", "report.html"), "utf8"),
    /^<!DOCTYPE html>/,
  );
}

browserTest("from a URL that serves plain text", async (t) => {
  using user = newUser();
  await using server = serve(ROOT, () => ({ "content-type": "text/plain; charset=utf-8" }));
  const flag = `--allow-import=${server.host}`;
  await t.step("the library", () => assertUsable(user, `${server.url}mod.ts`, flag));
  await t.step("the command", () => assertInstalls(user, `${server.url}cli/pliant.ts`, flag));
  await t.step("the live page", () => assertViews(user, flag, `${server.url}cli/pliant.ts`));
});

browserTest("from the tarball", async () => {
  using user = newUser();
  const tarball = join(user.home, "pliant.tgz");
  await run(ROOT, ["deno", "pack", "--allow-dirty", "--output", tarball]);
  const files = (await user.run("tar", "-tzf", tarball)).out.replaceAll("package/", "").split("\n");
  assert(files.includes("mod.js"));
  assert.deepEqual(files.filter((file) => LEFT_OUT.test(file)), []);
  writeFileSync(join(user.folder, "package.json"), '{ "type": "module" }');
  await user.run("npm", "install", tarball);
  await assertUsable(user, "@pliant/pliant");
  const pliant = (...args) => user.run("deno", "run", "-RW", "npm:@pliant/pliant/cli", ...args);
  await pliant("init");
  await pliant("simulate", "scene.jsonc");
  await assertViews(user, "npm:@pliant/pliant/cli");
  copyFileSync(
    new URL("../lab_files/two-blocks/blocks.step", import.meta.url),
    join(user.folder, "a.step"),
  );
  assert.match((await pliant("inspect", "a.step")).out, /body 1 .* 3000\nbody 2 .* 1500\n/);
  const { version } = JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8"));
  assert.equal(JSON.parse((await pliant("serve")).out).pliant, version);

  // Linux has no Metal, so there the doctor finds no adapter, and is quick.
  const variables = { DENO_DIR: join(user.home, "cache"), DENO_WEBGPU_BACKEND: "metal" };
  const doctor = ["deno", "run", "-RW", "npm:@pliant/pliant/cli", "doctor", "--json"];
  const { out } = await run(user.folder, doctor, variables);
  const { healthy, cpu } = JSON.parse(out);
  assert.deepEqual([healthy, cpu.checks.length, cpu.timings.length], [true, 8, 2]);
  assert(!out.includes(user.home));
});

browserTest("from a clone", async (t) => {
  using user = newUser();
  await user.run("git", "clone", "--depth=1", pathToFileURL(ROOT).href, "pliant");
  await t.step("the library", () => assertUsable(user, "./pliant/mod.ts"));
  await t.step("the command", () => assertInstalls(user, "./pliant/cli/pliant.ts"));
  await t.step("the live page", () => assertViews(user, "./pliant/cli/pliant.ts"));
});

Deno.test("the package can be published, without what only maintainers need", async () => {
  const { out, errors } = await run(ROOT, ["deno", "publish", "--dry-run", "--allow-dirty"]);
  assert.doesNotMatch(errors, /^warning/im);
  const files = (out + errors).split(pathToFileURL(ROOT).href).map((line) => line.split(" ")[0]);
  assert(files.includes("mod.ts") && files.includes("cli/pliant.ts"));
  assert.deepEqual(files.filter((file) => LEFT_OUT.test(file)), []);
});

Deno.test("every public name is documented", async () => {
  await run(ROOT, ["deno", "doc", "--lint", "mod.ts"]);
});
