import assert from "node:assert/strict";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { decode } from "npm:fast-png@8.0.0";
import { box, Simulator } from "../../mod.ts";
import { valueColouring } from "../../picture/colourings.ts";
import { filmOf } from "../../picture/film.ts";
import { panelsOf } from "../../report/lines.ts";
import { renderReport } from "../../report/page.ts";
import type { Section } from "../../report/types.ts";
import type { Collider } from "../../scene/types.ts";
import type { Recording } from "../../simulator/recording.ts";
import { browserTest, openReport, type Page } from "../browser.ts";
import { assertClose } from "../support.ts";

const plane = (point: number[], normal: number[]): Collider => ({
  shape: { type: "plane", point, normal },
});

/** A block of side 0.2 that slides along x at unit speed. Its upper half is driven by 2t. */
function slider(dim: number, frames = 11): Recording {
  const count = 4 ** dim;
  const lattice = Array.from({ length: count }, (_, i) => {
    const [x, y, z] = [i % 4, Math.floor(4 * i / count), (i >> 2) % 4];
    return [x, y, z].slice(0, dim).map((cell) => 0.025 + 0.05 * cell);
  });
  return {
    dim,
    spacing: 0.05,
    parts: ["passive", "driven"].map((name, i) => ({
      name,
      start: i * count / 2,
      count: count / 2,
    })),
    colliders: [plane([0, 0, 0].slice(0, dim), [0, 1, 0].slice(0, dim))],
    frames: Array.from({ length: frames }, (_, frame) => ({
      time: frame / 10,
      positions: Float64Array.from(lattice.flatMap(([x, ...rest]) => [x + frame / 10, ...rest])),
      actuation: Float64Array.of(0, frame / 5),
    })),
  };
}

function animation(...recordings: Recording[]) {
  const clips = recordings.map((recording) => ({ name: "run", recording }));
  return { type: "animation", title: "Motion", clips } as const;
}

const render = (...sections: Section[]) => renderReport({ title: "Report", sections });

/** How far the first canvas's pixels of a colour reach along x in the scene, and how many they are. */
function painted(
  page: Page,
  test: string,
): Promise<{ left: number; right: number; pixels: number }> {
  return page.evaluate(`(() => {
    const { viewer } = document.querySelector(".viewer");
    viewer.draw();
    const canvas = document.querySelector(".stage > canvas");
    const { width, height } = canvas;
    const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
    const camera = viewer.cameraOf(0);
    let [left, right, pixels] = [Infinity, -Infinity, 0];
    for (let i = 0; i < width * height; i++) {
      const [r, g, b, a] = data.subarray(4 * i, 4 * i + 4);
      if (a < 255 || !(${test})) continue;
      const x = (i % width + 0.5 - camera.x) / camera.scale;
      [left, right, pixels] = [Math.min(left, x), Math.max(right, x), pixels + 1];
    }
    return { left, right, pixels };
  })()`);
}

const GREY = "r === 179 && g === 182 && b === 189";
const RED = "r > 100 && r > 3 * g && r > 2 * b";

