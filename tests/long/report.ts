import assert from "node:assert/strict";
import { animationContent, type Clip } from "../../report/animation.ts";
import { linesContent } from "../../report/lines.ts";
import { mapContent } from "../../report/map.ts";
import { renderReport } from "../../report/page.ts";
import { colliderTraces } from "../../picture/scenery.ts";
import type { Section } from "../../report/types.ts";
import type { Collider } from "../../scene/types.ts";
import type { Recording } from "../../simulator/recording.ts";
import { browserTest, openReport, type Page } from "../browser.ts";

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

/** How far the particles on the canvas reach along x, and the colour of the topmost. */
function painted(page: Page): Promise<{ left: number; right: number; top: string }> {
  return page.evaluate(`(() => {
    const canvas = document.querySelector(".stage > canvas");
    const { width, height } = canvas;
    const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
    const [low, high] = document.querySelector(".plot").layout.xaxis.range;
    let [left, right, top] = [Infinity, -Infinity];
    for (let i = 0; i < width * height; i++) {
      if (data[4 * i + 3] < 255) continue;
      const x = low + (high - low) * (i % width + 0.5) / width;
      [left, right] = [Math.min(left, x), Math.max(right, x)];
      top ??= data.slice(4 * i, 4 * i + 3).join();
    }
    return { left, right, top };
  })()`);
}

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
    [{ type: "pie" }, /type must be .* not "pie"/],
  ];
  for (const [section, cause] of cases) {
    await assert.rejects(render({ ...section, title: "Bad" } as Section), {
      name: "PliantError",
      message: new RegExp(`section "Bad": .*${cause.source}`),
    });
  }
});

Deno.test("clips share axes that hold the motion and the target, and one clock", () => {
  const { panels, clock } = animationContent({
    type: "animation",
    clips: [
      { name: "short", recording: slider(2, 3), target: [-1, 0.9] },
      { name: "long", recording: slider(2, 5) },
    ],
  });
  const [short, long] = panels as Clip[];
  const { xaxis, yaxis } = long.figure.layout;
  assert.deepEqual(short.figure.layout, long.figure.layout);
  assert.ok(xaxis!.range![0] < -1 && xaxis!.range![1] > 0.6);
  assert.ok(yaxis!.range![0] < 0 && yaxis!.range![1] > 0.9);
  assert.deepEqual(clock, ["t = 0.0", "t = 0.1", "t = 0.2", "t = 0.3", "t = 0.4"]);
  assert.deepEqual(short.motion.frameAt, [0, 1, 2, 2, 2]);
});

Deno.test("in 3D, only the particles on the surface are packed", () => {
  const [{ motion }] = animationContent(animation(slider(3))).panels as Clip[];
  assert.deepEqual(motion.counts, [28, 28]);
  assert.equal(Uint8Array.fromBase64(motion.codes).length, 11 * 56 * 3 * 2);
});

Deno.test("emptied particles are left out, and what they covered is drawn", () => {
  const volumes = new Float64Array(64).fill(1);
  const mass = volumes.map((_, p) => p % 4 ? 1 : 0.02);
  const recording = { ...slider(3), volumes, mass, youngsModulus: mass };
  const [{ motion }] = animationContent(animation(recording)).panels as Clip[];
  assert.deepEqual(motion.counts, [22, 22]);
});

Deno.test("a large body is drawn with fewer and larger particles", () => {
  const count = 90 ** 2;
  const parts = [{ name: "sheet", start: 0, count }];
  const lattice = Array.from({ length: count }, (_, i) => [i % 90, 0, Math.floor(i / 90)]);
  const positions = Float64Array.from(lattice.flat(), (cell) => 0.05 * cell);
  const frames = [{ time: 0, positions, actuation: Float64Array.of(0) }];
  const [clip] = animationContent(animation({ ...slider(3), parts, frames })).panels as Clip[];
  assert.deepEqual([clip.motion.counts, clip.spacing], [[45 ** 2], 0.1]);
});

Deno.test("in 3D, walls are left out if they are far or would hide the robot", () => {
  const view = { min: [-1, -1, -1], max: [1, 1, 1] };
  const drawn = (collider: Collider) => colliderTraces(collider, view).length === 1;
  assert.ok(drawn(plane([0, 0, 0], [0, 1, 0])));
  assert.ok(drawn(plane([0, 0, 0], [0, 1, -0.8])));
  assert.ok(drawn(plane([0, 0, -0.9], [0, 0, 1])));
  assert.ok(!drawn(plane([0, 0, 0.9], [0, 0, -1])));
  assert.ok(!drawn(plane([0, 0, -5], [0, 0, 1])));
});

Deno.test("in 2D, a slope is filled on its solid side", () => {
  const [trace] = colliderTraces(plane([0, 1], [-1, 2]), { min: [0, 0], max: [3, 3] });
  const { x, y } = trace as { x: number[]; y: number[] };
  const heights = x.map((x, i) => y[i] - (1 + x / 2));
  near(Math.max(...heights), 0, 1e-12);
  assert.ok(Math.min(...heights) < -3);
});

