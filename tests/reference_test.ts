import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { runCase } from "../cli/reference.ts";
import { readCase } from "../cli/reference_file.ts";
import { assertMatches } from "./reference/matches.ts";
import { assertRefused, F64, flat, onEveryDevice } from "./support.ts";

const FOLDER = fileURLToPath(new URL("reference/cases/", import.meta.url));
const NAMES = [...Deno.readDirSync(FOLDER)].map((entry) => entry.name).sort();
const load = (name) => JSON.parse(Deno.readTextFileSync(FOLDER + name));

const scale = (values, by) => Array.isArray(values) ? values.map((v) => scale(v, by)) : values * by;

/** The same case in other units of length, time and mass, and with its loss multiplied. */
function inOtherUnits(original, L, T, M, loss) {
  const c = structuredClone(original);
  const stress = M * L ** (2 - c.dim) / T ** 2;
  const units = { x: L, v: L / T, mass: M, youngsModulus: stress, gravity: L / T ** 2 };
  for (const key of Object.keys(c.inputs)) {
    c.inputs[key] = scale(c.inputs[key], units[key] ?? 1);
    c.expected.gradient[key] = scale(c.expected.gradient[key], loss / (units[key] ?? 1));
  }
  for (const key of ["x", "v", "F"]) {
    c.lossWeights[key] = scale(c.lossWeights[key], loss / (units[key] ?? 1));
    c.expected[key] = scale(c.expected[key], units[key] ?? 1);
  }
  for (const plane of c.planes) plane.point = scale(plane.point, L);
  for (const actuator of c.actuators) actuator.stress = scale(actuator.stress, stress);
  c.expected.loss *= loss;
  return {
    ...c,
    dx: c.dx * L,
    dt: c.dt * T,
    damping: c.damping / T,
    volume: scale(c.volume, L ** c.dim),
  };
}

Deno.test("all seven reference cases are present", () => assert.equal(NAMES.length, 7));

for (const name of NAMES) {
  onEveryDevice(`reference case ${name}`, async (options, within) => {
    const reference = await readCase(FOLDER + name);
    assertMatches(await runCase(reference, options), reference.expected, within(1e-3, 1e-9));
  });
}

onEveryDevice("results do not depend on the units", async (options, within) => {
  for (const name of ["2d-friction.json", "3d-friction.json", "2d-one-step.json"]) {
    for (const units of [[1e-6, 1e-7, 1e-15, 1e-25], [1e4, 1e3, 1e14, 1e25]]) {
      const reference = inOtherUnits(load(name), ...units);
      assertMatches(await runCase(reference, options), reference.expected, within(1e-3, 1e-9));
    }
  }
});

Deno.test("a case may interleave its groups, and drive one group from two channels", async () => {
  const c = load("2d-friction.json");
  const order = c.group.map((_, p) => p * 7 % c.group.length);
  for (const holder of [c, c.inputs, c.lossWeights, c.expected, c.expected.gradient]) {
    for (const [key, values] of Object.entries(holder)) {
      if (values.length === order.length) holder[key] = order.map((p) => values[p]);
    }
  }
  const [first, second] = c.actuators;
  const half = { ...first, stress: scale(first.stress, 0.5) };
  c.actuators = [second, half, half];
  c.inputs.schedule = c.inputs.schedule.map(([a, b]) => [b, a, a]);
  c.expected.gradient.schedule = c.expected.gradient.schedule.map(([a, b]) => [b, a / 2, a / 2]);
  assertMatches(await runCase(c, F64), c.expected, 1e-9);
});

Deno.test("case files are read in UTF-8 and UTF-16, and damaged ones are refused", async () => {
  const path = await Deno.makeTempFile({ suffix: ".json" });
  const c = load("2d-one-step.json");
  const read = async (bytes) => (await Deno.writeFile(path, bytes), readCase(path));
  const utf8 = (text) => new TextEncoder().encode(text);
  const text = JSON.stringify(c);
  try {
    assert.deepEqual(flat((await read(utf8("\ufeff" + text))).volume), c.volume);
    const wide = Uint16Array.from("\ufeff" + text, (letter) => letter.charCodeAt(0));
    assert.deepEqual((await read(new Uint8Array(wide.buffer))).volume, c.volume);
    await assertRefused(() => read(utf8(text.slice(0, 500))), /as a JSON reference case/);
    c.inputs.mass.pop();
    await assertRefused(
      () => read(utf8(JSON.stringify(c))),
      /case\.inputs\.mass: wanted 32 entries/,
    );
  } finally {
    await Deno.remove(path);
  }
  await assertRefused(() => readCase(path), /Could not read/);
});

Deno.test("the conformance task prints JSON and nothing else", async () => {
  const name = "2d-one-step.json";
  const { success, stdout } = await new Deno.Command(Deno.execPath(), {
    args: ["task", "conformance", FOLDER + name, "--backend", "cpu", "--precision", "f64"],
  }).output();
  assert(success);
  assertMatches(JSON.parse(new TextDecoder().decode(stdout)), load(name).expected, 1e-9);
});
