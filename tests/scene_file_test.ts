import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Ajv } from "npm:ajv@8.17.1";
import { seeded } from "../common/random.ts";
import { designOf } from "../formats/scene/design.ts";
import { readJson } from "../formats/scene/json.ts";
import { schemaText } from "../formats/scene/json_schema.ts";
import { openScene, optimize, PliantError, Simulator } from "../mod.ts";
import { buildModel } from "../model/build.ts";
import { assertClose, assertRefused, slider } from "./support.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const EXAMPLES = join(ROOT, "examples/scenes");
const CPU = { backend: "cpu", threads: 1 };
const FINGER = Deno.readFileSync(join(EXAMPLES, "finger.stl"));

const TEXT = `// A comment, in which 5 µm is small.
{
  "duration": "10 ms",
  "spacing": "5 mm",
  "material": { "youngsModulus": "20 kPa", "density": "1.07 g/cm³" },
  "parts": {
    "density": {
      "shape": { "type": "box", "min": [0, 0], "max": ["2 cm", 0.03], },
      "actuator": { "type": "muscle", "fibre": [0, 1], "strength": "4 kPa" },
    },
  },
  "markers": { "tip": ["10 mm", "30 mm"] },
  "signals": { "density": [["2 ms", 0], ["6 ms", 1]] },
  "optimize": {
    "vary": [{ "type": "control", "knots": 2 }, { "type": "stiffness", "per": "all" }],
    "minimize": [{ "type": "distanceTo", "part": "tip", "point": [0, "1 cm"], "weight": 2 }],
    "subjectTo": [{ "type": "travel", "part": "tip", "direction": [0, 1], "atLeast": "-5 mm" }],
    "iterations": 2,
  },
}`;

