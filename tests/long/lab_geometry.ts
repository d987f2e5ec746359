/** Geometry as CAD programs and meshers write it. two-blocks/ is 30 × 15 × 10 mm, cut at x = 20. */

import assert from "node:assert/strict";
import { join } from "node:path";
import { strToU8, zipSync, zlibSync } from "npm:fflate@0.8.4";
import { seeded } from "../../common/random.ts";
import { extent, minus } from "../../common/vectors.ts";
import { mendedMesh } from "../../geometry/meshes.ts";
import { openScene, readBodies, readMesh, Simulator } from "../../mod.ts";
import {
  binaryStl,
  cuboid,
  insideOut,
  meshOf,
  sampled,
  torus,
  trianglesOf,
} from "../geometry_samples.ts";
import { labFile, labPath, labText, resaved, shortened, unlessRefused } from "../lab_support.ts";
import { assertClose, assertRefused, F32 } from "../support.ts";
import { damaged, utf8 } from "../tables_support.ts";

/** The volume that a mesh encloses once it is mended, and the warnings of that. */
function measured(mesh) {
  const warnings = [];
  return { volume: mendedMesh(mesh, [], (text) => warnings.push(text)).volume, warnings };
}

const BLOCKS = [...Deno.readDirSync(labPath("two-blocks"))].map(({ name }) => `two-blocks/${name}`)
  .sort();
const isInMetres = (name) => /(step|3mf)$/.test(name);
const readInMm = (bytes, name, more?) =>
  readMesh(bytes, name, { scale: isInMetres(name) ? 1000 : 1, ...more });

Deno.test("lab: every format of the two blocks gives their volume, whatever the file is called", async () => {
  for (
    const name of [
      ...BLOCKS,
      "other-formats/tip.vtk",
      "other-formats/tip.msh",
      "ply-bare-note/tip.ply",
      "ply-extra-numbers/tip.ply",
    ]
  ) {
    const bytes = labFile(name);
    const scale = isInMetres(name) ? 1000 : 1;
    const mesh = await readMesh(bytes, "download", { scale });
    assertClose(measured(mesh).volume, 4500, 1e-9, name);
    assert.deepEqual(measured(mesh).warnings, [], name);
    if (/binary|zlib|raw|base64|3mf|ply/.test(name)) continue;
    for (const [form, other] of resaved(labText(name))) {
      assert.deepEqual(await readMesh(other, name, { scale }), mesh, `${name}, ${form}`);
    }
  }
});

Deno.test("lab: each body of a file is a shape, by its name or its number", async () => {
  for (
    const [name, names] of [
      ["4.1.msh", ["soft", "hard"]],
      ["2.2-binary.msh", ["soft", "hard"]],
      ["1.0.msh", ["group 1", "group 2"]],
      ["blocks.3mf", ["soft", "hard"]],
      ["blocks.step", ["body 1", "body 2"]],
    ]
  ) {
    const bytes = labFile(`two-blocks/${name}`);
    const bodies = await readBodies(bytes, name, { scale: isInMetres(name) ? 1000 : 1 });
    assert.deepEqual(Object.keys(bodies), names);
    assertClose(Object.values(bodies).map((mesh) => measured(mesh).volume), [3000, 1500], 1e-9);
    for (const body of [names[1], 2]) {
      assert.deepEqual(await readInMm(bytes, name, { body }), bodies[names[1]]);
    }
    await assertRefused(
      () => readMesh(bytes, name, { body: "lid" }),
      new RegExp(`no body "lid", only "${names[0]}"`),
    );
  }
});

Deno.test("lab: cells of every shape are read, whichever way round they are", async () => {
  const cube = "0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 1 1 1 0 1 1 0.5 0.5 2";
  for (
    const [cells, volume] of [
      [{ 12: "0 1 2 3 4 5 6 7", 14: "4 5 6 7 8", 5: "0 1 2" }, 4 / 3],
      [{ 11: "4 5 7 6 0 1 3 2" }, 1],
      [{ 13: "0 1 3 4 5 7" }, 0.5],
      [{ 12: "0 1 3 3 4 5 7 7" }, 0.5],
      [{ 6: "0 1 3 4 0 1" }, 1 / 6],
    ]
  ) {
    const lists = Object.values(cells).map((list) => `${list.split(" ").length} ${list}`);
    const text =
      `# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nFIELD f 1\nTIME 1 1 double\n0\nPOINTS 9 float\n${cube}\n` +
      `METADATA\nINFORMATION 0\n\nCELLS ${lists.length} ${lists.join(" ").split(" ").length}\n${
        lists.join("\n")
      }\nCELL_TYPES ${lists.length}\n${Object.keys(cells).join("\n")}\nPOINT_DATA 9\n`;
    assertClose(measured(await readMesh(utf8(text), "a.vtk")).volume, volume, 1e-9, text);
  }
});

