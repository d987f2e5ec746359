/** `pliant view`, as a user meets it in Chromium. Every request goes to the server that the test starts. */

import assert from "node:assert/strict";
import { request } from "node:http";
import { join } from "node:path";
import { box, muscle, openScene } from "../../mod.ts";
import { browserTest, openReport } from "../browser.ts";
import { viewOf } from "../view_support.ts";

const HOSTILE = "</script><img src=x>";

/** A finger that stands on a clamp. Its left muscle bends it to the left. */
function finger(dim, solver, changes = {}) {
  const own = (...point) => point.slice(0, dim).map((x) => `${x} mm`);
  const actuator = { ...muscle([0, 1, 0].slice(0, dim), 1), strength: "4 kPa" };
  return {
    solver,
    duration: "0.2 s",
    spacing: "4 mm",
    damping: "40 1/s",
    material: { youngsModulus: "20 kPa", density: "1070 kg/m^3" },
    parts: {
      [HOSTILE]: { shape: box(own(-8, 0, -4), own(0, 48, 4)), actuator },
      right: { shape: box(own(0, 0, -4), own(8, 48, 4)), actuator },
    },
    pinned: [box(own(-20, -10, -20), own(20, 4, 20))],
    markers: { tip: own(0, 44, 0) },
    target: own(10, 42, 0),
    optimize: {
      vary: { type: "control", knots: 3 },
      minimize: { type: "distanceTo", part: "tip" },
      method: "adam",
      iterations: 1e5,
    },
    ...changes,
  };
}

const VIEWER = 'document.querySelector(".viewer").viewer';
const TIP =
  `(${VIEWER}.film && ${VIEWER}.shownIn(0).pose.marks.find(({ label }) => label === "tip").points || [])`;

function statusSays(page, text) {
  return page.locator("#status").filter({ hasText: text }).waitFor();
}

/** Waits for so many seconds of the run's own time. */
async function runFor(page, seconds) {
  const time = `${VIEWER}.shownIn(0).pose.time`;
  await page.waitForFunction(`${time} >= ${await page.evaluate(time) + seconds}`);
}

/** The tip must stay at the middle, since a bent finger can swing through it too. */
async function assertRestsStraight(page) {
  const isStraight = `Math.abs(${TIP}[0]) < 0.001`;
  await page.waitForFunction(isStraight);
  await runFor(page, 0.5);
  assert.ok(await page.evaluate(isStraight));
}

/** Drags the tip to the right, and lets go once it has followed and `seconds` of the run have passed. */
async function pullTip(page, seconds = 0) {
  await page.locator(".is-pullable .stage > canvas").scrollIntoViewIfNeeded();
  const [x, y] = await page.evaluate(`(() => {
    const { axes: [right, up], scale, x, y } = ${VIEWER}.cameraOf(0);
    const along = (axis) => scale * ${TIP}.reduce((total, at, k) => total + at * axis[k], 0);
    const box = document.querySelector(".stage > canvas").getBoundingClientRect();
    return [box.x + x + along(right), box.y + y - along(up)];
  })()`);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 150, y, { steps: 2 });
  await page.waitForFunction(`${TIP}[0] > 0.006`);
  await runFor(page, seconds);
  await page.mouse.up();
}

