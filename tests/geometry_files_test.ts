import assert from "node:assert/strict";
import { seeded } from "../common/random.ts";
import { extent } from "../common/vectors.ts";
import { geometryKind } from "../formats/geometry/kind.ts";
import { loadPng } from "../formats/geometry/png.ts";
import { PliantError, readDrawing, readMesh, Simulator } from "../mod.ts";
import {
  asciiStl,
  binaryStl,
  bytesOf,
  cuboid,
  obj,
  ply,
  sampled,
  sceneOf,
} from "./geometry_samples.ts";
import { assertClose, assertRefused } from "./support.ts";

const { encode } = await loadPng();
const BRICK = cuboid([0, 0, 0], [1, 2, 3]);
const MESHES = {
  "binary.stl": binaryStl(BRICK),
  "solid header.STL": binaryStl(BRICK, "solid brick"),
  "trailing.stl": new Uint8Array([...binaryStl(BRICK, "solid brick"), 13, 10, 0]),
  "two solids.stl": bytesOf(asciiStl(BRICK.slice(0, 2)) + asciiStl(BRICK.slice(2))),
  "windows.stl": bytesOf(`\ufeff\r\n${asciiStl(BRICK).toUpperCase().replaceAll("\n", "\r\n")}`),
  "quads.obj": bytesOf(obj(BRICK)),
  "ascii.ply": ply(BRICK),
  "little.ply": ply(BRICK, "binary_little_endian"),
  "big.ply": ply(BRICK, "binary_big_endian"),
};
const evogym = (objects) => bytesOf(JSON.stringify({ grid_width: 3, grid_height: 2, objects }));
const picture = (data, rest) =>
  encode({ width: 2, height: 2, data: new Uint8Array(data), ...rest });
const DRAWINGS = {
  "grid.txt": bytesOf("BBB\nL.R\n"),
  "robot.json": evogym({
    a: { indices: [3, 0, 4], types: [1, 4, 3] },
    b: { indices: [5, 2], types: [2, 5] },
  }),
  "grey.png": picture([0, 255, 0, 0], { channels: 1 }),
};
const cellsOf = (parts) =>
  Object.fromEntries(
    Object.entries(parts).map(([key, { shape }]) => [key, shape.indices.join("")]),
  );

Deno.test("every format of mesh is known by its content, and gives the same plain data", async () => {
  const first = await readMesh(MESHES["binary.stl"], "brick.stl");
  assert.deepEqual([first.vertices.length, first.triangles.length], [24, 36]);
  assert.deepEqual(JSON.parse(JSON.stringify(first)), first);
  for (const [name, bytes] of Object.entries(MESHES)) {
    assert.equal(geometryKind(bytes, "download"), "mesh", name);
    assert.deepEqual(await readMesh(bytes, name), first, name);
  }
  for (const bytes of Object.values(DRAWINGS)) {
    assert.equal(geometryKind(bytes, "download"), "drawing");
  }
  assert.equal(geometryKind(bytesOf('// A scene\n{ "parts": {} }'), "scene.txt"), undefined);
});

Deno.test("a mesh is scaled, rotated and then moved", async () => {
  const placement = { scale: 2, rotate: [-90, 90, 0], translate: [10, 0, 0] };
  const { vertices } = await readMesh(MESHES["binary.stl"], "brick.stl", placement);
  assert.deepEqual(extent(vertices, 3), { min: [6, 0, -2], max: [10, 6, 0] });
});

Deno.test("a face may have many sides, and need not be convex", async () => {
  const outline = [[2, 1], [1, 1], [1, 2], [0, 2], [0, 0], [2, 0]];
  const [low, high] = [0, 1].map((z) => outline.map((point) => [...point, z]));
  const sides = low.map((point, k) => [point, low[(k + 1) % 6], high[(k + 1) % 6], high[k]]);
  const faces = [low.toReversed(), high, ...sides];
  for (const bytes of [bytesOf(obj(faces)), ply(faces)]) {
    const { volumes, warnings } = await sampled({ it: { shape: await readMesh(bytes, "L") } });
    assertClose(volumes, 3, 1e-3);
    assert.deepEqual(warnings, []);
  }
});

