import assert from "node:assert/strict";
import { join } from "node:path";
import process from "node:process";
import { runExample } from "../cli/example_run.ts";
import { parseFlags, SIMULATOR_FLAGS, simulatorOptions } from "../cli/flags.ts";
import { UsageError } from "../cli/main.ts";
import { checkFileName, resultJson, writeFile } from "../cli/output.ts";
import { plainProgress } from "../cli/progress.ts";
import { PliantError } from "../common/errors.ts";

const ENTRY = `
import { runCommand } from "${import.meta.resolve("../cli/main.ts")}";
import { runExample } from "${import.meta.resolve("../cli/example_run.ts")}";
import { PliantError } from "${import.meta.resolve("../common/errors.ts")}";

const sleep = (time) => new Promise((resolve) => setTimeout(resolve, time));
const table = {
  type: "table", title: "Arms", columns: ["Arm", "Cost"], rows: [["soft", 1.23456], ["stiffest", 20]],
};
const findings = (result, sections = [table]) => ({
  result, report: { title: "Fake", sections }, files: { "notes.txt": "hello" },
});
async function untilAborted({ log, signal }) {
  log("started");
  while (!signal.aborted) await sleep(5);
}
const bodies = {
  quick({ options, iterations, seed, progress }) {
    progress(0, 2, "first");
    progress(2, 2, "last");
    return findings({ options, iterations, seed, best: new Float32Array([1, 0.5]) });
  },
  async patient(task) {
    await untilAborted(task);
    task.log("busy");
    for (const end = Date.now() + 400; Date.now() < end;);
    await sleep(100);
    return findings({ best: 3 });
  },
  async stubborn(task) {
    await untilAborted(task);
    await sleep(500);
    task.log("still going");
    await sleep(20_000);
  },
  async unready(task) {
    await untilAborted(task);
    task.signal.throwIfAborted();
  },
  refused() { throw new PliantError("The arm is too soft. Stiffen it."); },
  buggy() { throw new TypeError("oops"); },
  undrawable: () => findings({ best: 3 }, [{ ...table, rows: [[1]] }]),
};
const examples = Object.fromEntries(Object.entries(bodies).map(([name, body]) => (
  [name, { description: "Pretends to work.", load: async () => ({ default: body }) }]
)));
await runCommand(() => runExample(examples, Deno.args));
`;

/** A scratch project whose task `fake` runs the examples above. */
function project() {
  const cwd = Deno.makeTempDirSync();
  const tasks = { fake: "deno run --quiet --allow-read --allow-write entry.js" };
  Deno.writeTextFileSync(join(cwd, "deno.json"), JSON.stringify({ tasks, lock: false }));
  Deno.writeTextFileSync(join(cwd, "entry.js"), ENTRY);
  return {
    cwd,
    read: (path: string) => Deno.readTextFileSync(join(cwd, path)),
    list: (path: string) => [...Deno.readDirSync(join(cwd, path))].map(({ name }) => name).sort(),
    /** Runs the task in a process group of its own, and signals the group at each cue on stderr. */
    async run(args: string[], cues: [string, Deno.Signal][] = []) {
      const child = new Deno.Command(Deno.execPath(), {
        args: ["task", "--quiet", "fake", ...args],
        env: { NO_COLOR: "1" },
        stdout: "piped",
        stderr: "piped",
        detached: true,
        cwd,
      }).spawn();
      const stdout = new Response(child.stdout).text();
      let stderr = "";
      for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
        stderr += text;
        while (cues[0] && stderr.includes(cues[0][0])) process.kill(-child.pid, cues.shift()![1]);
      }
      return { code: (await child.status).code, stdout: await stdout, stderr };
    },
    [Symbol.dispose]: () => Deno.removeSync(cwd, { recursive: true }),
  };
}

function signalTest(name: string, fn: () => Promise<void>) {
  Deno.test({ name, fn, ignore: Deno.build.os === "windows" });
}

