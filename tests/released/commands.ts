import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { assertHolds, copyOfFiles, frozen, pliant, readJson, task } from "./support.ts";

Deno.test("the command takes the released flags, and gives the same codes and results", async () => {
  using folder = copyOfFiles();
  for (const { args, code, printed } of frozen("commands.json")) {
    const today = await pliant(args, folder.path);
    const name = `"${args.join(" ")}"`;
    assert.equal(today.code, code, `${name} ended with ${today.code}: ${today.stderr}`);
    if (printed === undefined) continue;
    assertHolds(JSON.parse(today.stdout), printed, name);
    for (const file of printed.folder ? ["result.json", ...printed.files ?? []] : []) {
      assert(existsSync(`${folder.path}/${printed.folder}/${file}`), `${name} wrote no ${file}`);
    }
  }
});

Deno.test("the command still gives its version and its schema", async () => {
  assert.match((await task("pliant", "--version")).stdout, /^pliant \d+\.\d+\.\d+/);
  const { properties } = JSON.parse((await task("pliant", "init", "--schema")).stdout);
  assert(properties.parts && properties.optimize);
});

Deno.test("every released task is there, and its help lists the released flags", async () => {
  for (const [name, flags] of Object.entries(frozen("tasks.json"))) {
    const { code, stdout, stderr } = await task(...name.split(" "), "--help");
    assert.equal(code, 0, `${name}: ${stderr}`);
    const listed = stdout.match(/(?<![\w-])--?[a-z][a-z-]*/g);
    assert.deepEqual(flags.split(" ").filter((flag) => !listed.includes(flag)), [], name);
  }
});

Deno.test("an example takes the released flags, and writes the same result", async () => {
  using folder = copyOfFiles();
  const flags = "--backend cpu --precision f64 --threads 1 --iterations 1 --seed 2".split(" ");
  const { code, stderr } = await task("billiards", ...flags, "--out", `${folder.path}/out`);
  assert.equal(code, 0, stderr);
  assertHolds(readJson(`${folder.path}/out/result.json`), frozen("files/billiards.json"), "result");
  assert(existsSync(`${folder.path}/out/report.html`));
  assert.equal((await task("billiards", "--no-such-flag")).code, 2);
});
