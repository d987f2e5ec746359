import assert from "node:assert/strict";
import { join } from "node:path";
import { Ajv } from "npm:ajv@8.17.1";
import { wrongField } from "../common/checks.ts";
import { readDocument } from "../formats/scene/document.ts";
import { box, openScene, stiffness } from "../mod.ts";
import { buildModel } from "../model/build.ts";
import schema from "../scene.schema.json" with { type: "json" };
import { parseScene } from "../scene/schema.ts";
import { assertRefused } from "./support.ts";

const WGSL = "fn energy(F: Mat, p: Parameters) -> f32 {\n  return p.shear * contract(F, F);\n}\n";
const shape = box([0, 0], [1, 1]);
const lawWith = (parameters, rest = {}) => ({ parameters, wgsl: WGSL, ...rest });
const gel = lawWith({ shear: { unit: "stress", above: 0 } });
const sceneWith = (changes) => ({
  steps: 1,
  laws: { gel },
  material: { model: "gel", density: 1, parameters: { shear: 2 } },
  parts: { it: { shape } },
  ...changes,
});
const withParameters = (parameters) => ({ laws: { gel, other: lawWith(parameters) } });
const many = (length, value) =>
  Object.fromEntries(Array.from({ length }, (_, i) => [`a${i}`, value]));
const particles = (fields) => ({
  parts: {
    it: { shape: { type: "particles", positions: [[0, 0], [1, 1]], volume: 1, ...fields } },
  },
});

Deno.test("the scene's relativeStiffness holds for the parts that give no stiffness", async () => {
  const at = (x, material) => ({ shape: box([x, 0], [x + 1, 1]), material });
  const { inputs, parts } = await buildModel({
    steps: 1,
    material: { youngsModulus: 10, density: 1, relativeStiffness: 3 },
    parts: { a: at(0), b: at(1, { relativeStiffness: 2 }), c: at(2, { youngsModulus: 7 }) },
  });
  assert.deepEqual(parts.map(({ start }) => inputs.youngsModulus[start]), [30, 20, 7]);
});

Deno.test("a scene may have laws of its own, even under a built-in's name", () => {
  const hidden = { laws: { corotated: gel }, material: { parameters: { shear: 2 } } };
  for (const changes of [{}, hidden, particles({ parameters: { shear: [1, 2] } })]) {
    assert.deepEqual(parseScene(sceneWith(changes)), sceneWith(changes));
  }
});

Deno.test("a wrong law, or a material that does not fit its law, is refused", async () => {
  const wrong = [
    [{ material: { model: "gell" } }, /material\.model: .*"corotated".*Did you mean "gel"/],
    [{ material: { model: "constructor" } }, /material\.model: wanted one of/],
    [
      { material: { parameters: { Shear: 1 } } },
      /parameters\.Shear: no law .*Did you mean "shear"/,
    ],
    [
      { material: { model: "gel", parameters: { shear: 0 } } },
      /shear: wanted a number above 0; got 0/,
    ],
    [{ material: { parameters: { poissonRatio: 1 } } }, /parameters\.poissonRatio: .*rubber/],
    [{ material: { poissonRatio: 0, parameters: { poissonRatio: 0 } } }, /also given/],
    [particles({ parameters: { shear: [1, -1] } }), /shape\.parameters\.shear\[1\]: .*above 0/],
    [
      withParameters({ shear: { unit: "time" } }),
      /other\.parameters\.shear\.unit: .*time.*stress.*"gel"/,
    ],
    [withParameters({ k: { unit: "stres" } }), /k\.unit: .*Did you mean "stress"/],
    [withParameters({ k: { unit: "kPa" } }), /k\.unit: .*got "kPa"\. Did you mean "stress"/],
    [withParameters({ from: {} }), /other\.parameters\.from: WGSL reserves/],
    [{ laws: { gel: { ...gel, state: { loop: "f32" } } } }, /state\.loop: WGSL reserves/],
    [{ material: { model: "gel", shear: 1 } }, /material\.shear: .*"gel" goes in "parameters"/],
    [particles({ shear: 1 }), /shape\.shear: .*goes in "parameters"/],
    [withParameters({ k: { above: 1, below: 1 } }), /k\.below: wanted a number above 1/],
    [withParameters({ k: { below: 1, default: 2 } }), /k\.default: wanted a number below 1/],
    [withParameters({ "2k": {} }), /\["2k"\]: .*starts with a letter/],
    [withParameters({ mass: {} }), /mass: Pliant reserves/],
    [withParameters({ toString: {} }), /toString: JavaScript reserves/],
    [withParameters(JSON.parse('{"k": {}, "__proto__": null}')), /__proto__: .*starts with/],
    [withParameters({}), /from 1 to 16 parameters/],
    [withParameters(many(17, {})), /from 1 to 16 parameters/],
    [{ laws: many(9, gel) }, /at most 8 laws/],
    [{ laws: JSON.parse('{"__proto__": null}') }, /laws\.__proto__: JavaScript reserves/],
    [{ laws: { gel: { ...gel, state: many(9, "f32") } } }, /state: wanted at most 8/],
    [{ laws: { gel: { ...gel, state: { "a b": "f32" } } } }, /state\["a b"\]: wanted a name/],
    [{ laws: { gel: { ...gel, state: { a: "mat" } } } }, /Did you mean "Mat"/],
    [{ laws: { gel: { ...gel, wgsl: " ".repeat(64_001) } } }, /at most 64,000 characters/],
  ];
  for (const [changes, message] of wrong) {
    await assertRefused(() => parseScene(sceneWith(changes)), message);
  }
});

