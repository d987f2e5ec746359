import assert from "node:assert/strict";
import { seeded } from "../common/random.ts";
import { sum } from "../common/vectors.ts";
import { ball, box, cylinder, muscle, plane, PliantError, Simulator } from "../mod.ts";
import { buildModel } from "../model/build.ts";
import { assertClose, assertRefused, slider } from "./support.ts";

const material = { youngsModulus: 10, density: 2 };
const single = (shape, rest = {}) => ({ duration: 1, material, parts: { it: { shape } }, ...rest });

Deno.test("shapes are sampled to their true volume and mass", async () => {
  const shapes = [
    [box([0, 0], [0.33, 0.17]), 0.33 * 0.17, 1e-12],
    [box([0, 0, 0], [0.3, 0.2, 0.11]), 0.0066, 1e-12],
    [ball([5, -3], 0.2), Math.PI * 0.04, 0.01],
    [ball([0, 0, 0], 0.2), 4 / 3 * Math.PI * 0.008, 0.02],
    [cylinder([0, 0], [3, 4], 0.1), 1, 1e-12],
    [cylinder([0, 0, 0], [1, 2, 2], 0.3), 3 * Math.PI * 0.09, 0.06],
  ];
  for (const [shape, volume, tolerance] of shapes) {
    const model = await buildModel(single(shape));
    assertClose(sum(model.volume), volume, tolerance, shape.type);
    assertClose(sum(model.inputs.mass), 2 * sum(model.volume), 1e-12);
  }
});

Deno.test("a later part takes the place of an earlier one, and overrides the material", async () => {
  const model = await buildModel({
    duration: 1,
    spacing: 0.1,
    material,
    parts: {
      shell: { shape: box([0, 0], [1, 1]) },
      core: { shape: box([0.2, 0.2], [0.6, 0.6]), material: { youngsModulus: 1 } },
    },
  });
  assert.deepEqual(model.parts.map((part) => part.count), [84, 16]);
  assert.deepEqual([model.inputs.youngsModulus[83], model.inputs.youngsModulus[84]], [10, 1]);
});

Deno.test("channels are named after parts, and may be shared", async () => {
  const pull = muscle([0, 1], 1);
  const at = (x) => box([x, 0], [x + 1, 1]);
  const { channels, parts } = await buildModel({
    duration: 1,
    material,
    parts: {
      a: { shape: at(0), actuator: pull },
      b: { shape: at(1), actuator: [pull, { ...pull, channel: "a" }] },
    },
  });
  assert.deepEqual(channels, ["a", "b[0]"]);
  assert.deepEqual(parts[1].actuators.map(({ channel }) => channels.indexOf(channel)), [1, 0]);
});

Deno.test("a chosen grid and step hold a thrown ball, and are the same in any units", async () => {
  const thrown = (L, T) => ({
    duration: 1.5 * T,
    spacing: 0.025 * L,
    gravity: [0, -10 * L / T ** 2],
    floor: { friction: 0.2 },
    material: { youngsModulus: 2000 * (L / T) ** 2, density: 1 },
    parts: { it: { shape: ball([0, 0.5 * L], 0.1 * L), velocity: [L / T, L / T] } },
  });
  using metres = await Simulator.create(thrown(1, 1), { precision: "f64" });
  using tiny = await Simulator.create(thrown(2 ** -20, 2 ** -10), { precision: "f64" });
  assert.equal(tiny.steps, metres.steps);
  assertClose(metres.dt * metres.steps, 1.5, 1e-12);
  const [a, b] = [(await metres.simulate()).centre("it"), (await tiny.simulate()).centre("it")];
  assertClose(b.map((x) => x * 2 ** 20), a, 1e-6);
  assert(a[0] > 0.5 && a[1] > 0.05, `it must stay above the floor: ${a}`);
});

