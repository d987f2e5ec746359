import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";

const LAYERS = [
  "common",
  "compiler",
  "laws",
  "scene",
  "geometry",
  "model",
  "engine",
  "adjoint",
  "statics",
  "simulator",
  "optim",
  "picture",
  "report",
  "formats",
  "cli",
];
const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** Each [file, code] under some folders. The code is without its JSDoc, which holds examples. */
function sourcesUnder(...folders) {
  const files = globSync(folders.map((folder) => `${folder}/**/*.ts`), { cwd: ROOT });
  assert(files.length > 0);
  return files.map((name) => [
    name.replaceAll("\\", "/"),
    readFileSync(`${ROOT}/${name}`, "utf8").replace(/\/\*\*.*?\*\//gs, ""),
  ]);
}

/** Each [file, target] under some folders. A relative target becomes a path from the root. */
function importsUnder(...folders) {
  return sourcesUnder(...folders).flatMap(([file, code]) =>
    Array.from(
      code.matchAll(/(?:\bfrom|\bimport\()\s*"((?:\.|npm:|node:|jsr:|@)[^"]+)"/g),
      ([, to]) => [file, to.startsWith(".") ? posix.join(posix.dirname(file), to) : to],
    )
  );
}

const layerOf = (path) => LAYERS.indexOf(path.split("/")[0]);
const isPackage = (target) => /^(npm|node):/.test(target);

Deno.test("imports run one way", () => {
  // The command starts the examples, and reads the package's version and its starter scene.
  const allowed = (file, to) => file.startsWith("cli/") && /^examples\/|^mod\.ts$|\.json$/.test(to);
  const wrong = importsUnder(...LAYERS).filter(([file, to]) =>
    !isPackage(to) && !allowed(file, to) && !(layerOf(to) >= 0 && layerOf(to) <= layerOf(file))
  );
  assert.deepEqual(wrong, []);
});

Deno.test("the library uses none of Node's modules", () => {
  const wrong = importsUnder(...LAYERS.slice(0, -1)).filter(([, to]) => to.startsWith("node:"));
  assert.deepEqual(wrong, []);
});

Deno.test("the examples use only mod.ts and the seeded generator", () => {
  const wrong = importsUnder("examples").filter(([, to]) =>
    !isPackage(to) && !["mod.ts", "common/random.ts"].includes(to) && !to.startsWith("examples/")
  );
  assert.deepEqual(wrong, []);
});

Deno.test("each package has one exact version", () => {
  // The code that pages carry, and a typeface, are only data here, and never meet the rest.
  const packages = importsUnder(...LAYERS)
    .filter(([file, to]) => to.startsWith("npm:") && file !== "report/scripts.ts")
    .filter(([, to]) => !to.endsWith(".typeface.json"))
    .map(([, to]) => to.match(/^npm:(@?[^@]+)@(\d+\.\d+\.\d+)(\/|$)/) ?? assert.fail(to));
  for (const [name, uses] of Map.groupBy(packages, ([, name]) => name)) {
    assert.equal(new Set(uses.map(([, , version]) => version)).size, 1, name);
  }
});

Deno.test("no files import each other in a cycle, even for types", () => {
  const imports = Map.groupBy(importsUnder(...LAYERS, "examples", "bench"), ([file]) => file);
  const visited = new Set();
  const cycles = [];
  const visit = (file, path) => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(" → "));
    if (visited.has(file)) return;
    visited.add(file);
    for (const [, to] of imports.get(file) ?? []) visit(to, [...path, file]);
  };
  for (const file of imports.keys()) visit(file, []);
  assert.deepEqual(cycles, []);
});

Deno.test("no type name is declared twice in the library, the examples or the benchmarks", () => {
  const declaration = /^(?:export )?(?:abstract )?(?:class|enum|interface|type) (\w+)/gm;
  const repeated = [LAYERS, ["examples"], ["bench"]].flatMap((folders) => {
    const types = sourcesUnder(...folders).flatMap(([file, code]) =>
      Array.from(code.matchAll(declaration), ([, name]) => ({ name, file }))
    );
    return [...Map.groupBy(types, ({ name }) => name)]
      .filter(([, declared]) => declared.length > 1)
      .map(([name, declared]) => `${name}: ${declared.map(({ file }) => file).join(", ")}`);
  });
  assert.deepEqual(repeated, []);
});
