/** Progress on stderr: a bar on a terminal, and a plain line now and then anywhere else. */

import process from "node:process";
import type { Terminal } from "../examples/task.ts";

/** Shows lines and progress. After `close`, only `log` may be called. */
export interface ProgressDisplay extends Pick<Terminal, "log" | "progress"> {
  /** Takes the bar away. */
  close(): void;
}

/** The least time between plain lines, in milliseconds. */
const INTERVAL = 3000;

/** Shows a time span, to the second when short and to the minute when long. */
export function duration(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  const minutes = Math.floor(seconds / 60);
  if (minutes === 0) return `${seconds} s`;
  if (minutes < 60) return `${minutes} min ${seconds % 60} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/**
 * Makes a function that puts progress into words. The time left is estimated from the pace since
 * its first call, so that the set-up does not count.
 */
function describer(now: () => number): (done: number, total: number, status: string) => string {
  let first: { time: number; done: number } | undefined;
  return (done, total, status) => {
    if (!first || done < first.done) first = { time: now(), done };
    const left = (now() - first.time) / (done - first.done) * (total - done);
    const percent = total > 0 ? Math.floor(100 * Math.min(done / total, 1)) : 0;
    const remaining = left > 0 && left < Infinity ? `${duration(left)} left` : "";
    return [`${percent}%`.padStart(4), remaining, status].filter(Boolean).join(" | ");
  };
}

/** Progress as lines with no escape codes, for logs. `now` gives the time in milliseconds. */
export function plainProgress(log: (line: string) => void, now: () => number): ProgressDisplay {
  const describe = describer(now);
  let printed = -Infinity;
  let pending: string | undefined;
  const flush = (): void => {
    if (pending !== undefined) log(pending);
    pending = undefined;
    printed = now();
  };
  return {
    log,
    progress(done: number, total: number, status: string): void {
      pending = describe(done, total, status);
      if (now() - printed >= INTERVAL) flush();
    },
    close: flush,
  };
}

async function barProgress(now: () => number): Promise<ProgressDisplay> {
  const { SingleBar, Presets, Format } = await import("npm:cli-progress@3.12.0");
  const describe = describer(now);
  const bar = new SingleBar({
    stream: process.stderr,
    format: (options: object, { progress }: { progress: number }, { text }: { text: string }) =>
      `${Format.BarFormat(progress, options)} ${text}`,
    barsize: 20,
    clearOnComplete: true,
    forceRedraw: true,
    // Cut long lines short, rather than change a setting of the terminal that a crash would leave.
    linewrap: true,
  }, Presets.shades_classic);
  let started = false;
  return {
    log(line: string): void {
      // Replace the bar, which draws itself again below. When it stops it clears the line where
      // the cursor was last saved, so save the cursor there.
      process.stderr.write(`\r\x1b[K${line}\n\x1b7`);
    },
    progress(done: number, total: number, status: string): void {
      const payload = { text: describe(done, total, status) };
      if (!started) bar.start(total, done, payload);
      started = true;
      bar.setTotal(total);
      bar.update(done, payload);
    },
    close: () => bar.stop(),
  };
}

/** Starts the kind of progress that suits stderr. */
export async function openProgress(): Promise<ProgressDisplay> {
  const now = (): number => performance.now();
  if (Deno.stderr.isTerminal()) return await barProgress(now);
  return plainProgress((line) => console.error("%s", line), now);
}
