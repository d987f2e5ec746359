import assert from "node:assert/strict";
import { seeded } from "../common/random.ts";
import { sum } from "../common/vectors.ts";
import { ball, box, cylinder, readMesh } from "../mod.ts";
import {
  binaryStl,
  cuboid,
  insideOut,
  meshOf,
  sampled,
  torus,
  trianglesOf,
} from "./geometry_samples.ts";
import { assertClose, assertRefused } from "./support.ts";

const cube = (low, high) => cuboid([low, low, low], [high, high, high]);
const alone = (faces, rest) => sampled({ it: { shape: meshOf(faces) } }, rest);
const CUBE = trianglesOf(cube(0, 4));

Deno.test("an imperfect mesh fills to its true volume, and warns of what was mended", async () => {
  const random = seeded(1);
  const shaken = (point) => point.map((x) => x + 1e-4 * random());
  const cases = {
    "closed": [CUBE, 64],
    "flipped faces": [
      CUBE.map((t, k) => k % 5 ? t : t.toReversed()),
      64,
      /3 of its 12 faces flipped/,
    ],
    "inside out": [insideOut(CUBE), 64, /12 of its 12 faces flipped/],
    "a hole": [CUBE.slice(2), 64, /4 open edges/],
    "repeated faces": [[...CUBE, ...CUBE.slice(3, 8)], 64],
    "two-sided": [[...CUBE, ...insideOut(CUBE)], 64],
    "loose corners": [CUBE.map((t) => t.map(shaken)), 64, /^$|open edges/],
    "overlapping": [[...CUBE, ...cube(2, 6)], 120],
    "overlapping, one inside out": [[...CUBE, ...insideOut(cube(2, 6))], 120, /flipped/],
    "flush within": [[...CUBE, ...cuboid([1, 0, 1], [3, 2, 3])], 64],
    "side by side": [[...CUBE, ...cuboid([4, 0, 0], [8, 4, 4])], 128],
    "meeting at an edge": [[...CUBE, ...cuboid([4, 4, 0], [8, 8, 4])], 128],
    "hollow": [[...CUBE, ...insideOut(cube(1, 3))], 56],
    "hollow, facing out": [[...CUBE, ...cube(1, 3)], 56, /taken for a hollow/],
    "a core in a hollow": [
      [...cube(-2, 6), ...insideOut(CUBE), ...cube(1, 3)],
      456,
      /^scene.parts.it: has a gap of about 1,/,
    ],
  };
  for (const [name, [faces, volume, warning = /^$/]] of Object.entries(cases)) {
    const { volumes, warnings } = await alone(faces, { spacing: 0.5 });
    assertClose(volumes, volume, 1e-3, name);
    assert.match(warnings.join(), warning, name);
  }
});

Deno.test("thin, long, tiny, huge and distant meshes keep their volume by default", async () => {
  const cases = [
    [[...cube(0, 100), ...insideOut(cube(0.5, 99.5))], 100 ** 3 - 99 ** 3, { spacing: 7 }],
    [cuboid([0, 0, 0], [500, 1, 1.3]), 650],
    [cuboid([0, 0, 0], [30, 0.4, 20]), 240],
    [[...cube(0, 1), ...cube(200, 201)], 2],
    [cube(0, 1e-7), 1e-21],
    [cube(0, 1e8), 1e24],
    [cube(1e7, 1e7 + 1), 1],
  ];
  for (const [faces, volume, rest] of cases) {
    assertClose((await alone(faces, rest)).volumes, volume, 0.01, `${volume}`);
  }
});

Deno.test("random rings, turned, holed and flipped, keep their volume and their centre", async () => {
  const random = seeded(2);
  const n = 32;
  for (let round = 0; round < 8; round++) {
    const r = 0.15 + 0.5 * random();
    const scale = 10 ** (6 * random() - 3);
    const faces = torus(1, r, n).filter(() => random() > 0.01)
      .map((face) => random() < 0.2 ? face.toReversed() : face);
    const rotate = [0, 0, 0].map(() => 360 * random());
    const translate = [scale, 0, 0];
    const shape = await readMesh(binaryStl(faces), "ring", { scale, rotate, translate });
    const { volumes, volume, inputs, warnings } = await sampled({ it: { shape } });
    const polygon = n * Math.sin(2 * Math.PI / n) / 2;
    assertClose(volumes, 2 * polygon ** 2 * r * r * scale ** 3, 0.005);
    const centre = [0, 1, 2].map((k) => sum(volume.map((v, p) => v * inputs.position[3 * p + k])));
    assertClose(centre.map((x) => x / volumes[0]), translate, 0.005);
    assert.match(warnings.join(), /flipped.*not closed/);
  }
});

