import assert from "node:assert/strict";
import { seeded } from "../common/random.ts";
import { csvOf, observationsOf } from "../formats/export/observations.ts";
import {
  box,
  friction,
  muscle,
  optimize,
  PliantError,
  readTracks,
  Simulator,
  stiffness,
  trackError,
} from "../mod.ts";
import { assertClose, assertRefused, F32, F64 } from "./support.ts";
import { damaged, savedForms, utf8 } from "./tables_support.ts";

const read = (text, options?) => readTracks(utf8(text), "tracks.csv", options);
const plain = ({ markers }) =>
  markers.map((
    { name, times, positions },
  ) => [name, ...[times, positions].map((values) => [...values].map((x) => +x.toFixed(9) + 0))]);

const WANTED = [["tip", [0, 0.25], [1e-3, 2e-3, 1.5e-3, -2e-3]], ["toe", [0.1], [3e-3, 4e-3]]];
const LONG = savedForms([
  ["Time (s)", "Marker", "X (mm)", "Y (µm)"],
  [0.3, "tip", "", ""],
  [0.25, "tip", 1.5, -2000],
  [0.1, "toe", 3, 4000],
  [0.2, "toe", "NaN", 1],
  [0, "tip", 1, 2000],
]);
const WIDE = savedForms([
  ["Time (ms)", "tip x (mm)", "tip.y (mm)", "toe_x (cm)", "toe_y (cm)"],
  [0, 1, 2, "", ""],
  [100, "nan", "nan", 0.3, 0.4],
  [250, 1.5, -2, "", ""],
]);

Deno.test("tracks are the same however they were saved", async () => {
  for (const { clean, forms } of [LONG, WIDE]) {
    assert.deepEqual(plain(await readTracks(clean, "clean")), WANTED);
    for (const [name, bytes] of forms) {
      const tracks = await readTracks(bytes, name, { markers: ["tip", "toe"] });
      assert.deepEqual(plain(tracks), WANTED, name);
    }
  }
});

Deno.test("tracks are read from the usual layouts, with options for what they omit", async () => {
  const body = "\n0,1,2,,\n10,,,3,4\n25,1.5,-2,,";
  const counted = { lengthUnit: "mm", frameRate: 100 };
  for (
    const [text, options] of [
      [`Frame,tipX,tipY,toeX,toeY${body}`, counted],
      [`frame,x_tip,y_tip,x_toe,y_toe${body}`, counted],
      [`t,tip.position.x,tip.position.y,toe:x,toe:y${body}`, {
        lengthUnit: "mm",
        timeUnit: "10 ms",
      }],
      [`scorer,a,a,a,a\nbodyparts,tip,tip,toe,toe\ncoords,x,y,x,y${body}`, counted],
      ["tip,,,toe\nt,x,y,t,x,y\n0,1,2,0.1,3,4\n0.25,1.5,-2", { lengthUnit: "mm" }],
      ["tip_t,tip_x_mm,tip_y_mm,toe_t,toe_x_mm,toe_y_mm\n0.25,1.5,-2,0.1,3,4\n0,1,2"],
      ["t,name,x,y,z,x error\n0,tip,.001,.002\n.25,tip,.0015,-.002\n.1,toe,.003,.004"],
      [
        "t,id,x (px),y (px)\n1,tip,0,0\n2,tip,12,16\n2.25,tip,13,24\n2.1,toe,16,12\n4,toe,0,0",
        { lengthUnit: "0.5 mm", origin: [10, 20], yDown: true, start: 2, end: 3 },
      ],
    ]
  ) {
    assert.deepEqual(plain(await read(text, options)), WANTED, text);
  }
  const one = await read("time,x,y,z\n1,2,3,4", { markers: ["tip"] });
  assert.deepEqual([one.dim, plain(one)], [3, [["tip", [1], [2, 3, 4]]]]);
});

Deno.test("ambiguous tracks are refused with their cure", async () => {
  for (
    const [text, cause, options] of [
      ["frame,a x,a y\n1,2,3", /option frameRate/],
      ["time,a x (px),a y (px)\n1,2,3", /"px".*option lengthUnit/],
      ["time,a x (mm),a y\n1,2,3", /"a y" has no unit/],
      ["time,x,y\n1,2,3", /which marker.*option markers/],
      ["time,a x,a y\n1,2,3", /no marker "b". The table has "a"/, { markers: ["b"] }],
      ["time,a x,a y\n1,2,3", /no row has a time and a whole position/, { start: 2 }],
      ["time,t,a x,a y\n1,1,2,3", /may be in any of/],
      ["time,a x,a_x,a y\n1,2,2,3", /the x of "a" may be in any of/],
      ["time,a x,a z\n1,2,3", /has no y/],
      ["time,a x,a y,a z,b x,b y\n1,2,3,4,5,6", /"b" has no z/],
      ["when,a x,a y\n1,2,3", /found no times/],
      ["time,a x,a y\n1,2,3\n,2,3", /line 3: a position has no time/],
      ["time,a,b\n1,2,3", /found no positions/],
    ]
  ) {
    await assertRefused(() => read(text, options), cause);
  }
});

Deno.test("damaged tracks are refused, or hold finite numbers", async () => {
  const random = seeded(2);
  const forms = [...LONG.forms, ...WIDE.forms];
  for (let i = 0; i < 500; i++) {
    const [name, bytes] = forms[i % forms.length];
    const tracks = await readTracks(damaged(bytes, random), name).catch((error) => error);
    if (tracks instanceof PliantError) continue;
    assert.ifError(tracks.stack);
    for (const { times, positions } of tracks.markers) {
      assert(
        positions.length === tracks.dim * times.length && [...times, ...positions].every(isFinite),
      );
    }
  }
});