Deno.test("an example's findings are written and its tables printed", async () => {
  using scratch = project();
  const { code, stdout, stderr } = await scratch.run(["quick"]);
  assert.equal(code, 0, stderr);
  assert.equal(stderr, "  0% | first\n100% | last\n");
  const names = ["result.json", "notes.txt", "report.html"];
  assert.deepEqual(stdout.trimEnd().split("\n"), [
    "Arms",
    "Arm        Cost",
    "--------  -----",
    "soft      1.235",
    "stiffest     20",
    "",
    ...names.map((name) => `Wrote ${join("out", "quick", name)}`),
  ]);
  assert.deepEqual(scratch.list("out/quick"), names.toSorted());
  const result = JSON.parse(scratch.read("out/quick/result.json"));
  assert.deepEqual(result, {
    version: 1,
    options: {},
    seed: 1,
    best: [1, 0.5],
    warnings: [],
    folder: join("out", "quick"),
    files: names.slice(1),
  });
  assert.equal(scratch.read("out/quick/notes.txt"), "hello");
  assert.match(scratch.read("out/quick/report.html"), /<h1>Fake<\/h1>/);
});

Deno.test("flags reach the example", async () => {
  using scratch = project();
  const flags =
    "--backend cpu --precision=f64 --threads 2 --iterations 7 --seed 0 --memory 2GB --out a/b";
  await scratch.run(["quick", ...flags.split(" ")]);
  const { options, iterations, seed } = JSON.parse(scratch.read("a/b/result.json"));
  assert.deepEqual(options, { backend: "cpu", precision: "f64", threads: 2, memoryBudget: 2e9 });
  assert.deepEqual([iterations, seed], [7, 0]);
  assert.deepEqual(simulatorOptions(parseFlags([], SIMULATOR_FLAGS).values), {});
});

Deno.test("help describes the example and writes nothing", async () => {
  using scratch = project();
  const { code, stdout } = await scratch.run(["quick", "-h"]);
  assert.equal(code, 0);
  assert.match(stdout, /^Usage: deno task quick .*Pretends to work.*--backend.*--seed/s);
  assert.deepEqual(scratch.list("."), ["deno.json", "entry.js"]);
});

