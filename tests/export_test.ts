import assert from "node:assert/strict";
import { sum } from "../common/vectors.ts";
import { contour } from "../formats/export/contour.ts";
import { fieldsOf } from "../formats/export/fields.ts";
import { exportRun } from "../formats/export/files.ts";
import { stlOf } from "../formats/export/stl.ts";
import { readMesh } from "../formats/geometry/mesh.ts";
import { loadPng } from "../formats/geometry/png.ts";
import { occupancies } from "../picture/solid.ts";
import { ball, box, muscle } from "../scene/builders.ts";
import { Simulator } from "../simulator/simulator.ts";
import { assertClose, assertRefused, F64, noise } from "./support.ts";

const material = { youngsModulus: 10, density: 1 };
const create = (scene) =>
  Simulator.create({ steps: 4, spacing: 0.025, material, ...scene }, { ...F64, threads: 1 });
const cube = (dim, low, high) => box(Array(dim).fill(low), Array(dim).fill(high));

/** Asserts that every edge is run once each way, and returns the signed volume. */
function closedVolume(triangles) {
  const edges = new Set();
  let volume = 0;
  for (const [a, b, c] of triangles) {
    for (const edge of [`${a}>${b}`, `${b}>${c}`, `${c}>${a}`]) {
      assert.ok(!edges.has(edge), `${edge} is run twice`);
      edges.add(edge);
    }
    volume += sum([0, 1, 2].map((i) => {
      const [j, k] = [(i + 1) % 3, (i + 2) % 3];
      return a[i] * (b[j] * c[k] - b[k] * c[j]) / 6;
    }));
  }
  for (const edge of edges) assert.ok(edges.has(edge.split(">").reverse().join(">")), edge);
  return volume;
}

function trianglesOf(stl) {
  const view = new DataView(stl.buffer);
  const length = view.getUint32(80, true);
  assert.equal(stl.length, 84 + 50 * length);
  return Array.from({ length }, (_, t) => {
    const [normal, ...corners] = [0, 12, 24, 36].map((at) =>
      [0, 4, 8].map((axis) => view.getFloat32(84 + 50 * t + at + axis, true))
    );
    assert.ok(Math.abs(Math.hypot(...normal) - 1) < 1e-5);
    return corners;
  });
}

async function stlVolume(sim, options) {
  return closedVolume(trianglesOf((await exportRun(sim, ["stl"], options))["shape.stl"]));
}

Deno.test("the contour of any field is closed and faces outward", () => {
  for (let seed = 0; seed < 12; seed++) {
    const nodes = Array(2 + seed % 2).fill(6);
    const inside = (node) => nodes.every((_, a) => Math.floor(node / 6 ** a) % 6 % 5 > 0);
    // Rounded, so that many nodes are at the level exactly.
    const values = Float32Array.from(
      noise(seed)(6 ** nodes.length, 1),
      (x, node) => inside(node) ? Math.round(1 + x) / 2 : 0,
    );
    const { points, corners } = contour({ origin: [0, 0, 0], cell: 1, nodes, values }, 0.5, 1);
    const triangles = Array.from(
      { length: corners.length / 3 },
      (_, t) => corners.slice(3 * t, 3 * t + 3).map((v) => points.slice(3 * v, 3 * v + 3)),
    );
    assert.ok(closedVolume(triangles) > 0);
  }
});

for (const dim of [2, 3]) {
  const thickness = 0.3;
  const depth = dim === 2 ? thickness : 1;

  Deno.test(`an STL holds its particles' volume, less fillings [${dim}D]`, async () => {
    using sim = await create({
      parts: {
        wall: { shape: cube(dim, 0, 0.15) },
        air: { shape: cube(dim, 0.025, 0.125), actuator: { type: "pneumatic", pressure: 1 } },
        knob: { shape: ball(Array(dim).fill(0.3), 0.05) },
      },
    });
    const [wall, air, knob] = sim.parts.map(({ start, count }) =>
      depth * sum(sim.volumes.subarray(start, start + count))
    );
    assertClose(await stlVolume(sim, { thickness }), wall + knob, 0.01);
    assertClose(await stlVolume(sim, { thickness, without: ["knob"] }), wall + air, 0.01);
  });

  Deno.test(`emptied particles are in neither an STL nor a picture [${dim}D]`, async () => {
    using sim = await create({ parts: { body: { shape: cube(dim, 0, 0.15) } } });
    const { mass, youngsModulus, position } = sim.inputs();
    const full = (p) => position[dim * p] < 0.075 ? 1 : 0.02;
    const inputs = {
      mass: mass.map((m, p) => m * full(p)),
      youngsModulus: youngsModulus.map((E, p) => E * full(p) ** 2),
    };
    const triangles = trianglesOf(stlOf(await sim.record(inputs, 2), { thickness }));
    assertClose(closedVolume(triangles), depth * 0.15 ** dim / 2, 0.01);
    assert.ok(triangles.flat().every(([x]) => x < 0.08));

    const { decode } = await loadPng();
    const covered = async (inputs) => {
      const { data } = decode((await exportRun(sim, ["png"], { inputs, size: 64 }))["run.png"]);
      return data.filter((red, i) => i % 4 === 0 && red < 200).length;
    };
    const share = await covered(inputs) / await covered({});
    assert.ok(share > 0.45 && share < 0.75, `${share} of the body is drawn`);
  });
}

Deno.test("an STL, read back as a mesh, fills with as many particles", async () => {
  const parts = { wall: { shape: cube(3, 0, 0.2) }, hole: { shape: cube(3, 0.05, 0.15) } };
  using sim = await create({ parts });
  const { "shape.stl": stl } = await exportRun(sim, ["stl"], { without: ["hole"] });
  using again = await create({ parts: { wall: { shape: await readMesh(stl, "shape.stl") } } });
  assertClose(sum(again.volumes), 0.2 ** 3 - 0.1 ** 3, 0.03);
});

