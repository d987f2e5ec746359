/**
 * Measures the peak memory of one case, in a process of its own that scaling.ts starts. Usage:
 * footprint.ts CASE OPTIONS, with the simulator's options as JSON.
 */

import process from "node:process";
import { runCommand } from "../cli/main.ts";
import { FINGER } from "../examples/scenes.ts";
import {
  box,
  control,
  distanceTo,
  optimize,
  type Scene,
  Simulator,
  type SimulatorOptions,
} from "../mod.ts";
import { cube, meshedCube, rise } from "./cube.ts";

const MB = 1e6;

/** Figures by name. Those that end in MB are the process's resident memory, or parts of it. */
export type MemoryFigures = Record<string, number | string>;

interface MemoryCase {
  scene: Scene;
  memoryBudget?: number;
  work(sim: Simulator): Promise<MemoryFigures>;
}

const residentMB = (): number => Deno.memoryUsage().rss / MB;

async function gradient(sim: Simulator): Promise<MemoryFigures> {
  using memo = await sim.run();
  const { gravity } = await memo.gradient(rise(sim.dim));
  return { replayedSteps: sim.memory.replayed, heightPerGravity: gravity[1] };
}

async function iterate(sim: Simulator): Promise<MemoryFigures> {
  const figures: MemoryFigures = {};
  const { history } = await optimize(sim, {
    method: "adam",
    learningRate: 1e-4,
    iterations: 1000,
    vary: [control()],
    minimize: distanceTo("tip", FINGER.target!),
    onProgress({ iteration }) {
      if (iteration % 200 === 0) figures[`after${iteration}MB`] = residentMB();
    },
  });
  return { iterations: history.length, ...figures };
}

/** Adds damping and a sticky floor, as the gradient of endless bouncing would overflow. */
const settling = (scene: Scene): Scene => ({
  ...scene,
  damping: 2,
  floor: { height: 0.5, sticky: true },
});

export const MEMORY_CASES: Record<string, MemoryCase> = {
  long: {
    scene: settling({
      ...cube([2, 40]),
      steps: 100_000,
      parts: { cube: { shape: box([2, 0.8], [7, 4.8]) } },
    }),
    memoryBudget: 64 * MB,
    work: gradient,
  },
  large: {
    // Under the usual gravity, a cube this tall would be crushed by its own weight.
    scene: settling({ ...cube([3, 80]), steps: 1000, gravity: [0, -2, 0] }),
    memoryBudget: 2000 * MB,
    work: gradient,
  },
  million: {
    scene: settling({ ...meshedCube([3, 100]), gravity: [0, -2, 0] }),
    memoryBudget: 2000 * MB,
    work: gradient,
  },
  iterations: { scene: FINGER, work: iterate },
};

if (import.meta.main) {
  await runCommand(async () => {
    const { scene, memoryBudget, work } = MEMORY_CASES[Deno.args[0]];
    const options: SimulatorOptions = { ...JSON.parse(Deno.args[1]), memoryBudget };
    const beforeMB = residentMB();
    const start = performance.now();
    using sim = await Simulator.create(scene, options);
    const figures = await work(sim);
    const peakMB = process.resourceUsage().maxRSS * 1024 / MB;
    console.log(JSON.stringify({
      device: sim.device,
      particles: sim.volumes.length,
      steps: sim.steps,
      ...memoryBudget && { budgetMB: memoryBudget / MB },
      plannedMB: sim.memory.gradient / MB,
      beforeMB,
      peakMB,
      growthMB: peakMB - beforeMB,
      seconds: (performance.now() - start) / 1e3,
      ...figures,
    }));
  });
}