Deno.test("a text mesh far from the origin keeps its digits", async () => {
  const far = cuboid([1e7, 1e7, 1e7], [1e7 + 0.1, 1e7 + 0.2, 1e7 + 0.3]);
  for (const bytes of [bytesOf(asciiStl(far)), bytesOf(obj(far)), ply(far)]) {
    const { volumes } = await sampled({ it: { shape: await readMesh(bytes, "far") } });
    assertClose(volumes, 0.006, 1e-3);
  }
});

Deno.test("a wrong mesh file is refused with its name and the cause", async () => {
  const broken = [[[0, 0, NaN], [1, 0, 0], [0, 1, 0]], ...BRICK];
  const edited = (bytes, from, to) => bytesOf(new TextDecoder().decode(bytes).replace(from, to));
  const cases = [
    ["a.stl", new Uint8Array(), /empty/],
    ["a.stl", MESHES["solid header.STL"].slice(0, 400), /truncated.*promises 12 triangles.*hold 6/],
    ["a.stl", MESHES["two solids.stl"].slice(0, 900), /truncated/],
    ["a.stl", binaryStl(broken), /triangle 1 has a vertex at NaN/],
    ["a.stl", bytesOf(asciiStl(broken)), /line 2 .*finite/],
    ["a.stl", binaryStl([[[1, 0, 0], [0, 1, 0], [0, 0, 1]]]), /flat/],
    ["a.obj", bytesOf(obj(broken)), /line 2 .*finite/],
    ["a.obj", bytesOf(`${obj(BRICK)}f 1 2 25\n`), /indices from 1 to 24/],
    ["a.obj", bytesOf("v 0 0 0\nv 1 0 0\n"), /point cloud/],
    ["a.ply", ply(broken), /vertex at NaN/],
    ["a.ply", edited(ply(BRICK), "4 0 1 2 3", "4 0 1 2 24"), /vertex 24/],
    ["a.ply", edited(ply(BRICK), "4 0 1 2 3", "4 0 1 2 65537"), /vertex|truncated/],
    ["a.ply", edited(ply(BRICK), "face 6", "face 0"), /point cloud/],
    ["a.ply", edited(ply(BRICK), "vertex 24", "vertex 99999999999"), /truncated/],
    ["a.ply", ply(BRICK).slice(0, -6), /truncated/],
    ["a.ply", MESHES["big.ply"].slice(0, -6), /truncated/],
    ["a.step", bytesOf("ISO-10303-21;"), /truncated/],
    ["a.bin", bytesOf("hello"), /not an STL, OBJ, PLY, STEP/],
  ];
  for (const [name, bytes, message] of cases) {
    await assertRefused(() => readMesh(bytes, name), /^"a\.\w+": /, message);
  }
});

Deno.test("a text grid reads alike however it was saved", async () => {
  const utf16 = new Uint8Array(Uint16Array.from("\ufeffBBB\r\nL.R", (c) => c.charCodeAt(0)).buffer);
  const texts = ["BBB\nL R\n\n", "B B B\nL . R", "B,B,B\nL,,R", "\ufeffB\tB\tB\rL\t0\tR"];
  for (const bytes of [utf16, ...texts.map(bytesOf)]) {
    assert.deepEqual(cellsOf(await readDrawing(bytes, "a.TXT")), { B: "011121", L: "00", R: "20" });
  }
});

Deno.test("every kind of PNG reads alike, with white and transparent empty", async () => {
  const palette = [[9, 9, 9, 0], [0, 0, 0, 255]];
  const pictures = [
    DRAWINGS["grey.png"],
    picture([0x40, 0], { channels: 1, depth: 1 }),
    picture([0, 255, 0, 0, 0, 255, 0, 255], { channels: 2 }),
    picture([0, 0, 0, 255, 254, 255, 0, 0, 0, 0, 0, 0], { channels: 3 }),
    picture([0, 0, 0, 255, 1, 2, 3, 0, 0, 0, 0, 255, 0, 0, 0, 200], { channels: 4 }),
    picture([1, 0, 1, 1], { channels: 1, palette }),
    picture([0x10, 0x11], { channels: 1, depth: 4, palette }),
    picture([], { channels: 1, depth: 16, data: new Uint16Array([0, 65535, 0, 0]) }),
  ];
  for (const bytes of pictures) {
    assert.deepEqual(cellsOf(await readDrawing(bytes, "a.png")), { "#000000": "010010" });
  }
});

