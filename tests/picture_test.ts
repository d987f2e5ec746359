/** The description of a frame, held to the shapes and the fields that it should have. */

import assert from "node:assert/strict";
import { decode } from "npm:fast-png@8.0.0";
import { seeded } from "../common/random.ts";
import { cross, dot, extent, largest, minus, pointAt } from "../common/vectors.ts";
import { ball, box, exportRun, readDrawing, renderReport, Simulator } from "../mod.ts";
import { SEQUENTIAL } from "../picture/colours.ts";
import { filmOf } from "../picture/film.ts";
import { propOf } from "../picture/scenery.ts";
import { rgb, shownFaces } from "../picture/shared/shading.js";
import { decoded, unpackedFilm } from "../report/browser/wire.js";
import { encoded, packedFilm } from "../report/wire.ts";
import { principalStrainsOf } from "../simulator/measures.ts";
import { assertClose, assertRefused, F64 } from "./support.ts";

const material = { youngsModulus: 1000, poissonRatio: 0, density: 1 };
const create = (scene) =>
  Simulator.create({ steps: 2, spacing: 0.05, material, ...scene }, { ...F64, threads: 1 });
const filmOfRun = (recording, options?) => filmOf([{ name: "run", recording }], options);

/** What a skin encloses in 3D, or covers in 2D. It is right only if every face is, and faces outward. */
function volumeOf({ dim, clips: [{ skin, poses }] }, cut?, pose = poses.at(-1)) {
  let total = 0;
  for (const face of shownFaces(skin, cut)) {
    const [a, b, c, d] = pointAt(skin.faces, face, 4).map((point) =>
      pointAt(pose.points, point, 3)
    );
    total += dim === 2
      ? cross(minus(c, a), minus(d, b))[2] / 2
      : (dot(a, cross(b, c)) + dot(a, cross(c, d))) / 6;
  }
  return total;
}

for (const dim of [2, 3]) {
  const own = (...point) => point.slice(0, dim);
  const hollow = {
    rubber: { shape: box(own(-0.3, -0.2, -0.2), own(0.3, 0.2, 0.2)) },
    air: {
      shape: box(own(-0.1, -0.1, -0.1), own(0.1, 0.1, 0.1)),
      actuator: { type: "pneumatic", pressure: 1 },
    },
  };
  const solid = 0.6 * 0.4 ** (dim - 1) - 0.2 ** dim;

  Deno.test(`the skin of elements is the whole robot, with its mirror images, and a cut halves it [${dim}D]`, async () => {
    for (const mirrors of [undefined, { x: 0 }, { x: 0, y: 0 }]) {
      using sim = await create({ solver: "fem", parts: hollow, mirrors });
      const film = filmOfRun(await sim.record({}, 2));
      assertClose(volumeOf(film), solid, 1e-6);
      for (const cut of dim === 3 ? "xyz" : "") assertClose(volumeOf(film, cut), solid / 2, 1e-6);
      const { skin } = film.clips[0];
      if (dim === 3) {
        assert.equal(shownFaces(skin).filter((face) => skin.drivers[face] === 1).length, 6 * 16);
      }
    }
  });

  Deno.test(`the skin of particles has their volume, and follows any affine motion [${dim}D]`, async () => {
    using sim = await create({
      spacing: 0.025,
      parts: { stone: { shape: ball(own(0, 0, 0), 0.2) } },
    });
    const { frames: [first], ...recording } = await sim.record({}, 2);
    const move = (points, width) =>
      points.map((x, k) =>
        k % width === 0 ? 1 - 1.5 * points[k + 1] : k % width === 1 ? points[k - 1] : x
      );
    const film = filmOfRun({
      ...recording,
      frames: [first, { ...first, time: 1, positions: move(first.positions, dim) }],
    });
    const [before, after] = film.clips[0].poses;
    assertClose(
      volumeOf(film, undefined, before),
      (dim === 2 ? 1 : 4 / 3) * Math.PI * 0.2 ** dim,
      0.05,
    );
    assert(largest(minus([...after.points], [...move(before.points, 3)])) < 1e-4);
  });

  Deno.test(`a tear and a loose particle are drawn, and nothing spans the gap [${dim}D]`, async () => {
    using sim = await create({ parts: { bar: { shape: box(own(0, 0, 0), own(0.6, 0.2, 0.2)) } } });
    const { frames: [first], ...recording } = await sim.record({}, 2);
    const start = first.positions.with(1, -1);
    const positions = start.map((x, k) => k % dim === 0 && x > 0.3 ? x + 1 : x);
    const frames = [{ ...first, positions: start }, { ...first, time: 1, positions }];
    const { clips: [{ skin, poses: [, { points }] }] } = filmOfRun({ ...recording, frames });
    assertClose(extent(points, 3).min[1], -1.025, 1e-6);
    for (const face of shownFaces(skin)) {
      const { min, max } = extent(
        pointAt(skin.faces, face, 4).map((point) => points[3 * point]),
        1,
      );
      assert(max[0] - min[0] < 0.1);
    }
  });
}

