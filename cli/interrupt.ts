/** Ctrl-C: the first asks the work to stop, and the second quits. */

/** The exit code of a run that was stopped early. */
export const INTERRUPTED = 130;

/** `deno task` and `npx` pass Ctrl-C on, so one press can arrive again within this time. */
const ECHO_MILLISECONDS = 250;

/** Listens for SIGINT and SIGTERM until disposed of. `say` tells the user what is happening. */
export function watchInterrupts(say: (line: string) => void): Disposable & { signal: AbortSignal } {
  const names: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
  const controller = new AbortController();
  let nextQuits = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const listener = (): void => {
    if (nextQuits) {
      say("Quit without saving.");
      Deno.exit(INTERRUPTED);
    }
    if (controller.signal.aborted) return;
    say("Stopping, and saving the best so far. Press Ctrl-C again to quit at once.");
    // Work that blocks the event loop can delay that echo until the first timer is due. The second
    // timer gives the echo time to arrive and be ignored, however late it is.
    timer = setTimeout(() => timer = setTimeout(() => nextQuits = true, 20), ECHO_MILLISECONDS);
    controller.abort();
  };
  for (const name of names) Deno.addSignalListener(name, listener);
  return {
    signal: controller.signal,
    [Symbol.dispose](): void {
      clearTimeout(timer);
      for (const name of names) Deno.removeSignalListener(name, listener);
    },
  };
}
