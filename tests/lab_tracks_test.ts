/** Tracks as trackers and motion capture write them. `tip` goes from (60, 31) to (64, 31). */

import assert from "node:assert/strict";
import { seeded } from "../common/random.ts";
import { pointAt } from "../common/vectors.ts";
import { decodeText } from "../formats/text.ts";
import { openScene, readTracks, Simulator } from "../mod.ts";
import {
  labFile,
  labPath,
  labText,
  resavedTable,
  shortened,
  unlessRefused,
} from "./lab_support.ts";
import { assertClose, assertRefused, F32 } from "./support.ts";
import { damaged, utf8 } from "./tables_support.ts";

const read = (text, options?) => readTracks(utf8(text), "tracks.csv", options);
const rounded = (values) => [...values].map((x) => +x.toFixed(9) + 0);
const plain = ({ dim, markers }) =>
  markers.map((
    { name, times, positions },
  ) => [name.toLowerCase(), dim, rounded(times), rounded(positions)]);

/** What the tip does, in samples so far apart, with lengths in `unit`. */
function tip(name, interval, unit, z, samples = [0, 1, 2, 3, 4]) {
  const positions = samples.flatMap((k) => [60 + k, 31, ...z ? [z] : []].map((x) => x * unit));
  return [name, z ? 3 : 2, rounded(samples.map((k) => k * interval)), rounded(positions)];
}

const FILMED = { frameRate: 25 };
const CASES = [
  ["motive/markers.csv", {}, tip("arm:tip", 0.01, 1e-3, 12), 2],
  ["motive/body.csv", {}, tip("tip", 0.01, 1e-3, 12), 1],
  ["trc/tracks.trc", {}, tip("tip", 0.01, 1e-3, 12), 2],
  ["qualisys-no-headings/tracks.tsv", {}, tip("tip", 0.01, 1e-3, 12), 2],
  [
    "qualisys-zero-gaps/tracks.tsv",
    {},
    tip("tip", 0.01, 1e-3, 12, [0, 1, 2, 3]),
    2,
    /zero.*1 of "tip"/,
  ],
  ["kinovea/one.txt", {}, tip("tip", 0.04, 1), 1],
  ["kinovea/two.txt", {}, tip("tip", 0.04, 1), 2],
  ["kinovea/old.txt", { markers: ["tip"] }, tip("tip", 0.04, 1), 1],
  ["tracker/one.txt", {}, tip("tip", 0.04, 1e-3), 1],
  ["tracker/multi.txt", {}, tip("tip", 0.04, 1e-3), 2],
  ["marker-case/tracks.csv", {}, tip("tip", 0.04, 1), 1],
  ["codepage-names/tracks.csv", {}, tip("指尖", 0.04, 1), 1, /read as gbk/],
  [
    "dlc-likelihood/tracks.csv",
    FILMED,
    ["tip", 2, [0, 0.04, 0.08, 0.12], [300, 200, 301, 202, 302, 204, 303, 206]],
    2,
    /under 0.6.*1 of "tip"/,
  ],
  ["dlc-two-robots/tracks.csv", FILMED, [
    "left:tip",
    2,
    [0, 0.04, 0.08, 0.12, 0.16],
    [100, 101, 102, 103, 104].flatMap((x) => [x, 200]),
  ], 2],
  ["z-up/tracks.csv", { up: "z" }, [
    "rig:tip",
    3,
    [0, 0.01, 0.02, 0.03, 0.04],
    [45, 46, 47, 48, 49].flatMap((x) => [x / 1e3, 0.027, -0.005]),
  ], 1],
];

for (const [name, options, wanted, markers, warning = /^$/] of CASES) {
  Deno.test(`lab: ${name} gives its tracks, however it is saved`, async () => {
    const bytes = labFile(name);
    const first = await readTracks(bytes, name, options);
    assert.deepEqual([plain(first)[0], first.markers.length], [wanted, markers]);
    assert.match(first.warnings?.join() ?? "", warning);
    for (const [form, other] of resavedTable(decodeText(bytes))) {
      assert.deepEqual(plain(await readTracks(other, form, options)), plain(first), form);
    }
  });
}