Deno.test("a log axis leaves gaps at zeros, and a series keeps its colour", () => {
  const series = [{ name: "a", y: [1, 0, NaN, 2] }, { name: "b", y: [0, 0] }];
  const [first, second] = linesContent({
    type: "lines",
    xLabel: "x",
    panels: [{ yLabel: "y", log: true, series }, { yLabel: "y", log: true, series: [series[1]] }],
  }).panels!.map(({ figure }) => figure);
  const [a, b, bAgain] = [...first.data, ...second.data] as { y: unknown; line: unknown }[];
  assert.deepEqual([first.layout.yaxis!.type, a.y], ["log", [1, null, null, 2]]);
  assert.deepEqual([second.layout.yaxis!.type, bAgain.y], ["linear", [0, 0]]);
  assert.deepEqual(b.line, bAgain.line);
  assert.notDeepEqual(a.line, b.line);
});

Deno.test("a map finds its spacing, and centres its scale on a uniform value", () => {
  const panel = { name: "", positions: slider(2).frames[0].positions, values: Array(16).fill(3) };
  const { html, panels } = mapContent({ type: "map", label: "E", log: true, panels: [panel] });
  near(panels![0].spacing!, 0.05, 1e-12);
  assert.match(html, /<span>1.5<\/span><span>3<\/span><span>6<\/span>/);
});

browserTest("a 2D page, without WebGL", async (t) => {
  const hostile = `</script><!--<b>bold</b> <a href="x.html">link</a> &amp; <img src=x.png> $&`;
  const words = { title: hostile, text: hostile };
  const recording = slider(2);
  const { positions } = recording.frames[0];
  const series = [{ name: hostile, y: [1, 0, 0.1] }];
  const html = await renderReport({
    ...words,
    sections: [
      { ...words, type: "animation", clips: [{ name: hostile, recording, target: [1, 0.3] }] },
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

  await t.step("scrubbing moves and colours the particles", async () => {
    const start = await painted(page);
    near(start.left, 0, 0.02);
    near(start.right, 0.2, 0.02);
    assert.equal(start.top, "179,182,189");
    await page.getByRole("slider").fill("10");
    const end = await painted(page);
    near(end.left, 1, 0.02);
    assert.equal(end.top, "178,24,43");
    assert.equal(await page.textContent("output"), "t = 1.0");
  });

  await t.step("Play moves them, and Pause holds them", async () => {
    await page.getByRole("slider").fill("0");
    await page.getByRole("button", { name: "Play" }).click();
    await page.waitForFunction(`document.querySelector("input").value > 2 &&
      (document.querySelector(".controls button").click(), true)`);
    const stop = Number(await page.getByRole("slider").inputValue());
    await page.waitForTimeout(150);
    near((await painted(page)).left, stop / 10, 0.02);
    assert.equal(await page.textContent(".controls button"), "Play");
  });

  await t.step("the particles follow the axes when the window narrows", async () => {
    const before = await painted(page);
    await page.setViewportSize({ width: 600, height: 900 });
    await page.waitForFunction(`document.querySelector(".stage > canvas").width < 600`);
    near((await painted(page)).left, before.left, 0.01);
  });

  await t.step("names stay text", async () => {
    assert.equal(await page.title(), hostile);
    const places = "h1, h2, p, figcaption, .colourbar > span, th:first-child, td:first-child, " +
      ".legendtext, .xtitle, .ytitle";
    const texts = await page.locator(places).allTextContents();
    assert.deepEqual(texts.filter((text) => text !== "Actuation"), Array(19).fill(hostile));
    assert.equal(await page.locator("b, img, a[href], svg a").count(), 0);
    assert.equal(await page.textContent("td.number"), "1235");
  });

  assert.deepEqual(visit.problems, []);
});

browserTest("a 3D page plays with y up, and keeps the user's camera", async () => {
  const block = slider(3);
  const colliders: Collider[] = [
    ...block.colliders,
    { shape: { type: "ball", centre: [0.5, 0, -0.2], radius: 0.1 } },
    { shape: { type: "box", min: [0, 0, -0.3], max: [0.1, 0.1, -0.1] } },
  ];
  const clips = [{ name: "run", recording: { ...block, colliders }, target: [1, 0.1, 0.1] }];
  const html = await render({ type: "animation", title: "Motion", clips });
  await using visit = await openReport({ html }, { width: 520, height: 600 });
  const { page } = visit;
  const plot = `document.querySelector(".plot")`;
  const least = (axis: string) => page.evaluate<number>(`Math.min(...${plot}.data[1].${axis})`);
  const eye = () =>
    page.evaluate<{ y: number }>(`${plot}._fullLayout.scene._scene.getCamera().eye`);

  assert.equal(await page.evaluate(`${plot}.layout.scene.zaxis.title.text`), "y");
  near(await least("z"), 0.125, 1e-4);
  await page.getByRole("slider").fill("7");
  near(await least("y"), 0.725, 1e-4);

  const first = await eye();
  await page.getByRole("button", { name: "Play" }).click();
  await page.waitForTimeout(500);
  const box = (await page.locator(".plot").boundingBox())!;
  await page.mouse.move(box.x + 200, box.y + 120);
  await page.mouse.down();
  await page.mouse.move(box.x + 260, box.y + 120, { steps: 3 });
  await page.waitForTimeout(300);
  await page.mouse.up();
  const turned = await eye();
  assert.ok(Math.abs(turned.y - first.y) > 0.4, "dragging during playback turns the camera");
  const shown = await least("y");
  await page.waitForFunction(`Math.min(...${plot}.data[1].y) !== ${shown}`);
  near((await eye()).y, turned.y, 0.02);
  assert.deepEqual(visit.problems, []);
});