/** A 3MF archive whose object 1 is a tetrahedron of volume 1/6. */
function threeMf(unit, more, build) {
  const mesh =
    `<mesh><vertices>${
      ["000", "100", "010", "001"].map(([x, y, z]) => `<vertex x="${x}" y="${y}" z="${z}"/>`).join(
        "",
      )
    }</vertices>` +
    `<triangles>${
      ["021", "013", "032", "123"].map(([a, b, c]) => `<triangle v1="${a}" v2="${b}" v3="${c}"/>`)
        .join("")
    }</triangles></mesh>`;
  return zipSync({
    "3D/Objects/one.model": strToU8(
      `<model><resources><object id="1">${mesh}</object></resources><build/></model>`,
    ),
    "3D/3dmodel.model": strToU8(
      `<model unit="${unit}"><resources>${more}</resources><build>${build}</build></model>`,
    ),
  });
}

Deno.test("lab: 3MF's units, components and transforms are applied, and endless ones refused", async () => {
  const use = (transform) =>
    `<component p:path="/3D/Objects/one.model" objectid="1" transform="${transform}"/>`;
  const pair = `<object id="2" name="toe"><components>${use("2 0 0 0 1 0 0 0 1 1 0 0")}${
    use("-1 0 0 0 1 0 0 0 1 0 0 0")
  }</components></object>`;
  const bytes = threeMf("inch", pair, '<item objectid="2" transform="0 1 0 -1 0 0 0 0 1 0 0 5"/>');
  const bodies = await readBodies(bytes, "a.3mf", { scale: 1 / 0.0254 });
  assert.deepEqual(Object.keys(bodies), ["toe", "toe (2)"]);
  const { min, max } = extent(bodies.toe.vertices, 3);
  assertClose([...min, ...max], [-1, 1, 5, 0, 3, 6], 1e-12);
  assert.deepEqual(measured(bodies["toe (2)"]).warnings, []);
  const loop = '<object id="2"><components><component objectid="2"/></components></object>';
  await assertRefused(
    () => readMesh(threeMf("inch", loop, '<item objectid="2"/>'), "a.3mf"),
    /inside themselves/,
  );
  await assertRefused(() => readMesh(threeMf("league", pair, ""), "a.3mf"), /unit "league"/);
});

Deno.test("lab: inner walls and inserts are material, and hollows stay hollow", async () => {
  for (
    const [name, warning] of [["inner-wall/bar.obj", /walls inside it, of 4 faces/], [
      "filled-cavity/assembly.obj",
      /^$/,
    ]]
  ) {
    const { volumes, warnings } = await sampled({
      it: { shape: await readMesh(labFile(name), name) },
    });
    assertClose(volumes, 4000, 1e-3, name);
    assert.match(warnings.join(), warning);
  }
  const random = seeded(1);
  const cube = (x, y = 0) => cuboid([x, y, 0], [x + 1, y + 1, 1]);
  const key = (face) => String(face.map(String).sort());
  for (let round = 0; round < 20; round++) {
    // Rooms in a row and in a column, with one wall between each two, and every face either way round.
    const rooms = [cube(0), cube(1), cube(2), cube(0, 1), cube(1, 1)].slice(0, 2 + round % 4);
    const faces = [...new Map(rooms.flat().map((face) => [key(face), face])).values()];
    const { volume } = measured(
      meshOf(faces.map((face) => random() < 0.3 ? face.toReversed() : face)),
    );
    assertClose(volume, rooms.length, 1e-9, `round ${round}`);
  }
  const block = cuboid([-2, -2, -2], [2, 2, 2]);
  const remeshed = [...block, ...insideOut(torus(1, 0.4, 24)), ...torus(1, 0.4, 19)];
  assertClose(measured(meshOf(remeshed)).volume, 64, 2e-3);
  const core = trianglesOf(cuboid([0, 0, 0], [1, 1, 1]));
  const twoHollows = [
    ...block,
    ...insideOut(core),
    ...core,
    ...insideOut(cuboid([-1.5, 0, 0], [-1, 1, 1])),
  ];
  assertClose(measured(meshOf(twoHollows)).volume, 63.5, 1e-9);
});

Deno.test("lab: a sealed hollow is a shape of its own, less what lies in it", async () => {
  const hollows = [cuboid([5, 1, 1], [8, 4, 4]), cuboid([1, 1, 1], [3, 3, 3])].flatMap(insideOut);
  const bytes = binaryStl([
    ...cuboid([0, 0, 0], [9, 5, 5]),
    ...hollows,
    ...cuboid([6, 2, 2], [7, 3, 3]),
  ]);
  for (const [hollow, volume] of [[1, 8], [2, 26], [true, 34]]) {
    const found = measured(await readMesh(bytes, "a.stl", { hollow }));
    assertClose(found.volume, volume, 1e-12);
    assert.deepEqual(found.warnings, []);
  }
  await assertRefused(
    () => readMesh(bytes, "a.stl", { hollow: 3 }),
    /no hollow 3, as it has only 2/,
  );
  await assertRefused(
    () => readMesh(labFile("inner-wall/bar.obj"), "a.obj", { hollow: true }),
    /no sealed hollow/,
  );
});