Deno.test("lab: other layouts of the same programs give the same tracks", async () => {
  const rows = (row) => [0, 1, 2, 3, 4].map((k) => row(k, 60 + k)).join("\n");
  const flat = tip("tip", 0.04, 1);
  const numbered = tip("1", 0.04, 1);
  const captured = (name) => tip(name, 0.01, 1e-3, 12);
  for (
    const [text, wanted, options] of [
      [
        ` \tTrack n°\tSlice n°\tX\tY\tDistance\n${
          rows((k, x) => `${k + 1}\t1\t${k + 1}\t${x}\t31\t-1`)
        }`,
        numbered,
        FILMED,
      ],
      [
        `Nr,TID,PID,x [pixel],y [pixel],t [sec],D2P [pixel]\n${
          rows((k, x) => [k + 1, 1, k + 1, x, 31, k / 25, "NA"])
        }`,
        tip("1", 0.04, 1e-3),
        { lengthUnit: "1 mm" },
      ],
      [
        `Frame\tX1\tY1\tFlag1\nTracks 1 to 1\n${rows((k, x) => `${k}\t${x}\t31\t `)}`,
        numbered,
        FILMED,
      ],
      [
        "LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME\n" +
        "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame\n".repeat(2) +
        `,,,(quality),(micron),(micron),(micron),(sec),\n${
          rows((k, x) => [`ID${k}`, k, 1, 9.5, x, 31, 0, k / 25, k])
        }\nID9,9,,9.5,3,3,0,0,0`,
        tip("1", 0.04, 1e-6),
      ],
      [`t\tx_{tip}\ty_{tip}\n${rows((k, x) => `${k / 25}\t${x}\t31`)}`, flat],
      [
        `"Time";"tip/0/X";"tip/0/Y"\n${
          rows((k, x) => `"0,${String(4 * k).padStart(2, "0")}";"${x}";"31"`)
        }`,
        flat,
        { markers: ["tip"] },
      ],
      [
        `#Kinovea Trajectory data export\n#T X Y\n${
          rows((k, x) => `0:00:00:${String(40 * k).padStart(3, "0")} ${x},00 31,00`)
        }`,
        flat,
        { markers: ["tip"] },
      ],
      [
        `frame_idx,tip.x,tip.y,tip.score\n${rows((k, x) => [k, x, 31, 0.9])}\n5,3,3,0.1`,
        flat,
        FILMED,
      ],
      [`time,tip x,tip y\n${rows((k, x) => [k / 25, x, 31])}\n0.2,0,0`, flat],
      [
        `time,tip x,tip y\n0,60,31\n0.04,61,31\ntime,tip x,tip y\n0.08,62,31\n0.12,63,31\n0.16,64,31`,
        flat,
      ],
      [
        "Devices\n1000\n,,Plate\nFrame,Sub Frame,Fx\n,,N\n1,0,3\n\nTrajectories\n100\n,,rig:tip,,,*7,,\n" +
        `Frame,Sub Frame,X,Y,Z,X,Y,Z\n,,mm,mm,mm,mm,mm,mm\n${
          rows((k, x) => [k + 1, 0, x, 31, 12, 1, 2, 3])
        }\n6,0,,,,,,\n\nJoints\n100\n1,2,3`,
        captured("rig:tip"),
      ],
      [
        `Objects\n100\n,,Global Angle tip:tip\nFrame,Sub Frame,RX,RY,RZ,TX,TY,TZ\n,,rad,rad,rad,mm,mm,mm\n${
          rows((k, x) => [k + 1, 0, 0, 0, 1, x, 31, 12])
        }`,
        captured("tip"),
        { markers: ["tip"] },
      ],
      [
        "NO_OF_FRAMES\t5\nNO_OF_MARKERS\t1\nFREQUENCY\t100\nEVENT\tgo\t2\t0.01\nMARKER_NAMES\ttip\nTRAJECTORY_TYPES\tMeasured\n" +
        rows((k, x) => [k + 1, k / 100, x, 31, 12].join("\t")),
        captured("tip"),
      ],
      [
        "Format Version,1.23,Length Units,Millimeters\n\n,Type,Rigid Body,,,\n,Name,tip,,,\n,ID,1,1,1,1\n" +
        ",,Position,Position,Position,Mean Marker Error\nFrame,Time (Seconds),X,Y,Z,\n" +
        rows((k, x) => [k, k / 100, x, 31, 12, 0.1]),
        captured("tip"),
      ],
      [
        "Format Version,1.25,Export Frame Rate,100,Length Units,Centimeters\n\n,Type,Rigid Body Marker,,,,Marker,,\n,Name,tip,,,,tip,,\n,ID,1,1,1,1,2,2,2\n" +
        `,,Position,Position,Position,Marker Quality,Position,Position,Position\nFrame,Time (Seconds),X,Y,Z,,X,Y,Z\n${
          rows((k, x) => [k, k / 100, 1, 1, 1, 0.5, x / 10, 3.1, 1.2])
        }`,
        captured("tip"),
      ],
    ]
  ) {
    assert.deepEqual(plain(await read(text, options)), [wanted], text);
  }
});