Deno.test("an error about options keeps its root and its path", () => {
  assert.throws(() => stiffness({ range: [1, -1] }), (error) => {
    assert.deepEqual([error.root, error.faults[0].path], ["stiffness", ["range", 1]]);
    return true;
  });
});

const FILE = {
  steps: 1,
  laws: {
    gel: {
      file: "gel.wgsl",
      parameters: {
        shear: { unit: "stress", above: "1 kPa", default: "2 kPa" },
        youngsModulus: { below: "1 MPa" },
        fibre: { unit: "angle" },
      },
    },
    inline: gel,
  },
  material: {
    model: "gel",
    parameters: { shear: "3 kPa", youngsModulus: "4 kPa", fibre: "180 deg" },
  },
  ...particles({ parameters: { shear: ["5 kPa", 6000] } }),
};

/** Calls `use` with the path of a scene file that holds `content`, and that of its law's file. */
async function withFiles(content, use) {
  const folder = Deno.makeTempDirSync();
  const paths = [join(folder, "robot.jsonc"), join(folder, "gel.wgsl")];
  try {
    Deno.writeTextFileSync(paths[0], JSON.stringify(content, null, 1));
    Deno.writeTextFileSync(paths[1], `\ufeff${WGSL.replaceAll("\n", "\r\n")}`);
    await use(...paths);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

Deno.test("a law is read from its file, and its parameters take the units that it declares", () =>
  withFiles(FILE, async (path) => {
    const { scene } = await openScene(path);
    const { parameters, ...rest } = scene.laws.gel;
    assert.deepEqual(rest, { wgsl: WGSL });
    assert.deepEqual(parameters.shear, { unit: "stress", above: 1000, default: 2000 });
    assert.deepEqual(parameters.youngsModulus, { below: 1e6 });
    const fibre = Number(Math.PI.toPrecision(15));
    assert.deepEqual(scene.material.parameters, { shear: 3000, youngsModulus: 4000, fibre });
    assert.deepEqual(scene.parts.it.shape.parameters.shear, [5000, 6000]);
    assert(new Ajv({ strict: false, code: { optimize: false } }).validate(schema, FILE));
    for (
      const [set, message] of [
        [{ "material.parameters.shear": "3 s" }, /shear: "s" is a unit of time/],
        [{ "laws.gel.file": "absent.wgsl" }, /laws\.gel\.file: Cannot read .*absent\.wgsl/],
        [{ "laws.gel.wgsl": WGSL }, /line 4: .*one of "file" and "wgsl"/],
      ]
    ) await assertRefused(() => readDocument(path, Object.entries(set)), message);
  }));

Deno.test("a value with a unit does not hide the mistake behind it", () =>
  withFiles(FILE, async (path) => {
    const vary = (options) => ({
      optimize: { vary: { type: "parameter", ...options }, minimize: { type: "rmsSpeed" } },
    });
    const plain = { "laws.gel.parameters.b": {} };
    const other = { "parts.other": { shape, material: { model: "corotated" } } };
    for (
      const [set, message] of [
        [
          { "material.parameters.Shear": "1 kPa" },
          /parameters\.Shear: no law .*Did you mean "shear"/,
        ],
        [{ ...plain, "material.parameters.b": "1 kPa" }, /"b" declares no unit.*"unit": "stress"/],
        [{ ...plain, "parts.it.shape.parameters.b": [1, "2 s"] }, /no unit.*"unit": "time"/],
        [{ "laws.gel.parameters.b": { default: "1 kPa" } }, /b\.default: .*declares no unit/],
        [{ "laws.gel.parameters.shear.unit": "kPa" }, /shear\.unit: .*Did you mean "stress"/],
        [{ "material.shear": "1 kPa" }, /material\.shear: .*goes in "parameters"/],
        [vary({ name: "shearr", range: ["1 kPa", "2 kPa"] }), /vary\.name: .*Did you mean "shear"/],
        [vary({ name: "shearr" }), /vary\.name: there is no parameter .*Did you mean "shear"/],
        [{ ...other, ...vary({ name: "shear", parts: ["other"] }) }, /material of part "other"/],
      ]
    ) await assertRefused(() => readDocument(path, Object.entries(set)), message);
  }));

Deno.test("a mistake in a law's WGSL is located in the file that holds it", () =>
  withFiles(FILE, async (path, lawPath) => {
    const { locate } = await openScene(path);
    const mistakeIn = (law) =>
      locate(wrongField(["laws", law, "wgsl"], "no such name", { line: 2 }));
    const { file, line, message } = mistakeIn("gel");
    assert.deepEqual([file, line, message], [lawPath, 2, `${lawPath}, line 2: no such name.`]);
    const inline = mistakeIn("inline");
    assert.equal(inline.file, path);
    assert.match(Deno.readTextFileSync(path).split("\n")[inline.line - 1], /"wgsl"/);
    assert.match(inline.message, /laws\.inline\.wgsl, line 2: no such name/);
  }));