/** Opens `content` as a scene file in a scratch folder, beside `files`. */
async function open(content, { files = {}, set, place = (path) => path } = {}) {
  const folder = Deno.makeTempDirSync({ prefix: "scene #1 " });
  try {
    const plain = typeof content === "string" || content instanceof Uint8Array;
    const all = { ...files, "robot.jsonc": plain ? content : JSON.stringify(content, null, 1) };
    for (const [name, data] of Object.entries(all)) {
      Deno.writeFileSync(
        join(folder, name),
        typeof data === "string" ? new TextEncoder().encode(data) : data,
      );
    }
    return await openScene(place(join(folder, "robot.jsonc")), { set });
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

/** Takes a file as far as a search, as the command does. */
async function solve(content) {
  const { scene, problem, locate } = await open(content);
  try {
    using sim = await Simulator.create(scene, CPU);
    if (sim.steps * sim.volumes.length > 1e5) return;
    return problem
      ? await optimize(sim, { ...problem, subjectTo: [], method: "adam", iterations: 1 })
      : await sim.simulate();
  } catch (error) {
    throw locate(error);
  }
}

Deno.test("quantities become SI, and signals a schedule", async () => {
  const { scene, problem } = await open(TEXT);
  assert.deepEqual(scene.material, { youngsModulus: 2e4, density: 1070 });
  assert.deepEqual(scene.parts.density.shape.max, [0.02, 0.03]);
  assert.equal(problem.subjectTo[0].bound, -0.005);
  using sim = await Simulator.create(scene, CPU);
  const outcome = await sim.simulate();
  const [x, y] = outcome.centre("tip");
  const ramp = outcome.signals.map((_, i) =>
    Math.min(Math.max(((i + 0.5) * sim.dt - 0.002) / 0.004, 0), 1)
  );
  assertClose(outcome.signals, ramp, 1e-6);
  assertClose([problem.minimize.value(outcome)], [2 * Math.hypot(x, y - 0.01)], 1e-12);
});

Deno.test("a plain scene is a scene file, and so is a design, which runs the same", async () => {
  for (const dim of [2, 3]) {
    const plain = slider(dim);
    const { scene } = await open(plain);
    assert.deepEqual(scene, JSON.parse(JSON.stringify(plain)));
    using sim = await Simulator.create(scene, CPU);
    const inputs = sim.inputs();
    const random = seeded(dim);
    for (const name of ["youngsModulus", "mass", "velocity", "friction", "control"]) {
      inputs[name] = inputs[name].map((x) => x * (1 + 0.1 * random()) + 0.001 * random());
    }
    using again = await Simulator.create((await open(designOf(scene, sim, inputs))).scene, CPU);
    assert.deepEqual((await again.simulate()).positions, (await sim.simulate(inputs)).positions);
  }
});

Deno.test("a design keeps pinned parts and relative muscles", async () => {
  const actuator = { type: "muscle", fibre: [0, 1], strength: 0.2, relative: true };
  const { scene } = await open({
    steps: 20,
    spacing: "5 mm",
    material: { youngsModulus: "10 kPa", density: 1000 },
    drawing: {
      rows: ["A", "B"],
      cell: "2 cm",
      legend: { A: { actuator, material: { relativeStiffness: 2 } }, B: { pinned: true } },
    },
    signals: { A: 1 },
  });
  using sim = await Simulator.create(scene, CPU);
  using again = await Simulator.create(designOf(scene, sim, sim.inputs()), CPU);
  assert.deepEqual((await again.simulate()).positions, (await sim.simulate()).positions);
});

Deno.test("encodings and line ends do not matter", async () => {
  const { scene } = await open(TEXT);
  const wide = (text) => Buffer.from(text, "utf16le");
  const forms = [
    `\ufeff${TEXT}`,
    TEXT.replaceAll("\n", "\r\n"),
    wide(`\ufeff${TEXT}`),
    wide(`\ufeff${TEXT}`).swap16(),
    wide(TEXT),
    Buffer.from(TEXT, "latin1"),
  ];
  for (const form of forms) assert.deepEqual((await open(form)).scene, scene);
});

Deno.test("a mistake is named with its line", async () => {
  const mistakes = [
    ['"spacing"', '"spaceing"', /robot\.jsonc, line 4: .*Did you mean "spacing"\?/],
    ['"optimize"', '"optimise"', /line 14: .*Did you mean "optimize"\?/],
    ['"strength"', '"strenght"', /line 9: .*Did you mean "strength"\?/],
    ['"muscle"', '"muscel"', /line 9: .*Did you mean "muscle"\?/],
    ['"knots"', '"knot"', /line 15: .*Did you mean "knots"\?/],
    ['"part": "tip", "point"', '"part": "tpi", "point"', /line 16: .*Did you mean "tip"\?/],
    ['"signals": { "density"', '"signals": { "densty"', /line 13: .*no such channel/],
    ['"20 kPa"', '"20 mm"', /line 5: .*youngsModulus: "mm" is a unit of length/],
    ['"-5 mm"', '"5 s"', /line 17: .*unit of time/],
    ['"per": "all"', '"range": ["1 kPa", "9 kPa"]', /line 15: .*multiples/],
    ['"20 kPa",', '"20 kPa", "poissonRatio": 0.5,', /line 5: .*below 0\.5/],
    ['"spacing": "5 mm"', '"spacing": "0.5 um"', /line 4: .*particles/],
    ['"spacing": "5 mm"', '"dt": "5 ms"', /line 4: .*stability limit/],
    ['"knots": 2', '"knots": 2000', /line 15: .*only \d+ periods/],
    ['"weight": 2', '"time": 9', /line 16: .*a time from 0 to 0\.01/],
    ['"spacing"', '"duration"', /line 4: "duration" is written twice/],
    ['"spacing": "5 mm"', '"version": 3, "novelty": 1', /line 4: .*Update Pliant/],
    ['"5 mm",', '"5 mm"', /line 5: .*comma is missing/],
    ['"5 mm"', "5 mm", /line 4: .*double quotes/],
    ['"tip": [', '"__proto__": [', /line 12: .*reserves/],
    ['"5 mm"', "[".repeat(1e5), /line 4: .*deep/],
    [/"iterations.*/s, "", /the file ends/],
    [/.*/s, "[]", /wanted a scene/],
  ];
  for (const [from, to, message] of mistakes) {
    await assertRefused(() => solve(TEXT.replace(from, to)), message);
  }
  await assertRefused(() => openScene(EXAMPLES), /it is a folder/);
  await assertRefused(() => openScene("absent.jsonc"), /Cannot read "absent.jsonc"/);
});

Deno.test("a batch draws its targets from the box, by the seed", async () => {
  const batch = { size: 2, targets: { min: ["1 cm", 0], max: ["3 cm", "2 cm"] } };
  const { problem } = await open(TEXT, { set: { "optimize.batch": batch, "optimize.seed": 5 } });
  assertClose(problem.batch.sample(() => 0.5).target, [0.02, 0.01], 1e-12);
  assert.equal(problem.seed, 5);
});

Deno.test("values are set, added and removed by path", async () => {
  const set = { "parts.density.shape.max[0]": "3 cm", "floor.friction": 0.3, optimize: null };
  const { scene, problem } = await open(TEXT, { set });
  assert.deepEqual([scene.parts.density.shape.max[0], scene.floor, problem], [0.03, {
    friction: 0.3,
  }, undefined]);
  for (
    const [path, message] of [
      ["material.youngModulus", /as set: .*Did you mean "youngsModulus"/],
      ["parts.densty.velocity", /Did you mean "density"/],
      ["markers.tip.2", /list of 2/],
      ["duration.x", /has no fields/],
      ["__proto__.x", /wanted a path/],
      ["a..b", /wanted a path/],
    ]
  ) await assertRefused(() => open(TEXT, { set: { [path]: 1 } }), message);
});

Deno.test("a mesh is found beside the file, placed, and refused if its unit is missing", async () => {
  const files = { "a #b.stl": FINGER };
  const material = { youngsModulus: 1e5, density: 1000 };
  const using = (shape) => ({
    steps: 1,
    material,
    parts: { body: { shape: { file: "a #b.stl", ...shape } } },
  });
  const placed = using({
    unit: "mm",
    scale: 2,
    rotate: [0, 0, "90 deg"],
    translate: [0, "1 m", 0],
  });
  for (const place of [undefined, pathToFileURL]) {
    const { vertices } = (await open(placed, { files, place })).scene.parts.body.shape;
    const heights = vertices.filter((_, i) => i % 3 === 1);
    assertClose([Math.min(...heights), Math.max(...heights)], [1, 1.144], 1e-6);
  }
  await assertRefused(() => open(using({}), { files }), /line \d+: .*72 metres long.*"unit": "mm"/);
  await assertRefused(() => open(using({ unti: "mm" }), { files }), /Did you mean "unit"/);
  await assertRefused(() => open(placed), /line \d+: .*Cannot read .*a #b\.stl/);
  await assertRefused(
    () => open(placed, { files: { "a #b.stl": FINGER.subarray(0, 500) } }),
    /line \d+: /,
  );
});

Deno.test("a legend names, drives and drops the parts of a drawing", async () => {
  const actuator = { type: "muscle", fibre: [0, 1], strength: "1 kPa" };
  const drawn = (legend, source = { rows: ["TTT", "A.B"] }) => ({
    steps: 1,
    material: { youngsModulus: 1e4, density: 1000 },
    drawing: { ...source, cell: "1 cm", legend },
  });
  const legend = { T: { name: "back" }, A: { actuator }, B: null };
  const { scene } = await open(drawn(legend));
  const filed = await open(drawn(legend, { file: "a.txt" }), { files: { "a.txt": "TTT\nA.B\n" } });
  assert.deepEqual(filed.scene, scene);
  using sim = await Simulator.create(scene, CPU);
  assert.deepEqual([sim.parts.map((part) => part.name).sort(), sim.channels], [["A", "back"], [
    "A",
  ]]);
  assertClose([sim.volumes.reduce((a, b) => a + b)], [4e-4], 1e-9);
  await assertRefused(() => open(drawn({ Z: {} })), /line 14: .*has only/);
  await assertRefused(
    () => open(drawn({ A: { material: { densty: 1 } } })),
    /line 16: .*"density"\?/,
  );
  await assertRefused(() => open(drawn({ A: { name: "B" } })), /two parts are named "B"/);
});

Deno.test("the JSON Schema describes every field, and fits the examples", async () => {
  const schema = JSON.parse(schemaText());
  JSON.stringify(schema, (key, value) => {
    if (key !== "properties") return value;
    for (const [name, field] of Object.entries(value)) assert(field.description, name);
    return value;
  });
  const validate = new Ajv({ strict: false, inlineRefs: false, code: { optimize: false } }).compile(
    schema,
  );
  const names = [...Deno.readDirSync(EXAMPLES)].map(({ name }) => name).filter((name) =>
    name.endsWith(".jsonc")
  );
  assert(names.length >= 5);
  for (const name of names) {
    const path = join(EXAMPLES, name);
    const { value } = await readJson(Deno.readFileSync(path), name);
    assert(validate(value), `${name}: ${JSON.stringify(validate.errors)}`);
    const { scene } = await openScene(path, { set: { signals: null } });
    assert.deepEqual((await buildModel(scene)).warnings(), [], name);
  }
  for (const dim of [2, 3]) assert(validate(JSON.parse(JSON.stringify(slider(dim)))));
  for (const wrong of [{ gravty: [0, 1] }, { duration: "long" }, { gravity: [1] }]) {
    assert(!validate({ ...slider(2), ...wrong }));
  }
});

const ODD = [
  null,
  true,
  0,
  -1,
  0.5,
  3,
  1e-300,
  1e300,
  "",
  "x",
  "1 m",
  "1e999 s",
  "constructor",
  [],
  [[]],
  [1, 2, 3],
  {},
  { type: "mesh" },
  { file: "." },
  { toString: 1 },
];

/** A file either runs to finite numbers, or is refused with a message. */
async function assertSurvives(content) {
  const result = await solve(content).catch((error) => {
    assert(error instanceof PliantError, `${error.stack}\n${JSON.stringify(content)}`);
  });
  const numbers = result?.positions ?? (result ? [result.value, result.violation] : []);
  assert(numbers.every(Number.isFinite), JSON.stringify(content));
}

Deno.test("mutated scene files run or are refused", async () => {
  const random = seeded(6);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const { value } = await readJson(new TextEncoder().encode(TEXT), "");
  const { optimize: _optimize, ...simulated } = value;
  const drawing = {
    rows: ["AB"],
    cell: "1 cm",
    origin: [0, "3 cm"],
    legend: { A: { name: "a", material: { density: 900 } } },
  };
  const slotsOf = (node) =>
    Object.entries(node).flatMap((
      [key, child],
    ) => [[node, key], ...child && typeof child === "object" ? slotsOf(child) : []]);
  for (let trial = 0; trial < 120; trial++) {
    const scene = structuredClone(trial % 4 ? { ...simulated, drawing } : value);
    const [parent, key] = pick(slotsOf(scene));
    if (random() < 0.1) delete parent[key];
    else parent[key] = pick(ODD);
    await assertSurvives(scene);
  }
  for (let trial = 0; trial < 40; trial++) {
    const at = Math.floor(random() * TEXT.length);
    const cut = pick([0, 1, 5, 1e4]);
    await assertSurvives(
      TEXT.replace(/"optimize.*/s, "}").replace(
        new RegExp(`^(.{${at}}).{0,${cut}}`, "s"),
        `$1${pick(["", '"', "}", "\0", "/*", "-"])}`,
      ),
    );
  }
});
