import assert from "node:assert/strict";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Session } from "../cli/serve/session.ts";
import { connectivityOf } from "../formats/export/fields.ts";
import { ball, box, exportRun, Simulator } from "../mod.ts";
import { filmOf } from "../picture/film.ts";
import { inflater } from "./fem_support.ts";

const CPU = { backend: "cpu", threads: 1 };
const ramp = (sim) => ({ control: sim.inputs().control.fill(0.5) });
const filmOfRun = (recording) => filmOf([{ name: "run", recording }]);

function near(actual, wanted, tolerance) {
  assert(Math.abs(actual - wanted) <= tolerance, `${actual} is not ${wanted}`);
}

for (const dim of [2, 3]) {
  Deno.test(`a ${dim}D robot with a cavity and pins is recorded, drawn and exported`, async () => {
    const clamp = box([-0.1, 0, 0].slice(0, dim), [0, 0.3, 0.3].slice(0, dim));
    using sim = await Simulator.create(inflater(dim, { pinned: [clamp] }), CPU);
    const recording = await sim.record(ramp(sim), 3, { fields: true });
    assert.equal(sim.model.colliders.length, 1);
    assert.deepEqual(recording.colliders[1], { shape: clamp, sticky: true });

    const { positions, nodes } = recording.frames[2];
    const cells = connectivityOf(recording.corners, dim);
    assert.equal(nodes.length, dim * sim.model.mesh.nodes);
    for (let e = 0; e < sim.volumes.length; e++) {
      const own = [...cells.subarray(e << dim, e + 1 << dim)];
      for (let axis = 0; axis < dim; axis++) {
        const mean = own.reduce((total, node) => total + nodes[node * dim + axis], 0) / own.length;
        near(mean, positions[e * dim + axis], 0.01);
      }
    }

    const { follows, clips: [{ skin, props }] } = filmOfRun(recording);
    const air = sim.parts.findIndex(({ name }) => name === "air");
    assert(skin.drivers.includes(air) && !skin.parts.includes(air), "its walls show its signal");
    assert.deepEqual([props.length, follows], [2, false]);

    const files = await exportRun(sim, ["vtk", "gif", "png", "stl"], { frames: 2, size: 48 });
    const frame = new TextDecoder().decode(files["vtk/frame_0001.vtu"]);
    const counts = `NumberOfPoints="${nodes.length / dim}" NumberOfCells="${sim.volumes.length}"`;
    assert(frame.includes(counts));
    await assert.rejects(exportRun(sim, ["png"], { without: ["body", "leg"] }), /every solid part/);
  });
}

Deno.test("the recorded stress of a hanging bar carries the weight below it", async () => {
  using sim = await Simulator.create({
    solver: "fem",
    duration: 1,
    spacing: 0.05,
    damping: 60,
    gravity: [0, -10],
    material: { youngsModulus: 4000, poissonRatio: 0, density: 2 },
    parts: {
      bar: { shape: box([0, 0], [0.1, 1]) },
      top: { shape: box([0, 1], [0.1, 1.1]), pinned: true },
    },
  }, CPU);
  const recording = await sim.record({}, 2, { fields: true });
  const [{ positions }, { stress }] = recording.frames;
  for (let e = 0; e < sim.parts[0].count; e++) {
    near(stress[4 * e + 3], 20 * positions[2 * e + 1], 0.02);
  }
  assert.deepEqual(recording.colliders, [{ shape: box([0, 1], [0.1, 1.1]), sticky: true }]);
});

Deno.test("views follow a robot that travels far, along that axis alone", async () => {
  using sim = await Simulator.create({
    solver: "fem",
    duration: 1,
    spacing: 0.05,
    material: { youngsModulus: 10, density: 1 },
    parts: { stone: { shape: ball([0, 0], 0.1), velocity: [10, 0.3] } },
  }, CPU);
  const recording = await sim.record({}, 5);
  const { view: { min, max }, clips: [{ poses }] } = filmOfRun(recording);
  assert(max[0] - min[0] < 1);
  for (const { time, follow } of poses) {
    near((min[0] + max[0]) / 2 + follow[0], 10 * time, 0.01);
    assert.equal(follow[1], 0);
  }
});

Deno.test("inspect and serve describe the mesh, and no grid", async () => {
  const folder = Deno.makeTempDirSync();
  try {
    const file = join(folder, "robot.json");
    Deno.writeTextFileSync(file, JSON.stringify(inflater(2)));
    const command = fileURLToPath(new URL("../cli/pliant.ts", import.meta.url));
    const args = ["run", "-qRW", command, "inspect", file, "--out", folder, "--threads", "1"];
    const output = await new Deno.Command(Deno.execPath(), { args }).output();
    const [out, err] = [output.stdout, output.stderr].map((text) => new TextDecoder().decode(text));
    assert.equal(output.code, 0, err);
    assert.match(err, /Finite elements: \d+ elements, \d+ nodes, \d+ substeps .* Cavity "air"/);
    assert.match(out, /air +cavity +0\.0/);
    assert.doesNotMatch(out + err, /grid/i);

    const result = JSON.parse(Deno.readTextFileSync(join(folder, "result.json")));
    assert.equal(result.grid, undefined);
    near(result.cavities[0].volume, 0.2 * 0.09, 0.002);
    near(result.size[0], 0.4, 1e-9);
    const about = await new Session().open({ file, options: CPU });
    assert.equal(about.solver, "fem");
    for (const key of ["solver", "substeps", "cavities"]) assert.deepEqual(about[key], result[key]);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});
