/** The workers that all simulators share. */

import { DRIVER } from "./driver.ts";
import type { WorkerData } from "./worker_data.ts";

/** A web worker keeps its program alive, so workers end once they have been idle this long. */
const IDLE_MILLISECONDS = 400;

export const CORES: number = globalThis.navigator?.hardwareConcurrency ?? 1;

/** A browser shares memory with workers only on a page that is cross-origin isolated. */
export const CAN_SHARE: boolean = typeof Worker === "function" &&
  typeof SharedArrayBuffer === "function";

/** For each living worker, the workspaces that it can drive: the key of each, and as which thread. */
const drivers = new Map<Worker, Map<WorkerData, { key: number; thread: number }>>();
const idle: Worker[] = [];
const queue: { threads: number; start: () => void }[] = [];
let keys = 0;
let busy = 0;
let users = 0;
let url: string | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

function spawn(): Worker {
  url ??= URL.createObjectURL(new Blob([DRIVER], { type: "text/javascript" }));
  const worker = new Worker(url, { type: "module" });
  drivers.set(worker, new Map());
  return worker;
}

function terminate(worker: Worker): void {
  drivers.delete(worker);
  worker.terminate();
}

/** Lets the workers drop a workspace, and with it their hold on its memory. */
export function forget(data: WorkerData): void {
  for (const [worker, held] of drivers) {
    if (held.has(data)) worker.postMessage({ key: held.get(data)!.key });
    held.delete(data);
  }
}

function terminateIdle(): void {
  clearTimeout(timer);
  idle.splice(0).forEach(terminate);
}

/** Starts jobs in order, as cores come free. A job's threads all start together. */
function admit(): void {
  while (queue.length > 0 && (busy === 0 || busy + queue[0].threads <= CORES)) {
    busy += queue[0].threads;
    queue.shift()!.start();
  }
}

function send(worker: Worker, data: WorkerData, thread: number, calls: Int32Array): Promise<void> {
  return new Promise((resolve, reject) => {
    worker.onmessage = () => resolve();
    worker.onerror = (event) => {
      event.preventDefault();
      reject(new Error(`A simulation thread failed: ${event.message}`));
    };
    const held = drivers.get(worker)!;
    const known = held.get(data);
    const key = known?.key ?? keys++;
    held.set(data, { key, thread });
    worker.postMessage({ key, calls, ...known?.thread !== thread && { data, thread } });
  });
}

export async function runOnWorkers(data: WorkerData, calls: Int32Array): Promise<void> {
  const { threads } = data.map;
  await new Promise<void>((start) => {
    queue.push({ threads, start });
    admit();
  });
  clearTimeout(timer);
  const team = Array.from({ length: threads }, () => idle.pop() ?? spawn());
  try {
    await Promise.all(team.map((worker, thread) => send(worker, data, thread, calls)));
    // In this order each takes the same thread next time, with its particles still in its cache.
    idle.push(...team.reverse());
  } catch (error) {
    // The others may be waiting for the one that failed.
    team.forEach(terminate);
    throw error;
  } finally {
    busy -= threads;
    admit();
    if (busy === 0) timer = setTimeout(terminateIdle, IDLE_MILLISECONDS);
  }
}

/** Counts a user of the pool. When the last one leaves, the workers end at once. */
export function joinPool(): Disposable {
  users++;
  return { [Symbol.dispose]: () => --users === 0 && terminateIdle() };
}