Deno.test("the largest principal strain is that of a known stretch, however it is turned", () => {
  const random = seeded(1);
  for (let round = 0; round < 50; round++) {
    const stretches = [0, 0, 0].map((_, k) => round % 5 === 0 && k > 0 ? 1.2 : 0.5 + random());
    const turned = (rows) =>
      [0, 1, 2].reduce((all) => {
        const angle = 7 * random();
        return all.map((
          [x, y, z],
        ) => [
          z,
          Math.cos(angle) * x - Math.sin(angle) * y,
          Math.sin(angle) * x + Math.cos(angle) * y,
        ]);
      }, rows);
    const F = turned(stretches.map((stretch, k) => [0, 0, 0].with(k, stretch)));
    const [strain] = principalStrainsOf(Float64Array.from(F.flat()), 3);
    assert(Math.abs(strain - Math.max(...stretches, 1) + 1) < 1e-6);
  }
  assertClose(
    principalStrainsOf(Float64Array.of(1, 0, 0, 1, 0, -0.5, 1.25, 0), 2),
    [0, 0.25],
    1e-7,
  );
});

Deno.test("a pulled bar shows its stress and strain in the units asked for, with its load and its marker", async () => {
  using sim = await create({
    solver: "fem",
    analysis: "static",
    steps: 1,
    parts: { bar: { shape: box([0, 0], [1, 0.1]) } },
    pinned: [box([-1, -1], [0, 1])],
    loads: { pull: { region: box([1, -1], [2, 1]), force: [1, 0] } },
    markers: { tip: [1, 0.05] },
  });
  const film = filmOfRun(await sim.record({}, 2), { units: { length: "mm", stress: "mbar" } });
  const { stress, strain, marks } = film.clips[0].poses[1];
  assertClose(stress, stress.map(() => 10), 0.02);
  assertClose(strain, strain.map(() => 0.01), 0.02);
  assert.deepEqual([film.colourings[0].label, film.length], ["Von Mises stress (mbar)", {
    symbol: "mm",
    size: 0.001,
  }]);
  assertClose(Number(film.colourings[0].ticks[2]), 0.11, 0.1);
  assert.deepEqual(marks.map(({ shape, label }) => [shape, label]), [["arrow", undefined], [
    "dots",
    "tip",
  ]]);
  for (const { points } of marks) assertClose(points.slice(0, 2), [1.01, 0.05], 1e-3);
});

Deno.test("a film reaches the page as it was, to within its rounding", async () => {
  using sim = await create({
    solver: "fem",
    steps: 30,
    gravity: [0, -50, 0],
    floor: {},
    parts: { stone: { shape: ball([0, 0.2, 0], 0.2), velocity: [3, -1, 0] } },
  });
  const film = filmOfRun(await sim.record({}, 5));
  const read = unpackedFilm(decoded(encoded(packedFilm(film))));
  assert.deepEqual(read.clips[0].skin, film.clips[0].skin);
  const { high } = film.colourings.find(({ by }) => by === "stress");
  film.clips[0].poses.forEach(({ points, stress }, k) => {
    const pose = read.clips[0].poses[k];
    assert(largest(minus([...pose.points], [...points])) < 0.4 / 8000);
    assert(largest(minus([...pose.stress], [...stress])) < high / 200);
  });
});

Deno.test("walls are left out if they are far or would hide the robot, and a slope is filled below", () => {
  const plane = (point, normal) => ({ shape: { type: "plane", point, normal } });
  const isDrawn = (...args) =>
    propOf(plane(...args), { min: [-1, -1, -1], max: [1, 1, 1] }).triangles.length > 0;
  assert(
    isDrawn([0, 0, 0], [0, 1, 0]) && isDrawn([0, 0, 0], [0, 1, -0.8]) &&
      isDrawn([0, 0, -0.9], [0, 0, 1]),
  );
  assert(!isDrawn([0, 0, 0.9], [0, 0, -1]) && !isDrawn([0, 0, -5], [0, 0, 1]));
  const { border } = propOf(plane([0, 1], [-1, 2]), { min: [0, 0], max: [3, 3] });
  const { min, max } = extent(
    border.filter((_, k) => k % 3 === 1).map((y, k) => y - 1 - border[3 * k] / 2),
    1,
  );
  assert(Math.abs(max[0]) < 1e-6 && min[0] < -3);
});