Deno.test("a wrong drawing is refused with the cause", async () => {
  const shades = picture(Array.from({ length: 100 }, (_, i) => i), { width: 50, channels: 1 });
  const cases = [
    ["a.png", shades, /more than 64 colours.*anti-aliasing/],
    ["a.png", shades.slice(0, 60), /truncated/],
    ["a.png", shades.with(17, 255), /pixels, and the limit/],
    ["a.txt", bytesOf("..\n.."), /empty/],
    ["a.txt", bytesOf("time,x\n0,1"), /line 1 should have one letter/],
    ["a.json", DRAWINGS["robot.json"].slice(0, 50), /truncated/],
    ["a.json", evogym({ a: { indices: [6], types: [1] } }), /outside the 3 × 2 grid/],
    ["a.json", evogym({ a: { indices: [0], types: [7] } }), /types\[0\]: wanted .* 0 to 5/],
    ["a.json", evogym({ a: { indices: [0], types: [] } }), /1 indices and 0 types/],
  ];
  for (const [name, bytes, message] of cases) {
    await assertRefused(() => readDrawing(bytes, name), message);
  }
});

Deno.test("a drawing's cells get whole numbers of equal particles", async () => {
  const parts = await readDrawing(DRAWINGS["grid.txt"], "a.txt", { cell: 0.3, origin: [0.07, 1] });
  const { volume, volumes, spacing, inputs } = await sampled(parts);
  const across = Math.round(0.3 / spacing);
  assertClose(volumes, [0.27, 0.09, 0.09], 1e-9);
  assert.equal(volume.length, 5 * across ** 2);
  assertClose(extent(inputs.position, 2).min, [0.07 + spacing / 2, 1 + spacing / 2], 1e-9);
});

Deno.test("an EvoGym robot works as it is read, in any material", async () => {
  const parts = await readDrawing(DRAWINGS["robot.json"], "robot.json");
  assert.deepEqual(cellsOf(parts), {
    fixed: "20",
    horizontal: "11",
    rigid: "01",
    soft: "21",
    vertical: "00",
  });
  const rest = { steps: 100, spacing: 0.25, material: { youngsModulus: 2e4, density: 1 } };
  using sim = await Simulator.create(sceneOf(parts, rest), { backend: "cpu", threads: 1 });
  const { control, youngsModulus } = sim.inputs();
  assert.deepEqual(sim.channels, ["horizontal", "vertical"]);
  assert.deepEqual([youngsModulus[16], youngsModulus[32]], [2e4, 1e5]);
  const outcome = await sim.simulate({ control: control.fill(1) });
  assert(outcome.centre("rigid")[0] > 0.55, "the horizontal muscle pulls it in");
  assertClose(outcome.centre("fixed"), [2.5, 0.5], 0.005);
});

Deno.test("a damaged file is refused or sampled, but never crashes or gives NaN", async () => {
  const random = seeded(3);
  const below = (n) => Math.floor(random() * n);
  const damages = [
    (bytes, at) => bytes.slice(0, at),
    (bytes, at) => bytes.with(at, below(256)),
    (bytes, at) => bytes.with(at, 48 + below(10)),
    (bytes, at) => new Uint8Array([...bytes.slice(0, at), ...bytes.slice(at + below(40))]),
  ];
  let built = 0;
  let refused = 0;
  for (const [name, sound] of Object.entries({ ...MESHES, ...DRAWINGS })) {
    for (let round = 0; round < 12; round++) {
      const bytes = damages[round % 4](sound, below(sound.length));
      try {
        const parts = name in MESHES
          ? { it: { shape: await readMesh(bytes, name) } }
          : await readDrawing(bytes, name);
        const { volume, inputs } = await sampled(parts, { spacing: 0.5 });
        assert(volume.every((v) => v > 0) && inputs.position.every(Number.isFinite));
        built++;
      } catch (error) {
        assert(error instanceof PliantError, `${name}, round ${round}: ${error.stack}`);
        refused++;
      }
    }
  }
  assert(built > 20 && refused > 20, `${built} were built and ${refused} refused`);
});
