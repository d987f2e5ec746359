/**
 * Runs NLopt in a worker. Its callbacks are synchronous and a simulation is not, so the worker
 * posts each point and sleeps until the main thread has put the answer in shared memory.
 *
 * The worker is made from text and is sent nlopt-js as text. So it loads no file, needs no
 * permission, and survives packing and bundling.
 */

/**
 * What the main thread tells the worker through shared memory. `terminated` ends a run of NLopt.
 * `Worker.terminate` does not end a sleeping worker, which would keep the program alive, so it is
 * woken with that first.
 */
export const STATES = { waiting: 0, answered: 1, terminated: 2 } as const;

/** The message that starts a run of NLopt. */
export interface NloptSetup {
  /** The source of nlopt-js, a CommonJS module. Only the first message has it. */
  library?: string;
  algorithm: "LD_SLSQP" | "LD_MMA";
  x: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  /** The number of functions: the objective and the constraints. */
  functions: number;
  /** Shared memory that holds one of `STATES`. */
  ready: Int32Array;
  /** Shared memory for each function's value, and then each function's gradient. */
  answer: Float64Array;
}

/** A point to evaluate, or `undefined` once NLopt has returned or given up. */
export type PointRequest = { x: Float64Array; gradients: boolean } | undefined;

type Callback = (x: Float64Array, gradient: Float64Array | null) => number;

interface NloptLibrary {
  ready: Promise<void>;
  HEAPF64: Float64Array;
  Algorithm: Record<NloptSetup["algorithm"], unknown>;
  Optimize: new (algorithm: unknown, size: number) => {
    setLowerBounds(bounds: number[]): void;
    setUpperBounds(bounds: number[]): void;
    setMinObjective(callback: Callback, relativeStep: number): void;
    addInequalityConstraint(callback: Callback, tolerance: number): void;
    optimize(x: number[]): unknown;
  };
}

interface WorkerScope {
  onmessage: (event: MessageEvent<NloptSetup>) => void;
  postMessage(request: PointRequest): void;
}

/** The worker's whole program. It must use no value from outside itself. */
function work(scope: WorkerScope, states: typeof STATES): void {
  /** A step this small, relative to the point, ends the optimisation. */
  const SMALLEST_STEP = 1e-7;
  /**
   * Asking for one point this many times in a row ends it too. If noise has made a point seem worse
   * than itself, MMA would ask for it for ever.
   */
  const MOST_REPEATS = 20;
  /** The library is loaded afresh once its memory has this many bytes. A run that is ended leaks. */
  const MOST_MEMORY = 2 ** 26;
  const { Memory } = WebAssembly;
  let source: string;
  let loaded: NloptLibrary | undefined;

  async function load(library: string): Promise<NloptLibrary> {
    // nlopt-js keeps a view of its memory that goes stale when the memory grows, as it does for a few
    // hundred variables. It does not expose the memory, so catch that as it is made.
    let memory: WebAssembly.Memory;
    Object.assign(WebAssembly, {
      Memory: new Proxy(Memory, { construct: (_, [size]) => memory = new Memory(size) }),
    });
    // It prints what it is about to throw, which `solve` deals with.
    console.log = console.warn = (): void => {};
    // Given these names and no `process`, it takes this for a browser, and uses nothing of Node's.
    const module = { exports: {} };
    const names = {
      module,
      exports: module.exports,
      global: scope,
      window: scope,
      importScripts: (): void => {},
      process: undefined,
    };
    new Function(...Object.keys(names), library)(...Object.values(names));
    const nlopt = module.exports as NloptLibrary;
    await nlopt.ready;
    return Object.defineProperty(nlopt, "HEAPF64", { get: () => new Float64Array(memory.buffer) });
  }

  async function solve(start: NloptSetup): Promise<void> {
    const { functions, ready, answer } = start;
    const size = start.x.length;
    source = start.library ?? source;
    if (!loaded || loaded.HEAPF64.byteLength > MOST_MEMORY) loaded = await load(source);
    const nlopt = loaded;
    let known: PointRequest;
    let repeats = 0;
    const callback = (index: number): Callback => (x, gradient) => {
      if (index === 0 && ++repeats > MOST_REPEATS) throw states.terminated;
      if (!known?.x.every((value, i) => Object.is(value, x[i])) || (gradient && !known.gradients)) {
        repeats = 0;
        scope.postMessage(known = { x: x.slice(), gradients: !!gradient });
        Atomics.wait(ready, 0, states.waiting);
        if (
          Atomics.compareExchange(ready, 0, states.answered, states.waiting) === states.terminated
        ) throw states.terminated;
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
      // as an abort. A terminated callback throws a number too. The main thread has the best point.
      const gaveUp = typeof error === "number" || /Exception catching is disabled/.test(`${error}`);
      if (!gaveUp) throw error;
    }
    scope.postMessage(undefined);
  }

  // A browser tells the main thread of errors, but not of rejections.
  scope.onmessage = ({ data }) => solve(data).catch(reportError);
}

let url: string | undefined;

export function startWorker(): Worker {
  const source = `(${work})(self, ${JSON.stringify(STATES)});`;
  url ??= URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  return new Worker(url, { type: "module" });
}
