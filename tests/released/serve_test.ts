import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { assertHolds, frozen, pathOf, PLIANT } from "./support.ts";

Deno.test("the server answers every released request as the release did", async () => {
  const options = { cwd: pathOf("files"), stdio: ["pipe", "pipe", "inherit"] };
  const server = spawn(Deno.execPath(), [...PLIANT, "serve"], options);
  const closed = once(server, "close");
  const lines = createInterface({ input: server.stdout })[Symbol.asyncIterator]();
  try {
    // The first entry is the greeting, which has no request.
    for (const [index, { request, reply }] of frozen("serve.json").entries()) {
      if (request) server.stdin.write(`${JSON.stringify(request)}\n`);
      const today = JSON.parse((await lines.next()).value);
      assertHolds(today, reply, `reply ${index} (${request?.op ?? "greeting"})`);
    }
  } finally {
    server.stdin.end();
    await closed;
  }
  assert.equal(server.exitCode, 0);
});