Deno.test("parts that share a wall have neither gap nor overlap", async () => {
  const inner = { shape: meshOf(cube(1.1, 2.8)) };
  const solid = { shape: meshOf(CUBE) };
  const hollow = { shape: meshOf([...CUBE, ...insideOut(cube(1.1, 2.8))]) };
  for (const outer of [solid, hollow, { shape: box([0, 0, 0], [4, 4, 4]) }]) {
    const { volumes, parts, inputs } = await sampled({ outer, inner }, { spacing: 0.37 });
    assertClose(volumes[0], 64 - 1.7 ** 3, 1e-3);
    assertClose(volumes[1], 1.7 ** 3, 1e-3);
    assert(inputs.position.subarray(3 * parts[1].start).every((x) => x > 1.1 && x < 2.8));
  }
});

Deno.test("a part can subtract shapes, which leaves earlier parts alone", async () => {
  const cases = [
    [ball([0, 0], 2), ball([0, 0], 1.5), 1.75 * Math.PI],
    [ball([0, 0, 0], 2), ball([0, 0, 0], 1), 28 / 3 * Math.PI],
    [cylinder([0, 0, 0], [1, 2, 2], 1), cylinder([-1, -2, -2], [2, 4, 4], 0.5), 2.25 * Math.PI],
    [box([0, 0, 0], [4, 4, 4]), meshOf(cube(2, 5)), 56],
  ];
  for (const [shape, hole, volume] of cases) {
    assertClose((await sampled({ it: { shape, subtract: [hole] } })).volumes, volume, 0.005);
  }
  const core = ball([0, 0], 1);
  const ring = { shape: ball([0, 0], 2), subtract: [core] };
  assertClose(
    (await sampled({ core: { shape: core }, ring })).volumes,
    [Math.PI, 3 * Math.PI],
    0.005,
  );
});

Deno.test("a thin wall is resolved by default, and warned of otherwise", async () => {
  const faces = [...CUBE, ...insideOut(cube(0.25, 3.75))];
  const chosen = await alone(faces);
  assertClose(chosen.spacing, 0.125, 1e-9);
  assert.deepEqual(chosen.warnings, []);
  const { warnings } = await alone(faces, { spacing: 0.2 });
  assert.match(warnings.join(), /parts\.it: has a wall about 0\.25 thick.*cells of 0\.4/);
});

Deno.test("a scene with a wrong mesh is refused with the cause", async () => {
  const it = { shape: meshOf(cuboid([0, 0, 0], [100, 15, 15])) };
  const small = box([0, 0, 0], [0.1, 0.1, 0.1]);
  const rubber = { material: { youngsModulus: 1e5, density: 1070 }, gravity: [0, -9.81, 0] };
  const changed = (fields) => ({ it: { shape: { ...it.shape, ...fields } } });
  const cases = [
    [{ it }, { spacing: 0.002 }, /millimetres, read as metres: give it a scale of 0\.001/],
    [{ it, base: { shape: small } }, {}, /millimetres/],
    [{ it }, rubber, /millimetres/],
    [{ it: { shape: meshOf(cube(0, 1)) } }, { spacing: 0.001 }, /about 1,000,000,000 particles/],
    [{ flat: { shape: box([0, 0], [1, 1]) }, it }, {}, /a mesh is 3D, but the scene is 2D/],
    [changed({ triangles: [0, 1, 99] }), {}, /triangles\[2\]: wanted a vertex from 0 to 35/],
    [changed({ triangles: [0, 1, 2] }), {}, /encloses no volume/],
    [changed({ triangles: [0, 0, 0] }), {}, /encloses no volume/],
    [changed({ vertices: [0, NaN, 0] }), {}, /vertices\[1\]: wanted a finite number; got NaN/],
    [changed({ vertices: [0, 1] }), {}, /vertices: wanted a flat list/],
    [{ it, again: it }, {}, /parts\.it: has no particles/],
    [{ it: { shape: small, subtract: [small] } }, {}, /no particles, because what it subtracts/],
    [{ it: { ...it, pinned: true } }, {}, /only a box, a ball or cells can be pinned/],
  ];
  for (const [parts, rest, message] of cases) {
    await assertRefused(() => sampled(parts, rest), message);
  }
});
