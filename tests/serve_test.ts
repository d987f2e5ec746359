/** `pliant serve`: its requests in this process, and its pipes in another. */

import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { compare } from "../bench/ppo/ratios.ts";
import { linesOf } from "../cli/serve/lines.ts";
import { replyTo } from "../cli/serve/protocol.ts";
import { Session } from "../cli/serve/session.ts";
import { Simulator, travel } from "../mod.ts";
import { assertClose, F64, slider } from "./support.ts";

const options = { ...F64, threads: 1 };
const scene = slider(2, { controller: { type: "schedule", period: 10 } });
const objective = { type: "travel", part: "body", direction: [1, 0] };

async function opened() {
  const session = new Session();
  const ask = async (request) =>
    JSON.parse(await replyTo(session, request?.op ? JSON.stringify(request) : request));
  assert.match((await ask({ op: "inputs" })).error.message, /No scene is open/);
  assert.deepEqual((await ask({ op: "open", scene, options })).result.channels, ["leg"]);
  return ask;
}

Deno.test("steps, rollouts and gradients are the library's own", async () => {
  const ask = await opened();
  const control = [0.5, -0.2, 0.9];
  const inputs = { control };
  using sim = await Simulator.create(scene, options);
  using memo = await sim.run(inputs);
  const wanted = (await memo.gradient(travel("body", [1, 0]))).control;

  await ask({ op: "reset" });
  for (const signal of control) await ask({ op: "step", action: [signal] });
  const { id, result: { done, observation } } = await ask({ op: "observe", id: "mine" });
  assert(done && id === "mine");
  assertClose(observation.slice(2, 4), memo.centre("body"), 1e-12);
  assertClose((await ask({ op: "rollout", inputs })).result.positions, memo.positions, 1e-12);
  const raw = await ask({ op: "gradient", objective, inputs, wrt: ["control"] });
  assertClose(raw.result.gradient.control, wanted, 1e-12);
  const optimize = { vary: { type: "control" }, maximize: objective };
  const { result } = await ask({ op: "evaluate", optimize, x: control });
  assertClose(result.gradients[0], wanted.map((slope) => -slope), 1e-12);
});

Deno.test("a bad request gets an error, and the scene stays open", async () => {
  const ask = await opened();
  for (
    const [request, message] of [
      ["{", /one JSON object/],
      ["[]", /an object/],
      ['{"op": "open", "file": "caf\ufffd"}', /UTF-8/],
      [null, /256 MB at most/],
      [{ op: "constructor" }, /request.op/],
      [{ op: "inputs", version: 2 }, /protocol/],
      [{ op: "open" }, /"file" and "scene"/],
      [{ op: "open", scene: { parts: 1 } }, /parts/],
      [{ op: "step", action: [0] }, /no episode 0/],
      [{ op: "step", actions: [0] }, /actions/],
      [{ op: "rollout", times: [9] }, /time from 0/],
      [{ op: "gradient", objective, wrt: ["toString"] }, /wrt\[0\]/],
      [{ op: "problem" }, /no "optimize" section/],
    ]
  ) {
    const { error } = await ask(request);
    assert.equal(error.type, "PliantError", error.message);
    assert.match(error.message, message);
  }
  const fall = await ask({ op: "rollout", inputs: { gravity: [1e6, 0] } });
  assert.equal(fall.error.type, "SimulationError");
  assert.equal((await ask({ op: "reset" })).result.time, 0);
});

Deno.test("lines come out the same wherever the stream is cut", async () => {
  const bytes = new TextEncoder().encode("aé€\n\r\nmuch too long a line\nend");
  for (let size = 1; size <= bytes.length; size++) {
    let at = 0;
    const read = (buffer) => {
      const piece = bytes.subarray(at, at += size);
      buffer.set(piece);
      return Promise.resolve(piece.length || null);
    };
    assert.deepEqual(await Array.fromAsync(linesOf({ read }, 10)), ["aé€", null, "end"]);
  }
});

Deno.test("once its input closes, the server answers what is quick and drops the rest", async () => {
  const entry = fileURLToPath(new URL("../cli/pliant.ts", import.meta.url));
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", "--allow-read", entry, "serve"],
    ...{ stdin: "piped", stdout: "piped", stderr: "piped" },
  }).spawn();
  const endless = { ...scene, steps: 5e6, damping: 5 };
  const requests = [{ op: "end" }, { op: "open", scene: endless, options }, { op: "rollout" }];
  await new Blob(requests.map((each) => `${JSON.stringify(each)}\n`)).stream().pipeTo(child.stdin);
  const { code, stdout, stderr } = await child.output();
  const replies = new TextDecoder().decode(stdout).trim().split("\n").map((it) => JSON.parse(it));
  assert(replies[0].version === 1 && replies[1].error && replies.length < 4);
  assert.match(new TextDecoder().decode(stderr), /input closed during a run/);
  assert.equal(code, 1);
});

Deno.test("PPO's ratios are medians over seeds, and bounds where it never gets there", () => {
  const curve = (cost, ...losses) =>
    [1, ...losses].map((loss, i) => ({ rollouts: i * cost, seconds: i * cost / 2, loss }));
  const curves = {
    ppo: [curve(100, 0.5, 0.4, 0.1), curve(100, 0.9, 0.5, 0.4), curve(100, 0.9, 0.9, 0.9)],
    gradient: [1, 2, 4].map((cost) => curve(cost, 0.5, 0.1)),
  };
  const ratios = [0.5, 0.1].map((loss) => compare(curves, loss));
  assert.deepEqual(ratios.map((it) => [it.rolloutRatio, it.bound]), [[100, "exact"], [
    75,
    "lower",
  ]]);
});
