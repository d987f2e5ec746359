/** The interface through which the comparison times any engine, and Pliant's implementation. */

import { sum } from "../common/vectors.ts";
import { Simulator, type SimulatorOptions } from "../mod.ts";
import { type Cube, cube, rise } from "./cube.ts";

/** One forward and one backward sweep of a cube. */
export interface Round {
  /** The time of the forward sweep, in seconds. */
  forward: number;
  /** The time of the backward sweep, in seconds, including any recomputation. */
  backward: number;
  /** The final mean height. */
  height: number;
  /** Its derivative with respect to the cube's first upward velocity. */
  gradient: number;
  /** A description of the version, device and threads. */
  device: string;
  /** On WebGPU, the calls that each sweep made. */
  calls?: { forward: GpuCalls; backward: GpuCalls };
}

export interface GpuCalls {
  dispatches: number;
  readBacks: number;
}

/** An engine that is ready for one cube. It uses no processor time between rounds. */
export interface Contender extends AsyncDisposable {
  round(): Promise<Round>;
}

/** Counts calls of a class's methods, until disposed of. */
function countCalls(prototype: object, ...methods: string[]): Disposable & { calls: number } {
  const originals = Object.fromEntries(methods.map((name) => [name, Reflect.get(prototype, name)]));
  const counter = { calls: 0, [Symbol.dispose]: () => void Object.assign(prototype, originals) };
  for (const name of methods) {
    Reflect.set(prototype, name, function (this: unknown, ...args: unknown[]): unknown {
      counter.calls++;
      return originals[name].apply(this, args);
    });
  }
  return counter;
}

async function measure<T>(work: () => Promise<T>): Promise<[T, seconds: number, GpuCalls]> {
  const { prototype } = GPUComputePassEncoder;
  using dispatches = countCalls(prototype, "dispatchWorkgroups", "dispatchWorkgroupsIndirect");
  using readBacks = countCalls(GPUBuffer.prototype, "mapAsync");
  const start = performance.now();
  const result = await work();
  const seconds = (performance.now() - start) / 1e3;
  return [result, seconds, { dispatches: dispatches.calls, readBacks: readBacks.calls }];
}

/** Times a simulator whose scene has a part named "cube". */
export async function timeRound(sim: Simulator): Promise<Round> {
  const [run, forward, forwardCalls] = await measure(() => sim.run());
  using memo = run;
  const [{ velocity }, backward, backwardCalls] = await measure(() => memo.gradient(rise(sim.dim)));
  return {
    forward,
    backward,
    height: memo.centre("cube")[1],
    gradient: sum([...velocity.filter((_, i) => i % sim.dim === 1)]),
    device: sim.device,
    ...sim.backend === "webgpu" && { calls: { forward: forwardCalls, backward: backwardCalls } },
  };
}

export async function startPliant(size: Cube, options: SimulatorOptions): Promise<Contender> {
  const sim = await Simulator.create(cube(size), options);
  return {
    round: () => timeRound(sim),
    [Symbol.asyncDispose]: () => Promise.resolve(sim[Symbol.dispose]()),
  };
}
