/** Starts `pliant view` on a scene file of its own, on loopback. */

import { join } from "node:path";
import { fileURLToPath } from "node:url";

const COMMAND = fileURLToPath(new URL("../cli/pliant.ts", import.meta.url));
const PERMISSIONS = ["--allow-read", "--allow-write", "--allow-net=127.0.0.1"];

/** Runs Deno with `args` in a folder, and waits for the page's address. Dispose of it to end it. */
export async function startView(args, cwd, env = {}) {
  const child = new Deno.Command(Deno.execPath(), {
    args,
    cwd,
    env,
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const errors = new Response(child.stderr).text();
  const { promise, resolve, reject } = Promise.withResolvers();
  let printed = "";
  const write = (text) => {
    const [url] = /http:\S+(?=\n)/.exec(printed += text) ?? [];
    if (url) resolve(url);
  };
  const read = child.stdout.pipeThrough(new TextDecoderStream()).pipeTo(
    new WritableStream({ write }),
  );
  let hasEnded = false;
  const ended = Promise.all([child.status, errors, read]).finally(() => hasEnded = true);
  ended.then(([{ code }, text]) => reject(new Error(`It ended with ${code}: ${text}`)));
  const end = async (signal) => {
    if (!hasEnded) child.kill(signal);
    const [{ code }, text] = await ended;
    return { code, errors: text };
  };
  return { url: await promise, end, [Symbol.asyncDispose]: () => end("SIGKILL") };
}

/** `save` writes the scene file again. */
export async function viewOf(scene, ...flags) {
  const folder = await Deno.makeTempDir();
  const save = (own) =>
    Deno.writeTextFileSync(join(folder, "robot.jsonc"), JSON.stringify(own, null, 1));
  save(scene);
  const remove = () => Deno.remove(folder, { recursive: true });
  const view = await startView([
    "run",
    "--quiet",
    "--no-check",
    ...PERMISSIONS,
    COMMAND,
    "view",
    "robot.jsonc",
    ...flags,
  ], folder).catch(async (error) => {
    await remove();
    throw error;
  });
  return {
    ...view,
    folder,
    save,
    async [Symbol.asyncDispose]() {
      await view[Symbol.asyncDispose]();
      await remove();
    },
  };
}