Deno.test("lab: an ambiguous export is refused with the option that settles it", async () => {
  const robots = labText("dlc-two-robots/tracks.csv");
  for (
    const [text, cause, options] of [
      [robots, /"tip" may be any of "left:tip", "right:tip"/, { ...FILMED, markers: ["tip"] }],
      [robots, /minConfidence/, { ...FILMED, minConfidence: 1 }],
      [robots, /option frameRate/],
      [labText("z-up/tracks.csv").replace(/,,mm.*\n/, ""), /Vicon, but its header is incomplete/],
      [
        labText("qualisys-zero-gaps/tracks.tsv").replace("tip Y", "tip Z"),
        /Qualisys, but its header/,
      ],
      ["#Kinovea\n#T X Y\n0 1 2\n40 2 2", /frames or milliseconds.*frameRate or timeUnit/],
      [labText("trc/tracks.trc"), /lengthUnit is "m"/, { lengthUnit: "m" }],
      [labText("trc/tracks.trc").replace("base", ""), /TRC, but its header is incomplete/],
      [
        labText("qualisys-no-headings/tracks.tsv").replaceAll("\t10.000", ""),
        /5 columns do not suit its 2 markers/,
      ],
      [labText("kinovea/one.txt"), /the tracks have no z/, { up: "z" }],
      ["a,b", /options.encoding: wanted an encoding/, { encoding: "klingon" }],
    ]
  ) {
    await assertRefused(() => read(text, options), cause);
  }
  await assertRefused(
    () => readTracks(Uint8Array.of(0x89, 72, 68, 70, 0), "a.h5"),
    /HDF5.*Export CSV/,
  );
});

/** A C3D file of one point, in the numbers of one processor, as reals or as halves of a millimetre. */
function c3d(processor, isReal) {
  const view = new DataView(new ArrayBuffer(3 * 512));
  const little = processor !== 86;
  const word = (at, value) => view.setInt16(at, value, little);
  const real = (at, value) => {
    view.setFloat32(at, processor === 85 ? 4 * value : value, little);
    if (processor === 85) view.setUint32(at, view.getUint32(at) << 16 | view.getUint32(at) >>> 16);
  };
  const bytes = new Uint8Array(view.buffer);
  bytes.set([2, 0x50]);
  Object.entries({ 2: 1, 4: 2, 6: 1, 8: 5, 16: 3 }).forEach(([at, value]) => word(+at, value));
  real(12, isReal ? -1 : 0.5);
  real(20, 100);
  bytes.set([1, 0x50, 1, processor], 512);
  let at = 516;
  for (const [name, text] of [["POINT"], ["LABELS", "tip "], ["UNITS", "mm"]]) {
    const rest = text ? [255, 1, text.length, ...utf8(text), 0] : [0];
    bytes.set([name.length, text ? 1 : 255, ...utf8(name), 0, 0, ...rest], at);
    word(at += 2 + name.length, 2 + rest.length);
    at += 2 + rest.length;
  }
  [0, 1, 2, 3, 4].flatMap((k) => [60 + k, 31, 12, k === 2 ? -1 : 0, 7, 7]).forEach((value, i) =>
    isReal ? real(1024 + 4 * i, value) : word(1024 + 2 * i, 2 * value)
  );
  return bytes;
}

Deno.test("lab: C3D is read for each processor, as reals and as integers, with its gaps", async () => {
  const wanted = tip("tip", 0.01, 1e-3, 12, [0, 1, 3, 4]);
  for (const processor of [84, 85, 86]) {
    for (const isReal of [true, false]) {
      assert.deepEqual(plain(await readTracks(c3d(processor, isReal), "a.c3d")), [wanted]);
    }
  }
  const written = await readTracks(labFile("other-formats/tracks.c3d"), "download");
  assert.deepEqual(plain(written)[0], tip("tip", 0.01, 1e-3, 1, [0, 1, 3, 4]));
  await assertRefused(() => readTracks(c3d(84, true).slice(0, 1100), "a.c3d"), /truncated/);
});

Deno.test("lab: a damaged export is refused or finite, and one that is cut keeps only true samples", async () => {
  const random = seeded(1);
  const files = [...CASES.map(([name, options]) => [name, options]), [
    "other-formats/tracks.c3d",
    {},
  ]];
  for (const [name, options] of files) {
    const bytes = labFile(name);
    const { markers: [whole] } = await readTracks(bytes, name, options);
    for (let round = 0; round < 60; round++) {
      const tracks = await unlessRefused(
        readTracks((round % 2 ? damaged : shortened)(bytes, random), name, options),
      );
      assert(
        !tracks ||
          tracks.markers.every(({ times, positions }) => [...times, ...positions].every(isFinite)),
      );
      // A cut can change the last sample, as nothing marks the end of a row.
      const cut = await unlessRefused(
        readTracks(bytes.slice(0, Math.floor(random() * bytes.length)), name, options),
      );
      const kept = cut?.markers[0].positions.slice(0, -cut.dim) ?? [];
      const isTrue = cut?.dim !== whole.positions.length / whole.times.length ||
        kept.every((x, i) => x === whole.positions[i]);
      assert(isTrue, name);
    }
  }
});

