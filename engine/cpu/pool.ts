/** The workers that all simulators share. */

import { DRIVER, type Job } from "./driver.ts";

/** A web worker keeps its program alive, so workers end once they have been idle this long. */
const IDLE_MILLISECONDS = 400;

export const CORES: number = globalThis.navigator?.hardwareConcurrency ?? 1;

/** A browser shares memory with workers only on a page that is cross-origin isolated. */
export const CAN_SHARE: boolean = typeof Worker === "function" &&
  typeof SharedArrayBuffer === "function";

const idle: Worker[] = [];
const queue: { threads: number; start: () => void }[] = [];
let busy = 0, users = 0, url: string | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

function dismissIdle(): void {
  clearTimeout(timer);
  for (const worker of idle.splice(0)) worker.terminate();
}

/** Starts jobs in order, as cores come free. A job's threads all start together. */
function admit(): void {
  while (queue.length > 0 && (busy === 0 || busy + queue[0].threads <= CORES)) {
    busy += queue[0].threads;
    queue.shift()!.start();
  }
}

function send(worker: Worker, job: Job, thread: number): Promise<void> {
  return new Promise((resolve, reject) => {
    worker.onmessage = () => resolve();
    worker.onerror = (event) => {
      event.preventDefault();
      reject(new Error(`A simulation thread failed: ${event.message}`));
    };
    worker.postMessage({ job, thread });
  });
}

export async function runOnWorkers(job: Job): Promise<void> {
  const threads = job.plan.segments.length;
  await new Promise<void>((start) => {
    queue.push({ threads, start });
    admit();
  });
  clearTimeout(timer);
  url ??= URL.createObjectURL(new Blob([DRIVER], { type: "text/javascript" }));
  const team = job.plan.segments.map(() => idle.pop() ?? new Worker(url!, { type: "module" }));
  try {
    await Promise.all(team.map((worker, thread) => send(worker, job, thread)));
    idle.push(...team);
  } catch (error) {
    // The others may be waiting for the one that failed.
    for (const worker of team) worker.terminate();
    throw error;
  } finally {
    busy -= threads;
    admit();
    if (busy === 0) timer = setTimeout(dismissIdle, IDLE_MILLISECONDS);
  }
}

/** Counts a user of the pool. When the last one leaves, the workers end at once. */
export function joinPool(): Disposable {
  users++;
  return { [Symbol.dispose]: () => --users === 0 && dismissIdle() };
}