Deno.test("lab: a scene file makes parts of an assembly's bodies, and a cavity of a hollow", async () => {
  const folder = await Deno.makeTempDir();
  const open = async (fields) => {
    const base = {
      solver: "fem",
      steps: 1,
      spacing: 0.0025,
      material: { youngsModulus: 1e5, density: 1000 },
    };
    await Deno.writeTextFile(join(folder, "scene.json"), JSON.stringify({ ...base, ...fields }));
    return (await openScene(join(folder, "scene.json"))).scene;
  };
  try {
    const bodies = { hard: { name: "nail", material: { youngsModulus: "2 MPa" } } };
    for (const [name, unit] of [["blocks.3mf"], ["blocks.3mf", "mm"], ["4.1.msh", "mm"]]) {
      using sim = await Simulator.create(
        await open({ assembly: { file: labPath(`two-blocks/${name}`), unit, bodies } }),
        F32,
      );
      assert.deepEqual(sim.parts.map(({ name, count }) => [name, count]), [["soft", 192], [
        "nail",
        96,
      ]]);
      assert.equal(sim.inputs().youngsModulus.at(-1), 2e6);
    }
    const assembly = { file: labPath("two-blocks/4.1.msh"), bodies };
    await assertRefused(() => open({ assembly }), /would be 20 metres long.*"unit": "mm"/);
    await assertRefused(
      () => open({ assembly: { ...assembly, unit: "mm", bodies: { hart: {} } } }),
      /line 1: scene.assembly.bodies.hart.*Did you mean "hard"/,
    );

    const file = labPath("other-formats/hollow.step");
    const air = { shape: { file, hollow: true }, actuator: { type: "pneumatic", pressure: 1000 } };
    const scene = await open({ spacing: 0.001, parts: { rubber: { shape: { file } }, air } });
    const { min, max } = extent(scene.parts.rubber.shape.vertices, 3);
    assertClose(minus(max, min), [0.03, 0.016, 0.016], 2e-3);
    using sim = await Simulator.create(scene, F32);
    assertClose(sim.model.mesh.cavities[0].volume, 4 / 3 * Math.PI * 0.005 ** 3, 0.03);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});

Deno.test("lab: a format that is not read is named, and a file that is too large is refused", async () => {
  const blocks = new Uint8Array(Uint32Array.of(1, 2e9, 2e9, 20).buffer).toBase64();
  const bomb = labText("two-blocks/zlib.vtu").replace(
    /(Name="offsets"[^>]*>)[^<]*/,
    `$1${blocks}${zlibSync(new Uint8Array(9)).toBase64()}`,
  );
  for (
    const [name, bytes, cause] of [
      [
        "a.SLDPRT",
        Uint8Array.of(0xd0, 0xcf, 0, 1),
        /a SolidWorks file, which is not read. Save it as STEP/,
      ],
      ["a.FCStd", zipSync({ a: utf8("a") }), /FreeCAD.*Export it as STEP/],
      ["a.inp", utf8("*NODE\n"), /Convert it to VTU/],
      [
        "a.vtk",
        utf8("# vtk DataFile Version 2.0\nt\nASCII\nDATASET STRUCTURED_POINTS\n"),
        /"structured_points", which is not read/,
      ],
      [
        "a.vtu",
        utf8(labText("two-blocks/zlib.vtu").replace("ZLib", "LZ4")),
        /vtkLZ4.*Export it with ZLib/,
      ],
      ["a.vtu", utf8(bomb), /unpacks to over 300 MB/],
      [
        "a.vtk",
        utf8(labText("other-formats/tip.vtk").replace("CELLS 1", "CELLS 9000000")),
        /9,000,000 cells, and the limit is 2,000,000/,
      ],
      [
        "a.msh",
        utf8(labText("other-formats/tip.msh").replace("\n4\n", "\n4000000000\n")),
        /line 10/,
      ],
      [
        "a.step",
        utf8(labText("other-formats/hollow.step").replace("#20 =", "#99920 =")),
        /refers to #20, which it lacks/,
      ],
    ]
  ) {
    await assertRefused(() => readMesh(bytes, name), cause);
  }
});

Deno.test("lab: a damaged mesh is refused or finite, and one that lost bytes is refused or right", async () => {
  const random = seeded(2);
  for (const name of BLOCKS) {
    const bytes = labFile(name);
    for (let round = 0; round < (name.endsWith("step") ? 6 : 60); round++) {
      const changed = await unlessRefused(readInMm(damaged(bytes, random), name));
      assert(!changed || changed.vertices.every(isFinite), name);
      // These carry checksums, so no change at all can pass.
      if (changed && /zlib|3mf/.test(name)) assertClose(measured(changed).volume, 4500, 1e-9, name);
      const cut = await unlessRefused(readInMm(shortened(bytes, random), name));
      if (cut) assertClose(measured(cut).volume, 4500, 1e-9, `${name}, round ${round}`);
    }
  }
});