Deno.test("lab: a marker that was never seen is left out, with a warning", async () => {
  const { markers, warnings } = await read("t,a x,a y,b x,b y\n0,1,2,,\n1,2,2,NaN,NaN");
  assert.deepEqual(markers.map(({ name }) => name), ["a"]);
  assert.deepEqual(warnings, ['Markers with no sample are left out: "b".']);
});

Deno.test("lab: a jump draws a warning, and a blow, a stop or a flicker draws none", async () => {
  const warningsOf = async (xs) =>
    (await read(["t,tip x,tip y", ...xs.map((x, k) => [k, x, 5])].join("\n"))).warnings?.join() ??
      "";
  const steady = Array.from({ length: 20 }, (_, k) => 100 + k);
  assert.match(await warningsOf(steady.with(7, 400)), /jumps.*"tip" at time 7/);
  assert.match(await warningsOf(steady.map((x, k) => k > 11 ? x + 90 : x)), /at time 12/);
  const struck = steady.map((_, k) => 100 + 30 * Math.max(k - 10, 0));
  for (
    const xs of [
      steady,
      struck,
      struck.toReversed(),
      steady.map((_, k) => 100 + k * k),
      steady.map((_, k) => 100 + +(k === 5)),
    ]
  ) {
    assert.equal(await warningsOf(xs), "");
  }
});

Deno.test("lab: align turns any lab's frame into the scene's, and up turns an axis upright", async () => {
  const random = seeded(2);
  const home = { a: [0, 0, 0], b: [0.05, 0, 0], c: [0, 0.03, 0.01] };
  const path = (point, k) => point.map((x, axis) => x + k * 0.002 * (axis + 1));
  const turned = (point, angles) =>
    angles.reduce(
      (
        [x, y, z],
        angle,
      ) => [
        z,
        Math.cos(angle) * x - Math.sin(angle) * y,
        Math.sin(angle) * x + Math.cos(angle) * y,
      ],
      point,
    );
  const table = (move) =>
    [
      "t,marker,x,y,z",
      ...[0, 1, 2].flatMap((k) =>
        Object.entries(home).map(([name, point]) => [k, `rig:${name}`, move(path(point, k))])
      ),
    ].join("\n");
  for (
    const angles of [
      [Math.PI, 0, 0],
      ...Array.from({ length: 10 }, () => [0, 0, 0].map(() => 7 * random())),
    ]
  ) {
    const { markers, warnings } = await read(
      table((point) => turned(point, angles).map((x) => x + 3)),
      { align: home },
    );
    assert.equal(warnings, undefined);
    for (const { name, positions } of markers) {
      assertClose(pointAt(positions, 2, 3), path(home[name], 2), 1e-7);
    }
  }
  await assertRefused(
    () => read(table((point) => point.map((x) => 1000 * x)), { align: home }),
    /1000 times their size.*lengthUnit/,
  );
  const { warnings } = await read(table((point) => point), { align: { a: home.a, b: home.b } });
  assert.match(warnings.join(), /three markers that are not in a line/);
  const image = await read("t,a x,a y,b x,b y\n0,5,5,5,3\n1,5,6,5,3", {
    align: { a: [0, 0], b: [2, 0] },
  });
  assertClose(image.markers[0].positions, [0, 0, -1, 0], 1e-9);
  for (const up of ["x", "y", "z", "-x", "-y", "-z"]) {
    const point = ["x", "y", "z"].map((axis) => up === axis ? 1 : up === `-${axis}` ? -1 : 0);
    assert.deepEqual(plain(await read(`t,a x,a y,a z\n0,${point}`, { up }))[0][3], [0, 1, 0]);
  }
});

Deno.test("lab: a scene file reads Vicon's export with z up, and is told how if it does not say", async () => {
  const path = labPath("z-up/scene.jsonc");
  for (
    const [options, cause] of [[{ up: "z" }], [{ align: true, up: "z" }], [
      {},
      /the scene is 2D. Give the option up/,
    ]]
  ) {
    const { scene, problem } = await openScene(path, {
      set: { "optimize.minimize.options": options },
    });
    using sim = await Simulator.create(scene, F32);
    const run = await sim.simulate();
    if (cause) await assertRefused(() => problem.minimize.value(run), cause);
    else assertClose(problem.minimize.value(run), (1 + 4 + 9 + 16) / 5 * 1e-6, 0.1);
  }
});
