/** `pliant serve`. This thread only reads, so that it sees the input close during a long run. */

import { megabytes, PliantError, quoted } from "../../common/errors.ts";
import { parseFlags } from "../flags.ts";
import { UsageError } from "../main.ts";
import { linesOf, MOST_BYTES } from "../serve/lines.ts";
import { WORKER } from "../serve/worker.ts";

/** Once the input has closed, a request that takes longer than this is abandoned. */
const PATIENCE_SECONDS = 3;

const HELP = `Usage: pliant serve

Answers requests on standard input with replies on standard output, one JSON object to a line, as
docs/protocol.md describes. It opens no port, writes no file, and ends when its input closes.
A line may have ${megabytes(MOST_BYTES)}.`;

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = parseFlags(args, { help: { type: "boolean", short: "h" } });
  if (values.help) return console.log(HELP);
  if (positionals.length > 0) {
    throw new UsageError(`Unexpected ${quoted(positionals)}. Send an "open" request instead.`);
  }
  // The worker counts the lines that it writes, of which the first is its greeting.
  const written = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(WORKER.url, { type: "module", name: WORKER.name });
  worker.onmessage = () => Deno.exit(0);
  worker.postMessage(written);
  let due = 1;
  for await (const line of linesOf(Deno.stdin)) {
    worker.postMessage(line);
    due++;
  }
  for (let done; (done = Atomics.load(written, 0)) < due;) {
    const patience = done === 0 ? 60 : PATIENCE_SECONDS;
    if (Atomics.wait(written, 0, done, patience * 1e3) === "timed-out") {
      throw new PliantError("The input closed during a run. Keep it open until the last reply.");
    }
  }
  Deno.exit(0);
}