browserTest("the live page of a finger", async (t) => {
  await using view = await viewOf(finger(2, "fem"), "--backend", "cpu");
  await using visit = await openReport({ url: view.url }, {
    flags: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  const { page } = visit;

  await t.step("the mouse pulls it, and it springs back", async () => {
    await page.waitForFunction(`${TIP}[1] > 0.04`);
    await pullTip(page);
    await assertRestsStraight(page);
  });

  await t.step("a slider bends it, a plot follows, and its pace is given", async () => {
    await page.getByRole("slider", { name: HOSTILE }).fill("1");
    await page.waitForFunction(`${TIP}[0] < -0.008`);
    await page.waitForFunction(`document.querySelector("#curves > div").data[0].y.at(-1) < -8`);
    await statusSays(page, /in real time|times slower than real time/);
    assert.equal(await page.textContent("#sliders span"), HOSTILE);
    assert.equal(await page.locator("img").count(), 0);
  });

  await t.step("a mistake is shown at its line, and a saved change keeps the sliders", async () => {
    view.save(finger(2, "fem", { damping: "40 kg" }));
    await page.locator("#mistake mark").filter({ hasText: /5 +"damping": "40 kg"/ }).waitFor();
    assert.match(await page.textContent("#mistake p"), /robot.jsonc, line 5: .*unit of mass/);
    view.save(finger(2, "fem", { markers: { tip: [0, "30 mm"] } }));
    await page.waitForFunction(`${TIP}[1] < 0.031 && ${TIP}[0] < -0.003`);
    assert.ok(await page.isHidden("#mistake"));
  });

  await t.step(
    "an optimisation shows its motion and its loss, and stopping saves the best",
    async () => {
      view.save(finger(2, "fem"));
      await page.waitForFunction(`${TIP}[1] > 0.035`);
      await page.getByRole("button", { name: "Optimise" }).click();
      await page.waitForFunction(
        `${VIEWER}.film.clips[0].poses.length > 1 && document.querySelector("#curves > div")?.data?.[0].y.at(-1) < 3`,
      );
      await page.getByRole("button", { name: "Stop and save" }).click();
      await statusSays(page, /Stopped after \d+ iterations, at [\d.]+ mm. The design is saved/);
      const folder = join(view.folder, "out", "robot", "view");
      const { objective, history, stopped } = JSON.parse(
        Deno.readTextFileSync(join(folder, "result.json")),
      );
      assert.ok(
        stopped === "aborted" && objective < 0.003 && objective < Math.min(...history) + 1e-6,
      );
      assert.ok(
        (await openScene(join(folder, "design.json"))).scene.controller.parameters.some(Boolean),
      );

      // Pressed again, it goes on from there, and Ctrl-C saves too.
      await page.getByRole("button", { name: "Optimise" }).click();
      await statusSays(page, /^Iteration/);
      assert.deepEqual(visit.problems, []);
      assert.equal((await view.end("SIGINT")).code, 130);
      assert.ok(
        JSON.parse(Deno.readTextFileSync(join(folder, "result.json"))).history.length >
          history.length,
      );
      await statusSays(page, /Pliant has ended/);
    },
  );
});

browserTest("the live page in 3D", async (t) => {
  await using view = await viewOf(finger(3, "mpm"), "--backend", "cpu", "--threads", "1");
  await using visit = await openReport({ url: view.url }, { width: 700, height: 800 });
  const { page } = visit;
  const warnings = page.locator("#run-warnings li");
  const warned = (text) => warnings.filter({ hasText: text }).waitFor();

  await t.step("a pull leaves MPM bent, which draws a warning until Restart", async () => {
    await page.waitForFunction(`${TIP}[1] > 0.04`);
    assert.equal(await warnings.count(), 0);
    await pullTip(page, 0.5);
    // The creep grows with the length of the pull, up to 3.5 mm of 14.
    await page.waitForFunction(`${TIP}[0] < 0.005`);
    await warned("has taken a permanent set");
    await page.getByRole("button", { name: "Restart" }).click();
    await assertRestsStraight(page);
    await warnings.waitFor({ state: "detached" });
  });

  await t.step("finite elements spring all the way back", async () => {
    view.save(finger(3, "fem", { signals: { right: [[0, 0], [1, 500]] } }));
    await page.locator("#about").filter({ hasText: "Finite elements" }).waitFor();
    await statusSays(page, "real time");
    await page.getByRole("slider", { name: "right" }).fill("0");
    await pullTip(page, 0.5);
    await assertRestsStraight(page);
    assert.equal(await warnings.count(), 0);
  });

  await t.step("a failed run says so", async () => {
    await page.getByRole("slider", { name: "right" }).fill("99");
    await page.locator("#mistake p").filter({ hasText: /^Part / }).waitFor();
  });

  await t.step("statics follows its slider, and warns whether driven or played", async () => {
    const post = { shape: box([-0.02, 0, -0.004], [-0.012, 0.048, 0.004]) };
    view.save(finger(3, "fem", {
      analysis: "static",
      duration: undefined,
      damping: undefined,
      parts: { ...finger(3).parts, post },
      signals: { [HOSTILE]: [[0, 0], [1, 1]] },
    }));
    await statusSays(page, "This equilibrium took");
    await page.getByRole("slider", { name: "right" }).fill("0");
    await page.getByRole("slider", { name: HOSTILE }).fill("1");
    await page.waitForFunction(`${TIP}[0] < -0.008`);
    await warned("pass through each other");
    await page.getByRole("button", { name: "Play the scene" }).click();
    await statusSays(page, "This is the whole run");
    await warned("pass through each other");
  });

  assert.deepEqual(visit.problems, []);
});

browserTest("a scene that is wrong from the start has no controls until it is mended", async () => {
  await using view = await viewOf(finger(2, "fem", { damping: "40 kg" }), "--backend", "cpu");
  await using visit = await openReport({ url: view.url });
  const { page } = visit;
  await page.locator("#mistake mark").waitFor();
  assert.equal(await page.locator(":is(button, input, select):enabled:visible").count(), 0);
  view.save(finger(2, "fem"));
  await page.getByRole("button", { name: "Save PNG" }).waitFor();
  await pullTip(page);
  assert.deepEqual(visit.problems, []);
});

Deno.test("no button can be pressed before the page's script has started", async () => {
  await using view = await viewOf(finger(2, "fem"), "--backend", "cpu");
  const buttons = (await (await fetch(view.url)).text()).match(/<button [^>]*>/g);
  assert.deepEqual(buttons.map((button) => button.includes(" disabled")), [true, true, true, true]);
});

Deno.test("the server answers its own page alone", async () => {
  await using view = await viewOf(finger(2, "fem"), "--backend", "cpu");
  const { host, hostname, port } = new URL(view.url);
  const statusOf = (path, headers = {}, method = "GET") =>
    new Promise((resolve, reject) => {
      const end = (response) => {
        response.resume().on("end", () => resolve(response.statusCode));
      };
      request({ hostname, port, path, headers, method, agent: false }, end).on("error", reject)
        .end();
    });
  const upgrade = {
    upgrade: "websocket",
    connection: "upgrade",
    "sec-websocket-version": "13",
    "sec-websocket-key": "AAAAAAAAAAAAAAAAAAAAAA==",
  };
  assert.equal(hostname, "127.0.0.1");
  for (
    const [wanted, ...asked] of [
      [200, "/"],
      [200, "/", { host: `localhost:${port}` }],
      [403, "/", { host: `other.test:${port}` }],
      [403, "/", { origin: "http://other.test" }],
      [403, "/", { "sec-fetch-site": "cross-site" }],
      [403, "/socket", { ...upgrade, origin: "http://other.test" }],
      [403, "/socket", { ...upgrade, origin: "null" }],
      [403, "/socket", { ...upgrade, origin: `http://${hostname}:1` }],
      [400, "/socket", { origin: `http://${host}` }],
      [405, "/", {}, "POST"],
      ...["/robot.jsonc", "/../robot.jsonc", "/%2e%2e/robot.jsonc", `/${view.folder}/robot.jsonc`]
        .map((path) => [404, path]),
    ]
  ) {
    assert.equal(await statusOf(...asked), wanted, JSON.stringify(asked));
  }
  const socket = new WebSocket(`ws://${host}/socket`);
  socket.onopen = () => socket.send('{"type":"signal","channel":0,"value":"much"}');
  assert.equal(await new Promise((resolve) => socket.onclose = ({ code }) => resolve(code)), 4400);
  await assert.rejects(
    viewOf(finger(2, "fem"), "--port", port),
    /ended with 1: error: Port \d+ is taken/,
  );
});