const part = (changes) => ({ parts: { "left leg": { shape: box([0, 0], [1, 1]), ...changes } } });
const dust = (fields) => ({
  shape: { type: "particles", positions: [[0, 0], [1, 1]], volume: 1, ...fields },
});
const WRONG = [
  [{ parts: {} }, /scene\.parts: wanted from 1 to 1024 parts/],
  [{ gravty: [0, 1] }, /scene: wanted only the fields .*gravity.*got "gravty"/],
  [{ gravity: [0, 0, -1] }, /scene\.gravity: wanted 2 numbers/],
  [{ gravity: [0, NaN] }, /scene\.gravity\[1\]: wanted a finite number; got NaN/],
  [{ duration: undefined }, /scene\.duration: wanted the time/],
  [{ duration: "3" }, /scene\.duration: wanted a finite number; got "3"/],
  [{ steps: 10, dt: 0.001 }, /scene\.duration: .*Leave one of the three out/],
  [{ duration: 1e9 }, /scene\.duration: takes .* steps/],
  [{ version: 3 }, /scene\.version: wanted 1/],
  [{ material: { density: 1 } }, /parts\.it\.material\.youngsModulus: wanted a number above 0/],
  [
    { material: { ...material, poissonRatio: 0.5 } },
    /poissonRatio: wanted a ratio above -1 and below 0.5/,
  ],
  [{ spacing: 1e-5 }, /scene\.spacing: .*10,000,000,000 particles/],
  [{ grid: { dx: 0.1, nodes: [1e4, 1e4] } }, /scene\.grid: has 10,000 × 10,000 nodes/],
  [{ grid: { dx: 0.1, nodes: [8, 8] } }, /scene\.grid: part "it" starts at .* outside the grid/],
  [{ floor: { friction: -1 } }, /floor\.friction: wanted a number that is 0 or more/],
  [{ colliders: [{ shape: plane([0, 0], [0, 0]) }] }, /colliders\[0\]\.shape\.normal: .*not zero/],
  [{ pinned: [box([1, 1], [0, 2])] }, /pinned\[0\]\.max: wanted a corner above min/],
  [{ controller: { type: "pid" } }, /controller\.type: wanted .*"schedule", "sine", "feedback"/],
  [
    { controller: { type: "schedule", parameters: [1] } },
    /controller\.parameters: wanted 0 numbers/,
  ],
  [{ controller: { type: "feedback", parts: ["other"] } }, /controller\.parts: .*made for "other"/],
  [part({ shape: box([0, 0], [1, 0]) }), /parts\["left leg"\]\.shape\.max: wanted a corner above/],
  [part({ actuator: muscle([0, 0], 1) }), /parts\["left leg"\]\.actuator\.fibre: .*not zero/],
  [
    part({ actuator: [muscle([0, 1], "a")] }),
    /\.actuator\[0\]\.strength: wanted a finite number; got "a"/,
  ],
  [part(dust({ mass: [1] })), /shape\.mass: wanted 2 entries, one for each position; got 1/],
  [part(dust({ volume: [1, -1] })), /shape\.volume\[1\]: wanted a number above 0; got -1/],
  [
    { parts: { a: { shape: ball([0, 0], 1) }, b: { shape: ball([0, 0], 2) } } },
    /parts\.a: has no particles/,
  ],
  [{
    parts: JSON.parse(
      '{"__proto__": {}, "a": {"shape": {"type": "ball", "centre": [0, 0], "radius": 1}}}',
    ),
  }, /__proto__/],
];

Deno.test("a wrong scene is refused with the field's path and what was wanted", async () => {
  for (const [changes, message] of WRONG) {
    await assertRefused(() => Simulator.create(single(box([0, 0], [1, 1]), changes)), message);
  }
  for (const scene of [undefined, null, 3, "scene", []]) {
    await assertRefused(() => Simulator.create(scene), /scene: wanted an object/);
  }
});

Deno.test("an unstable step is refused with the largest safe one, which then runs", async () => {
  for (const dim of [2, 3]) {
    const scene = (dt) => slider(dim, { dt, steps: 200, gravity: undefined, damping: 3 });
    const { message } = await Simulator.create(scene(0.1)).catch((error) => error);
    assert.match(message, /scene\.dt: dt = 0\.1 is past the stability limit of part "(body|leg)"/);
    const safe = Number(/largest safe value is ([\d.e-]+);/.exec(message)[1]);
    await assertRefused(() => Simulator.create(scene(safe * 1.02)), /stability limit/);
    using sim = await Simulator.create(scene(safe));
    assert((await sim.simulate()).velocities.every((v) => Math.abs(v) < 0.1));
  }
});

Deno.test("a damaged scene is refused or built, but never crashes or gives NaN", async () => {
  const random = seeded(5);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const junk = [
    0,
    -1,
    1e300,
    -1e300,
    1e-300,
    NaN,
    Infinity,
    null,
    undefined,
    "x",
    [],
    {},
    [1],
    true,
    2.5,
  ];
  const places = (node) =>
    Object.entries(node).flatMap((
      [key, v],
    ) => [[node, key], ...v && typeof v === "object" ? places(v) : []]);
  let built = 0;
  for (let round = 0; round < 1500; round++) {
    const scene = slider(
      pick([2, 3]),
      pick([{}, { grid: undefined, spacing: 0.05 }, { dt: undefined }]),
    );
    const [holder, key] = pick(places(scene));
    holder[key] = structuredClone(pick(junk));
    try {
      const { inputs, volume, dt, grid } = await buildModel(scene);
      const all = [...Object.values(inputs), volume, [dt], grid.origin, grid.nodes];
      assert(all.every((values) => values.every(Number.isFinite)), `${key} = ${holder[key]}`);
      built++;
    } catch (error) {
      assert(error instanceof PliantError, `${key} = ${holder[key]}: ${error.stack}`);
    }
  }
  assert(built > 50 && built < 1000, `${built} were built`);
});
