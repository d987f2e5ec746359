/** The thread that answers requests, in order. It writes replies straight to standard output. */

import { GREETING, replyTo } from "./protocol.ts";
import { Session } from "./session.ts";

/** Where this worker is. Importing this also ensures that a published package includes the file. */
export const WORKER: { url: string; name: string } = { url: import.meta.url, name: "pliant serve" };

function answerRequests(): void {
  const port = self as unknown as Pick<MessagePort, "onmessage" | "postMessage">;
  const session = new Session();
  const encoder = new TextEncoder();
  // The count of lines written, in memory that is shared with the main thread.
  let written: Int32Array;
  let queue = Promise.resolve();

  const write = (line: string): void => {
    const bytes = encoder.encode(`${line}\n`);
    try {
      for (let at = 0; at < bytes.length;) at += Deno.stdout.writeSync(bytes.subarray(at));
    } catch {
      // The client has closed the pipe. Tell the main thread, which alone can end the process.
      port.postMessage("unheard");
      queue = new Promise(() => {});
    }
    Atomics.add(written, 0, 1);
    Atomics.notify(written, 0);
  };

  // What a library logs must not be taken for a reply.
  console.log = console.info = console.error;

  port.onmessage = ({ data }: MessageEvent<Int32Array | string | null>): void => {
    if (data instanceof Int32Array) {
      written = data;
      write(GREETING);
    } else queue = queue.then(() => replyTo(session, data)).then(write);
  };
}

if (self.name === WORKER.name) answerRequests();
