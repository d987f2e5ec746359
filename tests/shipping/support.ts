/** What the shipping tests share: a new user's empty folder, and a server on loopback. */

import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** Runs a command that must succeed, with this Deno first on the PATH. Returns what it printed. */
export async function run(cwd, [command, ...args], variables = {}) {
  const PATH = dirname(Deno.execPath()) + delimiter + Deno.env.get("PATH");
  const env = { PATH, NO_COLOR: "1", DENO_NO_PROMPT: "1", ...variables };
  const signal = AbortSignal.timeout(300_000);
  const result = await new Deno.Command(command, { args, cwd, env, signal }).output();
  const [out, errors] = [result.stdout, result.stderr].map((b) => new TextDecoder().decode(b));
  assert(result.success, `${command} ${args.join(" ")} failed:\n${out}${errors.slice(-3000)}`);
  return { out, errors };
}

/** An empty `folder` with an empty Deno cache, inside a temporary `home`. */
export function newUser() {
  const home = Deno.makeTempDirSync({ prefix: "pliant-" });
  const folder = join(home, "project");
  mkdirSync(folder);
  return {
    home,
    folder,
    run: (...command) => run(folder, command, { DENO_DIR: join(home, "cache") }),
    [Symbol.dispose]: () => Deno.removeSync(home, { recursive: true }),
  };
}

/** Serves a folder's files on loopback, with the headers that `headersOf(url)` gives. */
export function serve(folder, headersOf) {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const url = new URL(request.url);
    const bytes = await Deno.readFile(join(folder, url.pathname)).catch(() => null);
    return new Response(bytes, { status: bytes ? 200 : 404, headers: headersOf(url) });
  });
  const host = `127.0.0.1:${server.addr.port}`;
  return { host, url: `http://${host}/`, [Symbol.asyncDispose]: () => server.shutdown() };
}

/** Checks the results of `codesign` and `read` in user.js. */
export function assertWorked({ gain, report, gif, shape, youngsModulus }) {
  assert(gain > 1e-4, `the design gained ${gain}`);
  assert(
    report.includes("<h1>Co-design</h1>") && report.includes('id="modules"'),
    "a report with its code",
  );
  assert.deepEqual([gif, shape], ["GIF89a", "mesh"]);
  assert(Math.abs(youngsModulus / 1e5 - 1) < 0.05, `Young's modulus is ${youngsModulus}`);
}
