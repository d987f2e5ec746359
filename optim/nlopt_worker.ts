/**
 * Runs NLopt in a worker. Its callbacks are synchronous and a simulation is not, so the worker
 * posts each point and sleeps until the main thread has put the answer in shared memory. A worker
 * also contains the process-wide error handlers that nlopt-js installs.
 */

/** Imported rather than written at `new Worker`, so that packaging tools follow this file. */
export const WORKER_URL: string = import.meta.url;
export const WORKER_NAME = "pliant-nlopt";

/** A sleeping worker cannot be terminated, and would keep the program alive: it must be woken. */
export const WAITING = 0, ANSWERED = 1, DISMISSED = 2;

export interface Start {
  algorithm: "LD_SLSQP" | "LD_MMA";
  x: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  /** The objective and the constraints. */
  functions: number;
  /** One of the states above. */
  ready: Int32Array;
  /** Each function's value, then each function's gradient. */
  answer: Float64Array;
}

/** A point to evaluate, or `undefined` once NLopt has returned or given up. */
export type Question = { x: Float64Array; gradients: boolean } | undefined;

type Callback = (x: Float64Array, gradient: Float64Array | null) => number;

interface Nlopt {
  ready: Promise<void>;
  Algorithm: Record<Start["algorithm"], unknown>;
  Optimize: new (algorithm: unknown, size: number) => {
    setLowerBounds(bounds: number[]): void;
    setUpperBounds(bounds: number[]): void;
    setMinObjective(callback: Callback, relativeStep: number): void;
    addInequalityConstraint(callback: Callback, tolerance: number): void;
    optimize(x: number[]): unknown;
  };
}

/** A step this small, relative to the point, ends the search. */
const SMALLEST_STEP = 1e-7;

async function load(): Promise<Nlopt> {
  // nlopt-js keeps a view of its memory that goes stale when the memory grows, as it does for a few
  // hundred variables. It does not expose the memory, so catch that as it is made.
  let memory: WebAssembly.Memory;
  const { Memory } = WebAssembly;
  Object.assign(WebAssembly, {
    Memory: new Proxy(Memory, { construct: (_, [size]) => memory = new Memory(size) }),
  });
  // It prints what it is about to throw, which `solve` deals with.
  console.log = console.warn = (): void => {};
  const nlopt: Nlopt = (await import("npm:nlopt-js@0.1.1")).default;
  await nlopt.ready;
  return Object.defineProperty(nlopt, "HEAPF64", { get: () => new Float64Array(memory.buffer) });
}

async function solve(start: Start, ask: (question: Question) => void): Promise<void> {
  const { functions, ready, answer } = start, size = start.x.length, nlopt = await load();
  let known: Question;
  const callback = (index: number): Callback => (x, gradient) => {
    if (!known?.x.every((value, i) => Object.is(value, x[i])) || (gradient && !known.gradients)) {
      ask(known = { x: x.slice(), gradients: !!gradient });
      Atomics.wait(ready, 0, WAITING);
      if (Atomics.compareExchange(ready, 0, ANSWERED, WAITING) === DISMISSED) throw DISMISSED;
    }
    gradient?.set(answer.subarray(functions + index * size, functions + (index + 1) * size));
    return answer[index];
  };
  const solver = new nlopt.Optimize(nlopt.Algorithm[start.algorithm], size);
  solver.setLowerBounds([...start.lower]);
  solver.setUpperBounds([...start.upper]);
  solver.setMinObjective(callback(0), SMALLEST_STEP);
  for (let i = 1; i < functions; i++) solver.addInequalityConstraint(callback(i), 0);
  try {
    solver.optimize([...start.x]);
  } catch (error) {
    // When NLopt can get no further it throws a C++ exception, which arrives as a bare number or
    // as an abort. A dismissed callback throws a number too. The main thread has the best point.
    const gaveUp = typeof error === "number" || /Exception catching is disabled/.test(`${error}`);
    if (!gaveUp) throw error;
  }
  ask(undefined);
}

interface WorkerScope {
  onmessage: (event: MessageEvent<Start>) => void;
  postMessage(question: Question): void;
}

if ("WorkerGlobalScope" in globalThis && self.name === WORKER_NAME) {
  const scope = self as unknown as WorkerScope;
  scope.onmessage = ({ data }) => solve(data, (question) => scope.postMessage(question));
}