Deno.test("a picture takes a size, a camera, a colour and a cut", async () => {
  const parts = {
    shell: { shape: box([0, 0, 0], [0.8, 0.4, 0.2]) },
    core: { shape: box([0.2, 0.1, 0.05], [0.6, 0.3, 0.15]) },
  };
  using sim = await create({ solver: "fem", parts });
  const picture = async (options) =>
    decode((await exportRun(sim, ["png"], { size: 80, ...options }))["run.png"]);
  const middle = ({ width, height, data }) =>
    pointAt(data, (height >> 1) * width + (width >> 1), 4);
  const from = (azimuth, elevation) => ({ camera: { azimuth, elevation } });
  const [front, side, top] = await Promise.all([from(0, 0), from(90, 0), from(0, 90)].map(picture));
  assert.deepEqual([front, side, top].map(({ width, height }) => [width, height]), [[80, 42], [
    42,
    80,
  ], [80, 23]]);
  const [outside, inside] = [front, await picture({ ...from(0, 0), cut: "z" })].map(middle);
  assert(outside[2] > outside[0] && inside[0] > inside[2], "the blue shell hides the orange core");
  assert.notDeepEqual(middle(await picture({ ...from(0, 0), colour: "stiffness" })), outside);
  await assertRefused(() => picture(from(0, 100)), /camera.elevation: wanted −90 to 90/);
  using flat = await create({ parts: { dot: { shape: ball([0, 0], 0.1) } } });
  await assertRefused(() => exportRun(flat, ["png"], { cut: "z" }), /2D scene is seen whole/);
});

Deno.test("a picture of a quantity has its scale under it, in the units asked for", async () => {
  using sim = await create({ solver: "fem", parts: { post: { shape: box([0, 0], [0.1, 0.8]) } } });
  const picture = async (options) => decode((await exportRun(sim, ["png"], options))["run.png"]);
  const plain = await picture({ colour: "part" });
  const { width, height, data } = await picture({ colour: "stiffness" });
  assert.deepEqual([plain.width < 280, plain.height, width, height], [true, 640, 280, 640]);
  const onBar = (x) => pointAt(data, 608 * width + x, 4).slice(0, 3);
  assert.deepEqual([onBar(40), onBar(239)], [rgb(SEQUENTIAL[0]), rgb(SEQUENTIAL.at(-1))]);
  const inKilopascals = await picture({ colour: "stiffness", units: { stress: "kPa" } });
  const rows = (pixels, from, to) => pixels.subarray(4 * width * from, 4 * width * to);
  assert.deepEqual(rows(inKilopascals.data, 0, 580), rows(data, 0, 580));
  assert.notDeepEqual(rows(inKilopascals.data, 580, 602), rows(data, 580, 602), "the label");
  assert.notDeepEqual(rows(inKilopascals.data, 616, 640), rows(data, 616, 640), "the ticks");
  await assertRefused(() => picture({ units: { stress: "mm" } }), /units.stress: wanted a unit/);
});

Deno.test("a page carries only the code that it needs", async () => {
  const sizeOf = async (section) =>
    (await renderReport({ title: "", sections: [{ title: "", ...section }] })).length;
  const map = (positions) => ({
    type: "map",
    label: "",
    panels: [{ name: "", positions, values: [1] }],
  });
  const panels = [{ yLabel: "", series: [{ name: "", y: [1, 2] }] }];
  assert(await sizeOf({ type: "table", columns: ["a"], rows: [] }) < 2e4);
  assert(await sizeOf(map([0, 0])) < 5e4);
  assert(await sizeOf(map([0, 0, 0])) < 5e5);
  assert(await sizeOf({ type: "lines", xLabel: "", panels }) < 1.3e6);
});

Deno.test("each voxel of a drawn robot shows its own signal", async () => {
  const objects = { robot: { indices: [0, 1], types: [3, 3] } };
  const world = new TextEncoder().encode(
    JSON.stringify({ grid_width: 2, grid_height: 1, objects }),
  );
  using sim = await create({
    solver: "fem",
    parts: await readDrawing(world, "world.json", { cell: 0.1 }),
  });
  const control = sim.inputs().control.map((_, k) => k % 2 ? 0.5 : -0.5);
  const { clips: [{ skin, poses: [{ points, actuation }] }] } = filmOfRun(
    await sim.record({ control }, 2),
  );
  skin.drivers.forEach((driver, face) =>
    assert.equal(actuation[driver], points[3 * skin.faces[4 * face]] < 0.09 ? -0.5 : 0.5)
  );
});