const SILICONE = 45.5e3;
const FRICTION = 0.5;

/** A silicone foot, 30 mm × `size` long, that slides to a stop while its mast sways. */
function sledge(size, youngsModulus = SILICONE, friction = FRICTION) {
  const at = (x, y) => [x * size / 1e3, y * size / 1e3];
  const velocity = [0.4, 0];
  return {
    duration: 0.1 * size,
    dt: 1e-4 * size,
    spacing: 2.5e-3 * size,
    gravity: [0, -9.81 / size],
    floor: { friction },
    material: { youngsModulus, density: 1070, poissonRatio: 0.4 },
    parts: {
      foot: { shape: box(at(0, 0), at(30, 10)), velocity },
      mast: { shape: box(at(10, 10), at(20, 35)), velocity },
    },
    markers: { tip: at(15, 34), toe: at(28, 5), heel: at(2, 5) },
  };
}

/** Each marker at its own times, with noise of up to 0.1 mm × `size` and 15% of samples lost. */
async function filmed(size) {
  using sim = await Simulator.create(sledge(size), { ...F32, threads: 1 });
  const run = await sim.simulate();
  const random = seeded(1);
  const rows = sim.markers.flatMap((name) =>
    Array.from({ length: 24 }, () => {
      const time = run.duration * random();
      const seen = run.centre(name, time).map((x) => 1e3 * x + 0.1 * size * (2 * random() - 1));
      return [time, name, random() < 0.15 ? ["", ""] : seen];
    })
  );
  return read(["time (s),marker,x (mm),y (mm)", ...rows].join("\n"));
}

Deno.test("noisy tracks give back modulus and friction from a factor of two, at any size", async () => {
  for (const [size, stiffer, rougher] of [[1, 2, 2], [1, 0.5, 0.5], [0.3, 2, 0.5], [30, 0.5, 2]]) {
    const guess = sledge(size, SILICONE * stiffer, FRICTION * rougher);
    using sim = await Simulator.create(guess, { ...F32, threads: 1 });
    const { inputs } = await optimize(sim, {
      vary: [stiffness({ per: "all", range: [0.4, 2.5] }), friction()],
      minimize: trackError(await filmed(size)),
      iterations: 20,
    });
    assertClose(inputs.youngsModulus[0], SILICONE, 0.05, `modulus at size ${size}`);
    assertClose(inputs.friction[0], FRICTION, 0.05, `friction at size ${size}`);
  }
});

Deno.test("trackError is the mean squared distance, with an exact gradient", async () => {
  using sim = await Simulator.create({ ...sledge(1), duration: 0.01 }, { ...F64, threads: 1 });
  const run = await sim.simulate();
  const [x, y] = run.centre("tip", 0.00525);
  const term = trackError({
    dim: 2,
    markers: [
      { name: "tip", times: [0.00525], positions: [x + 0.003, y - 0.004] },
      { name: "foot", times: [0.01000001], positions: run.centre("foot") },
    ],
  });
  assertClose(term.value(run), 0.005 ** 2 / 2, 1e-9);
  using memo = await sim.run({ friction: [0.3] });
  const [exact, differenced] = [
    await memo.gradient(term),
    await memo.gradient((o) => term.value(o)),
  ];
  assertClose(exact.youngsModulus, differenced.youngsModulus, 1e-6);
  assertClose(exact.friction, differenced.friction, 1e-6);

  for (
    const [text, cause] of [
      ["t,top x,top y\n0,0,0", /no part or marker named "top".*"tip"/],
      ["t,tip x,tip y\n0.5,0,0", /goes on to time 0.5, but the run ends at 0.01/],
      ["t,tip x,tip y\n-1,0,0", /before the run/],
      ["t,tip x,tip y\n0,15,34", /option lengthUnit/],
      ["t,tip x,tip y,tip z\n0,0,0,0", /the scene is 2D/],
    ]
  ) {
    await assertRefused(async () => trackError(await read(text)).value(run), cause);
  }
  const markers = [{ name: "tip", times: [0], positions: [0, NaN] }];
  await assertRefused(() => trackError({ dim: 2, markers }), /positions\[1\]: wanted a finite/);
});

Deno.test("exported observations read back as tracks, whatever the names", async () => {
  const names = [
    "__proto__",
    "=1+1",
    "</script>",
    'a,"b";c',
    "x",
    "t",
    "1",
    "left centre",
    "é (2)",
  ];
  using sim = await Simulator.create({
    duration: 0.01,
    spacing: 0.05,
    gravity: [0, -1, 0.5],
    material: { youngsModulus: 10, density: 1 },
    parts: { y: { shape: box([0, 0, 0], [0.2, 0.2, 0.2]), actuator: muscle([0, 1, 0], 1) } },
    markers: Object.fromEntries(names.slice(1).map((name, i) => [name, [i / 50, 0.1, 0.1]])),
  }, { ...F64, threads: 1 });
  const run = await sim.simulate();
  const observations = observationsOf(sim, run);
  const tracks = await readTracks(csvOf(observations), "observations.csv");
  assert.deepEqual(tracks.markers.map(({ name }) => name), observations.names);
  assert(trackError(tracks).value(run) < 1e-20);
  const long = await read(`time,marker,x,y\n0,${names[0]},1,2\n0,'${names[1]},1,2`);
  assert.deepEqual(long.markers.map(({ name }) => name), names.slice(0, 2));
});
