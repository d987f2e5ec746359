import assert from "node:assert/strict";
import { barChart } from "../bench/compare_chart.ts";
import { comparisonReport } from "../bench/compare_report.ts";
import { startPliant } from "../bench/contender.ts";
import { parseCube, STEPS } from "../bench/cube.ts";
import { namesFlag } from "../bench/names.ts";
import { startPeer } from "../bench/peer.ts";
import { beam } from "../bench/problems/beam.ts";
import { rowOf } from "../bench/problems/problem.ts";
import { problemSections } from "../bench/problems/report.ts";
import { disagreements, race, results } from "../bench/race.ts";
import { PliantError, renderReport } from "../mod.ts";
import { assertClose, GPU, gpuTest } from "./support.ts";

/** A peer that prints a banner, then takes the given seconds for each forward sweep in turn. */
const scripted = (seconds, height = 1) => () =>
  startPeer(Deno.execPath(), [
    "eval",
    `console.log("A banner");
    const seconds = ${JSON.stringify(seconds)};
    for await (const _ of Deno.stdin.readable) {
      if (seconds.length === 0) throw new Error("Out of rounds");
      const round = { backward: 6, height: ${height}, gradient: 0.5, device: "script" };
      console.log(JSON.stringify({ forward: seconds.shift(), ...round }));
    }`,
  ]);

Deno.test("a race counts the best round after the first, and goes on when a peer fails", async () => {
  const rows = await race([2, 10], {
    missing: () => startPeer("/no/such/program", []),
    steady: scripted([0.06, 1.2, 0.6]),
    dying: scripted([1, 1]),
    slow: scripted([60, 30], 1.002),
  }, 2);
  const [missing, steady, dying, slow] = rows;
  assert.match(missing.error, /was not found/);
  assert.match(dying.error, /code 1.*Out of rounds/s);
  assert.deepEqual([steady.forwardNs, steady.backwardNs, steady.rounds], [1e5, 1e6, 2]);
  assert.deepEqual([slow.dim, slow.particles, slow.forwardNs, slow.rounds], [2, 100, 5e6, 1]);
  assert.match(disagreements(rows).join(), /^[^;]*finalHeight is 1.002 on slow but 1 on steady\.$/);
  assert.deepEqual(disagreements([steady, { ...slow, finalHeight: 1.0009 }]), []);
  assert.match(disagreements([steady, { ...steady, gradient: NaN }]).join(), /gradient is NaN/);

  const report = comparisonReport(rows);
  assert.deepEqual(report.sections[0].rows[1].slice(0, 7), [
    "10²",
    "slow",
    5e6,
    50,
    1e6,
    1,
    "steady",
  ]);
  assert.match(await renderReport(report), /Out of rounds/);
  const widths = [...barChart(results(rows)).matchAll(/width="([\d.]+)" height="14"/g)];
  assertClose(widths.map(([, width]) => width / widths[2][1]), [0.02, 0.2, 1, 0.2], 1e-3);
});

Deno.test("the cheapest set-up that is accurate enough counts, and Pliant's beam is that at 7.5 mm", async () => {
  const swinging = (text, seconds, sag) => {
    const values = Array.from(
      { length: 100 },
      (_, k) => sag * (Math.cos(0.146 * Math.PI * (k + 1)) - 1),
    );
    return { engine: "peer", text, solve: () => ({ seconds, values, version: "1" }) };
  };
  const setUps = [
    beam.setUps.find(({ text }) => text.startsWith("7.5 mm")),
    swinging("fine", 9, 6.91e-3),
    swinging("coarse", 1, 6e-3),
    swinging("enough", 3, 6.7e-3),
    { engine: "broken", text: "any", solve: () => Promise.reject(new PliantError("Not here.")) },
  ];
  const rows = await Promise.all(setUps.map((setUp) => rowOf("beam", beam, setUp)));
  assertClose(
    rows.slice(1, 4).map(({ relativeError }) => relativeError),
    [0, 0.1317, 0.0304],
    0.02,
  );
  const [cheapest, , , failures] = problemSections(beam, rows);
  assert.deepEqual(cheapest.rows.map(([, text]) => text), [
    "7.5 mm, mirrored, corrected",
    "enough",
  ]);
  assert.deepEqual(failures.rows, [["broken", "any", "Not here."]]);
});

Deno.test("cubes and engines are checked", () => {
  assert.deepEqual(parseCube("20^3"), [3, 20]);
  for (const text of ["", "20", "20^4", "1^2", "101^3", "2.5^2"]) {
    assert.throws(() => parseCube(text), /SIDE\^2 or SIDE\^3/);
  }
  assert.deepEqual(namesFlag("engines", "c,a,c", ["a", "b", "c"]), ["a", "c"]);
  assert.throws(() => namesFlag("engines", "a,d", ["a", "b"]), /any of a,b, not "d"/);
});

gpuTest("a round counts WebGPU's calls, and agrees with the CPU's", async () => {
  const { mapAsync } = GPUBuffer.prototype;
  await using gpu = await startPliant([2, 8], GPU);
  await using cpu = await startPliant([2, 8], { backend: "cpu", threads: 1 });
  const got = await gpu.round();
  const wanted = await cpu.round();
  assertClose([got.height, got.gradient], [wanted.height, wanted.gradient], 1e-3);
  for (const { dispatches, readBacks } of Object.values(got.calls)) {
    assert(dispatches >= STEPS);
    assert.equal(readBacks, 1);
  }
  assert.equal(wanted.calls, undefined);
  assert.equal(GPUBuffer.prototype.mapAsync, mapAsync);
});