Deno.test("bad arguments are refused before the example is loaded", async () => {
  const examples = { arm: { description: "", load: () => assert.fail("loaded") } };
  const cases: [string[], RegExp][] = [
    [[], /No example was named. The examples are arm/],
    [["constructor"], /Unknown example "constructor"/],
    [["arm", "leg"], /Unexpected "leg"/],
    [["arm", "--iters", "3"], /Unknown option '--iters'. The options are .*--iterations/],
    [["arm", "--out"], /--out.*missing/],
    [["arm", "--out="], /--out must name a folder/],
    [["arm", "--backend", "cuda"], /--backend must be one of auto, cpu, webgpu, not "cuda"/],
    [["arm", "--precision", "f16"], /--precision must be one of f32, f64/],
    [["arm", "--threads", "0"], /--threads must be a whole number, 1 or more/],
    [["arm", "--iterations", "2.5"], /--iterations must be a whole number/],
    [["arm", "--iterations", "-1"], /--iterations/],
    [["arm", "--export", "mp4"], /--export must be one of vtk, /],
    [["arm", "--set", "damping"], /--set must be PATH=VALUE/],
    [["arm", "--set", "optimize.method=adam"], /an example's optimisations are code/],
    [["arm", "--resume", "--restart"], /not both/],
    [["arm", "--seed="], /--seed must be a whole number/],
  ];
  for (const [args, message] of cases) {
    await assert.rejects(runExample(examples, args), { name: UsageError.name, message });
  }
});

Deno.test("a folder that cannot be written is refused before the work starts", async () => {
  using scratch = project();
  Deno.mkdirSync(join(scratch.cwd, "taken", "report.html"), { recursive: true });
  const examples = { arm: { description: "", load: () => assert.fail("loaded") } };
  for (const folder of ["entry.js", "entry.js/below", "taken"]) {
    await assert.rejects(runExample(examples, ["arm", "--out", join(scratch.cwd, folder)]), {
      name: "PliantError",
      message: /^Cannot write to .*Choose another folder with --out\.$/,
    });
  }
});

Deno.test("a mistake prints one line, and only a bug prints a stack trace", async () => {
  using scratch = project();
  const usage = await scratch.run(["quick", "--threads", "many"]);
  assert.equal(usage.code, 2);
  assert.match(usage.stderr, /^error: --threads [^\n]*\n$/);
  assert.deepEqual(await scratch.run(["refused"]), {
    code: 1,
    stdout: "",
    stderr: "error: The arm is too soft. Stiffen it.\n",
  });
  const bug = await scratch.run(["buggy"]);
  assert.equal(bug.code, 1);
  assert.match(bug.stderr, /TypeError: oops\n\s+at /);
});

Deno.test("the result survives a report that cannot be drawn", async () => {
  using scratch = project();
  const { code, stderr } = await scratch.run(["undrawable"]);
  assert.equal(code, 1);
  assert.match(stderr, /section "Arms"/);
  assert.deepEqual(scratch.list("out/undrawable"), ["notes.txt", "result.json"]);
});

for (const signal of ["SIGINT", "SIGTERM"] as const) {
  signalTest(`${signal} saves the best so far, though it echoes during blocking work`, async () => {
    using scratch = project();
    const { code, stderr } = await scratch.run(["patient"], [["started", signal], [
      "busy",
      signal,
    ]]);
    assert.equal(code, 130, stderr);
    assert.equal(stderr.match(/saving the best so far/g)?.length, 1);
    const result = JSON.parse(scratch.read("out/patient/result.json"));
    assert.deepEqual([result.version, result.best, result.interrupted], [1, 3, true]);
    assert.deepEqual(scratch.list("out/patient"), ["notes.txt", "report.html", "result.json"]);
  });
}

signalTest("a second Ctrl-C quits at once", async () => {
  using scratch = project();
  const { code, stderr } = await scratch.run(["stubborn"], [
    ["started", "SIGINT"],
    ["still going", "SIGINT"],
  ]);
  assert.equal(code, 130);
  assert.match(stderr, /still going\nQuit without saving/);
  assert.deepEqual(scratch.list("out/stubborn"), []);
});

signalTest("Ctrl-C before there is a result ends quietly", async () => {
  using scratch = project();
  const { code, stderr } = await scratch.run(["unready"], [["started", "SIGINT"]]);
  assert.equal(code, 130);
  assert.match(stderr, /nothing to save yet\.\n$/);
});

Deno.test("result.json keeps every value, and refuses what JSON would turn into null", () => {
  const result = { text: "[\n 1, 2 ]", rows: [[1e-9, -2e30], []], none: null };
  assert.deepEqual(JSON.parse(resultJson(result)), { version: 1, ...result });
  assert.throws(
    () => resultJson({ arms: [{ loss: new Float64Array([1, NaN]) }] }),
    { name: "PliantError", message: /arms\[0\]\.loss\[1\] is NaN/ },
  );
  assert.throws(() => resultJson({ cost: -Infinity }), /cost is -Infinity/);
  assert.throws(() => resultJson({ costs: [undefined] }), /costs\[0\] is undefined/);
});

Deno.test("an example's own files stay in the folder and leave no temporary file", () => {
  using scratch = project();
  const folder = join(scratch.cwd, "out");
  Deno.mkdirSync(join(folder, "taken"), { recursive: true });
  for (const name of ["../a.txt", "..", "", "result.json"]) {
    assert.throws(() => checkFileName(name), PliantError);
  }
  assert.throws(() => writeFile(folder, "taken", "text"), PliantError);
  assert.deepEqual(scratch.list("out"), ["taken"]);
});

Deno.test("plain progress comes every few seconds, with the time remaining", () => {
  const lines: string[] = [];
  let time = 50_000;
  const { progress, close } = plainProgress((line) => lines.push(line), () => time);
  for (let done = 0; done <= 7; done++, time += 1000) progress(done, 100, `step ${done}`);
  close();
  assert.deepEqual(lines, [
    "  0% | step 0",
    "  3% | 1 min 37 s left | step 3",
    "  6% | 1 min 34 s left | step 6",
    "  7% | 1 min 33 s left | step 7",
  ]);
});