Deno.test("a lone particle, at any scale, has a closed STL of its volume", () => {
  for (const [dim, spacing] of [[2, 1e-6], [2, 1e3], [3, 1e-6], [3, 1e3]]) {
    const frames = [{ positions: new Float64Array(dim), actuation: Float64Array.of(0) }];
    const lone = {
      dim,
      spacing,
      colliders: [],
      parts: [{ name: "a", start: 0, count: 1 }],
      frames,
    };
    assertClose(
      closedVolume(trianglesOf(stlOf(lone, { thickness: spacing }))),
      spacing ** 3,
      0.005,
    );
  }
});

Deno.test("only what is both lighter and softer than the rest counts as emptied", () => {
  const occupancy = (mass, youngsModulus) =>
    Array.from(occupancies({
      dim: 2,
      parts: [{ start: 0, count: 2 }, { start: 2, count: 2 }],
      frames: [{ positions: new Float64Array(8) }],
      volumes: new Float64Array(4).fill(1),
      mass: Float64Array.from(mass),
      youngsModulus: Float64Array.from(youngsModulus),
    }));
  assert.deepEqual(occupancy([100, 100, 1, 1], [1e4, 1e4, 1, 1]), [1, 1, 1, 1]);
  assert.deepEqual(occupancy([1, 1, 1, 9], [1, 99, 1, 1]), [1, 1, 1, 1]);
  assert.deepEqual(occupancy([1, 0.1, 0.02, 0.04], [1, 0.01, 4e-4, 16e-4]), [1, 0.1, 0.02, 0.04]);
});

Deno.test("von Mises stress is a tension itself, √3 times a shear, and 0 under pressure", () => {
  const vonMises = (dim, ...stress) =>
    fieldsOf({ velocities: new Float64Array(dim), stress }, dim).vonMises[0];
  assertClose(vonMises(2, 0, 0, 0, -5), 5, 1e-6);
  assertClose(vonMises(3, 0, 0, 2, 0, 0, 0, 2, 0, 0), 2 * Math.sqrt(3), 1e-6);
  assert.equal(vonMises(3, 7, 0, 0, 0, 7, 0, 0, 0, 7), 0);
});

Deno.test("in the CSV, names stay text and negative numbers stay numbers", async () => {
  using sim = await create({
    gravity: [0, -10],
    parts: { "=1+1": { shape: cube(2, -0.2, -0.1), actuator: muscle([0, 1], 1) } },
    markers: { 'a,"b"</script>': [-0.15, -0.15] },
  });
  const inputs = { control: [-0.1, 0.2, 0.3, 0.4] };
  const csv = (await exportRun(sim, ["csv"], { inputs }))["observations.csv"];
  const [head, ...lines] = new TextDecoder().decode(csv).trimEnd().split("\n");
  const columns = ["x", "y", "vx", "vy"];
  assert.equal(
    head,
    `time,${columns.map((c) => `'=1+1 ${c}`)},` +
      `${columns.map((c) => `"a,""b""</script> ${c}"`)},'=1+1 signal`,
  );
  const rows = lines.map((line) => line.split(",").map(Number));
  assert.deepEqual(rows.map((row) => row[9]), [-0.1, 0.2, 0.3, 0.4, 0.4]);
  assertClose(rows[0].slice(0, 9), [0, -0.15, -0.15, 0, 0, -0.15, -0.15, 0, 0], 1e-9);
  assertClose([rows[4][0], rows[4][4]], [4 * sim.dt, -40 * sim.dt], 1e-9);
});

Deno.test("each format has its files, and the same run gives the same bytes", async () => {
  using sim = await create({ parts: { body: { shape: cube(2, 0, 0.1), velocity: [1, 0] } } });
  const run = () => exportRun(sim, ["vtk", "npz", "gif"], { frames: 2, size: 32 });
  const files = await run();
  assert.deepEqual(
    Object.keys(files),
    ["vtk/frame_0000.vtu", "vtk/frame_0001.vtu", "run.pvd", "run.npz", "run.gif"],
  );
  assert.deepEqual(await run(), files);
});

Deno.test("a wrong or oversized export is refused before anything is run", async () => {
  const parts = { body: { shape: cube(2, 0, 1) } };
  using sim = await create({ steps: 5_000_000, dt: 1e-9, parts });
  const cases = [
    [["obj"], {}, /formats\[0\]: wanted one of "vtk"/],
    ["gif", {}, /formats: wanted a list/],
    [["gif"], { width: 10 }, /only the fields/],
    [["gif"], { size: 1e5 }, /size: wanted a whole number from 32 to 4096/],
    [["stl"], { thickness: NaN }, /thickness/],
    [["stl"], { without: ["air"] }, /without\[0\]: wanted one of "body"/],
    [["stl"], { without: ["body"] }, /is every part/],
    [["vtk"], { frames: 10_000 }, /16,000,000 frames × particles.*fewer frames/],
    [["csv"], {}, /25,000,005 observed values/],
    [["gif"], { size: 2048 }, /in a GIF.*smaller size/],
  ];
  for (const [formats, options, cause] of cases) {
    await assertRefused(() => exportRun(sim, formats, options), cause);
  }
  const apart = { dim: 3, spacing: 1, parts: [{ name: "a", start: 0, count: 2 }] };
  const frames = [{ positions: Float64Array.of(0, 0, 0, 1e3, 1e3, 1e3) }];
  await assertRefused(() => stlOf({ ...apart, frames }), /grid nodes.*wider spacing/);
});