function near(actual: number, expected: number, tolerance: number) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not near ${expected}`);
}

Deno.test("a malformed report is refused, with the section and the cause", async () => {
  const spoilt = slider(2);
  spoilt.frames[3].positions[5] = NaN;
  const map = (positions: number[], values: number[], log = false) => (
    { type: "map", label: "E", log, panels: [{ name: "arm", positions, values }] }
  );
  const series = [{ name: "loss", x: [1], y: [1, 2] }];
  const cases: [object, RegExp][] = [
    [animation(), /at least one clip/],
    [animation(slider(2, 0)), /clip "run": the recording has no frames/],
    [animation(spoilt), /frames\[3\]\.positions\[5\] must be finite, not NaN/],
    [animation({ ...slider(2), dim: 3 }), /positions must have 48 numbers, not 32/],
    [animation({ ...slider(2), spacing: 0 }), /spacing must be a positive number/],
    [animation({ ...slider(2), mass: Float64Array.of(1) }), /mass must have 16 numbers/],
    [animation(slider(2), slider(3)), /it is 3D, but the first clip is 2D/],
    [{ ...animation(), clips: [{ name: "a", recording: slider(3), target: [1, 2] }] }, /target/],
    [map([0, 0, 1], [1, 2]), /2 or 3 numbers for each of 2 values, not 3/],
    [map([0, 0], [0], true), /values\[0\] is 0, which has no logarithm/],
    [{ type: "lines", xLabel: "", panels: [{ yLabel: "", series }] }, /"loss": x must have 2/],
    [{ type: "table", columns: ["a", "b"], rows: [[1]] }, /rows\[0\] must have 2 cells, not 1/],
    [{ ...animation(slider(3)), cut: "w" }, /cut: wanted/],
    [{ ...animation(slider(2)), units: { length: "kg" } }, /a unit of length/],
    [{ type: "pie" }, /type must be .* not "pie"/],
  ];
  for (const [section, cause] of cases) {
    await assert.rejects(render({ ...section, title: "Bad" } as Section), {
      name: "PliantError",
      message: new RegExp(`section "Bad": .*${cause.source}`),
    });
  }
});

Deno.test("clips share a view that holds the motion and the target", () => {
  const { view: { min, max } } = filmOf([
    { name: "short", recording: slider(2, 3), target: [-1, 0.9] },
    { name: "long", recording: slider(2, 5) },
  ]);
  assert.ok(min[0] < -1 && max[0] > 0.6 && min[1] < 0 && max[1] > 0.9);
});

Deno.test("the report of a run of 30,000 elements is under 8 MB, with all its frames", async () => {
  using sim = await Simulator.create({
    solver: "fem",
    duration: 0.03,
    spacing: 0.001,
    contact: false,
    gravity: [0, -60, 0],
    material: { youngsModulus: 5e4, density: 1000 },
    parts: { sheet: { shape: box([0, 0, 0], [0.1, 0.003, 0.1]) } },
    pinned: [box([-1, -1, -1], [0.02, 1, 0.05])],
  }, { backend: "cpu" });
  assert.equal(sim.volumes.length, 30_000);
  const panels = [{ yLabel: "", series: [{ name: "", y: [1, 2] }] }];
  const html = await render(animation(await sim.record({}, 41)), {
    type: "lines",
    title: "",
    xLabel: "",
    panels,
  });
  assert.ok(html.length < 8e6, `${html.length} bytes`);
  assert.doesNotMatch(html, /To keep the page small/);
});

Deno.test("a log axis leaves gaps at zeros, and a series keeps its colour", () => {
  const series = [{ name: "a", y: [1, 0, NaN, 2] }, { name: "b", y: [0, 0] }];
  const [first, second] = panelsOf({
    xLabel: "x",
    panels: [{ yLabel: "y", log: true, series }, { yLabel: "y", log: true, series: [series[1]] }],
  }).map(({ figure }) => figure);
  const [a, b, bAgain] = [...first.data, ...second.data] as { y: unknown; line: unknown }[];
  assert.deepEqual([first.layout.yaxis!.type, a.y], ["log", [1, null, null, 2]]);
  assert.deepEqual([second.layout.yaxis!.type, bAgain.y], ["linear", [0, 0]]);
  assert.deepEqual(b.line, bAgain.line);
  assert.notDeepEqual(a.line, b.line);
});

Deno.test("a scale is centred on a uniform value", () => {
  assert.deepEqual(valueColouring([3, 3], "E", { symbol: "", size: 1 }, true).ticks, [
    "1.5",
    "3",
    "6",
  ]);
});

browserTest("a 2D page, without WebGL", async (t) => {
  const hostile = `</script><!--<b>bold</b> <a href="x.html">link</a> &amp; <img src=x.png> $&`;
  const words = { title: hostile, text: hostile };
  const recording = slider(2);
  recording.parts[0].name = hostile;
  const { positions } = recording.frames[0];
  const series = [{ name: hostile, y: [1, 0, 0.1] }];
  const html = await renderReport({
    ...words,
    sections: [
      {
        ...words,
        type: "animation",
        clips: [{ name: hostile, recording, target: [1, 0.3] }, {
          name: hostile,
          recording: slider(2, 3),
        }],
      },
      {
        ...words,
        type: "map",
        label: hostile,
        panels: [{ name: hostile, positions, values: positions.slice(16) }],
      },
      {
        ...words,
        type: "lines",
        xLabel: hostile,
        panels: [{ name: hostile, yLabel: hostile, log: true, series }],
      },
      { ...words, type: "table", columns: [hostile, "n"], rows: [[hostile, 1234.56]] },
    ],
  });
  await using visit = await openReport({ html }, { flags: ["--disable-3d-apis"] });
  const { page } = visit;

  const time = page.getByRole("slider");

  await t.step(
    "scrubbing moves and colours the robot, and a shorter clip holds its last pose",
    async () => {
      assert.equal(await page.textContent("output"), "t = 1.0");
      near((await painted(page, RED)).left, 1, 0.02);
      assert.equal(
        await page.evaluate(`document.querySelector(".viewer").viewer.shownIn(1).pose.time`),
        0.2,
      );
      await time.fill("0");
      const start = await painted(page, GREY);
      near(start.left, 0, 0.02);
      near(start.right, 0.2, 0.02);
      assert.equal((await painted(page, RED)).pixels, 0);
    },
  );

  await t.step("Play moves it, and Pause holds it", async () => {
    await page.getByRole("button", { name: "Play" }).click();
    await page.waitForFunction(`document.querySelector("input").value > 2 &&
      (document.querySelector(".controls button").click(), true)`);
    const stop = Number(await time.inputValue());
    await page.waitForTimeout(150);
    near((await painted(page, GREY)).left, stop / 10, 0.02);
    assert.equal(await page.textContent(".controls button"), "Play");
  });

  await t.step("it follows the axes when the window narrows", async () => {
    const before = await painted(page, GREY);
    await page.setViewportSize({ width: 380, height: 900 });
    await page.waitForFunction(`document.querySelector(".stage > canvas").width < 380`);
    near((await painted(page, GREY)).left, before.left, 0.01);
    await page.waitForFunction("document.documentElement.scrollWidth <= 380");
  });

  await t.step("names stay text", async () => {
    assert.equal(await page.title(), hostile);
    const places =
      "h1, h2, p:not(.hint), figcaption, th:first-child, td:first-child, .legendtext, .xtitle, .ytitle";
    assert.deepEqual(await page.locator(places).allTextContents(), Array(18).fill(hostile));
    await page.getByLabel("Colour by").selectOption("part");
    await page.getByRole("img", { name: `Part ${hostile} driven` }).waitFor();
    assert.equal(await page.locator("b, img, a[href], svg a").count(), 0);
    assert.equal(await page.textContent("td.number"), "1235");
  });

  assert.deepEqual(visit.problems, []);
});

browserTest("a 3D page", async (t) => {
  const block = slider(3);
  const colliders: Collider[] = [
    ...block.colliders,
    { shape: { type: "ball", centre: [0.5, 0, -0.2], radius: 0.1 } },
    { shape: { type: "box", min: [0, 0, -0.3], max: [0.1, 0.1, -0.1] } },
  ];
  const clips = [{ name: "run", recording: { ...block, colliders }, target: [1, 0.1, 0.1] }];
  const html = await render({
    type: "animation",
    title: "Motion",
    clips,
    camera: { azimuth: 0, elevation: 20 },
  });
  await using visit = await openReport({ html }, { width: 620, height: 700 });
  const { page } = visit;
  const azimuth = () =>
    page.evaluate<number>(`document.querySelector(".viewer").viewer.viewpoint.angles.azimuth`);

  await t.step("draws the robot where its axes say, and cuts away its driven half", async () => {
    const { left, right, pixels } = await painted(page, RED);
    near(left, 1, 0.02);
    near(right, 1.2, 0.02);
    await page.getByLabel("Cut away").selectOption("y");
    assert.deepEqual([pixels > 1000, (await painted(page, RED)).pixels], [true, 0]);
    await page.getByLabel("Cut away").selectOption("");
  });

  await t.step("saves a PNG that is wider than one render", async () => {
    await page.getByLabel("Width in pixels").fill("2500");
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("button", { name: "Save PNG" }).click(),
    ]);
    const { width, data, channels } = decode(await Deno.readFile(await download.path()));
    let [red, sum] = [0, 0];
    for (let at = 0; at < 0.8 * data.length; at += channels) {
      if (data[at] > 100 && data[at] > 3 * data[at + 1]) {
        [red, sum] = [red + 1, sum + at / channels % width];
      }
    }
    assert.ok(
      width === 2500 && red > 20_000 && sum / red > 0.7 * width,
      `${[width, red, sum / red]}`,
    );
  });

  await t.step("turns while it plays, and keeps the user's camera", async () => {
    await page.getByRole("button", { name: "Play" }).click();
    const box = (await page.locator(".stage").boundingBox())!;
    await page.mouse.move(box.x + 200, box.y + 60);
    await page.mouse.down();
    await page.mouse.move(box.x + 260, box.y + 60, { steps: 3 });
    await page.mouse.up();
    const shown = await page.textContent("output");
    await page.waitForFunction(`document.querySelector("output").textContent !== "${shown}"`);
    near(await azimuth(), -24, 1);
  });

  assert.deepEqual(visit.problems, []);
});

browserTest(
  "a static run's page counts load levels, and gives signals in the file's units",
  async () => {
    const mm = (...point) => point.map((x) => `${x} mm`);
    const scene = {
      solver: "fem",
      analysis: "static",
      steps: 4,
      spacing: "2 mm",
      material: { youngsModulus: "500 kPa", density: 1000 },
      parts: {
        rubber: { shape: box(mm(0, 0), mm(20, 12)) },
        air: {
          shape: box(mm(4, 4), mm(16, 8)),
          actuator: { type: "pneumatic", pressure: "8 kPa" },
        },
      },
      loads: { push: { region: box(mm(20, 0), mm(22, 12)), force: [0, "1 N"], channel: "push" } },
      pinned: [box(mm(-2, 0), mm(0, 12))],
      signals: { air: [[0, 0], [1, 1]], push: 0.5 },
    };
    const cwd = Deno.makeTempDirSync();
    using cleanUp = new DisposableStack();
    cleanUp.defer(() => Deno.removeSync(cwd, { recursive: true }));
    Deno.writeTextFileSync(join(cwd, "cell.json"), JSON.stringify(scene));
    const entry = fileURLToPath(new URL("../../cli/pliant.ts", import.meta.url));
    const args = ["run", "-RW", "--no-check", entry, "simulate", "cell.json", "--out", "run"];
    const { stderr, success } = await new Deno.Command(Deno.execPath(), { args, cwd }).output();
    assert.ok(success, new TextDecoder().decode(stderr));

    await using visit = await openReport({ path: join(cwd, "run", "report.html") });
    const { page } = visit;
    assert.deepEqual([await page.textContent("h2"), await page.textContent("output")], [
      "Equilibrium",
      "Level 4",
    ]);
    const plots = page.locator("section", { hasText: "Signals" }).locator(".js-plotly-plot");
    assert.deepEqual(await plots.locator(".ytitle").allTextContents(), [
      "Pressure (kPa)",
      "Signal",
    ]);
    const [pressures, signals] = await plots.evaluateAll((all) => all.map(({ data }) => data[0].y));
    assertClose(pressures, [0, 2, 4, 6, 8], 1e-12);
    assertClose(signals, [0, 0.5, 0.5, 0.5, 0.5], 1e-12);
    assert.deepEqual(visit.problems, []);
  },
);
