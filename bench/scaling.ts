/** `deno task scaling`: how time grows with a scene's size, and how much memory long runs take. */

import { fileURLToPath } from "node:url";
import { parseFlags, SIMULATOR_FLAGS, simulatorOptions } from "../cli/flags.ts";
import { runCommand, UsageError } from "../cli/main.ts";
import { box, PliantError, type Scene, Simulator, type SimulatorOptions } from "../mod.ts";
import { tableText } from "../report/table.ts";
import { type Round, timeRound } from "./contender.ts";
import { cube, meshedCube, STEPS } from "./cube.ts";
import { MEMORY_CASES, type MemoryFigures } from "./footprint.ts";
import { namesFlag } from "./names.ts";
import { output } from "./peer.ts";
import { bestNs } from "./race.ts";

const HELP = `Usage: deno task scaling [options]

Cases of time set a larger scene against a smaller, in nanoseconds for each particle and step:
  particles           the 80³ cube against the 40³
  nodes               the 40³ cube in a grid with ten times the nodes
  steps               the 20³ cube for ten times the steps
  elements            67³ finite elements against 31³, for each substep
  substeps            20³ finite elements for ten times the steps
  contacts            one slab that slides on another, with ten times the area
Two more compare ways to run a 31³ neo-Hookean cube:
  solvers             finite elements against MPM, on one thread
  threads             finite elements on two threads against one
Cases of memory each run in a process of their own, and give its resident megabytes:
  long                a gradient through 100,000 steps of 2,000 particles, in a budget of 64 MB
  large               a gradient through 1,000 steps of 512,000 particles, in a budget of 2 GB
  million             a gradient through 60 steps of a million elements, in a budget of 2 GB
  iterations          a thousand iterations of an optimiser

  --cases A,B         the cases to run (default: all, which takes several minutes)
  --backend NAME      auto, cpu or webgpu (default: cpu)
  --precision NAME    f32 or f64; f64 runs on the CPU
  --threads N         the threads that share one run on the CPU
  --json              print the rows as JSON, a line each
  -h, --help          show this text`;

const TURNS = 5;

/** One of the two sides of a case. Its options win over the flags. */
type Side = { scene: Scene } & SimulatorOptions;

function bySize(smaller: Scene, larger: Scene): Record<string, Side> {
  return { smaller: { scene: smaller }, larger: { scene: larger } };
}

function rubber(scene: Scene): Scene {
  return { ...scene, material: { ...scene.material, model: "neo-hookean" } };
}

/** A square slab, so many elements wide, that slides on another. */
function slabs(elements: number): Scene {
  const width = elements / 10;
  return {
    ...meshedCube([3, elements]),
    contact: { friction: 0.3 },
    parts: {
      base: { shape: box([0, 0.5, 0], [width, 0.7, width]), body: "base" },
      cube: { shape: box([0, 0.7, 0], [width, 0.9, width]), velocity: [1, 0, 0] },
    },
  };
}

/** Each case's two sides, by the names that their figures start with. */
const TIME_CASES: Record<string, Record<string, Side>> = {
  particles: bySize(cube([3, 40]), cube([3, 80])),
  nodes: bySize(cube([3, 40]), { ...cube([3, 40]), grid: { dx: 0.2, nodes: [250, 240, 200] } }),
  steps: bySize(cube([3, 20]), { ...cube([3, 20]), steps: 10 * STEPS }),
  elements: bySize(meshedCube([3, 31]), meshedCube([3, 67])),
  substeps: bySize(meshedCube([3, 20]), { ...meshedCube([3, 20]), steps: 10 * STEPS }),
  contacts: bySize(slabs(30), slabs(95)),
  solvers: {
    mpm: { scene: rubber(cube([3, 31])), threads: 1 },
    fem: { scene: rubber(meshedCube([3, 31])), threads: 1 },
  },
  threads: {
    oneThread: { scene: rubber(meshedCube([3, 31])), threads: 1 },
    twoThreads: { scene: rubber(meshedCube([3, 31])), threads: 2 },
  },
};

/** The two sides take turns, and the best round of each counts. */
async function timeCase(name: string, options: SimulatorOptions): Promise<object> {
  const [firstName, secondName] = Object.keys(TIME_CASES[name]);
  const create = ({ scene, ...own }: Side): Promise<Simulator> =>
    Simulator.create(scene, { ...options, ...own });
  using first = await create(TIME_CASES[name][firstName]);
  using second = await create(TIME_CASES[name][secondName]);
  const sims = [first, second];
  const rounds: Round[][] = [[], []];
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [i, sim] of sims.entries()) rounds[i].push(await timeRound(sim));
  }
  const [from, to] = sims
    .map((sim, i) => bestNs(rounds[i], sim.volumes.length * sim.steps * sim.substeps));
  return {
    device: second.device,
    [`${firstName}ForwardNs`]: from.forwardNs,
    [`${secondName}ForwardNs`]: to.forwardNs,
    forwardRatio: to.forwardNs / from.forwardNs,
    [`${firstName}BackwardNs`]: from.backwardNs,
    [`${secondName}BackwardNs`]: to.backwardNs,
    backwardRatio: to.backwardNs / from.backwardNs,
    [`${firstName}ReplayedSteps`]: first.memory.replayed,
    [`${secondName}ReplayedSteps`]: second.memory.replayed,
    runsPerGradient: to.backwardNs / to.forwardNs,
  };
}

async function memoryCase(name: string, options: SimulatorOptions): Promise<MemoryFigures> {
  const script = fileURLToPath(new URL("footprint.ts", import.meta.url));
  const args = ["run", "--quiet", script, name, JSON.stringify(options)];
  return JSON.parse(await output(Deno.execPath(), ...args));
}

await runCommand(async () => {
  const { values, positionals } = parseFlags(Deno.args, {
    ...SIMULATOR_FLAGS,
    cases: { type: "string" },
    json: { type: "boolean" },
    help: { type: "boolean", short: "h" },
  });
  if (values.help) return console.log(HELP);
  if (positionals.length > 0) throw new UsageError("scaling takes only options. See --help.");
  const names = namesFlag("cases", values.cases, Object.keys({ ...TIME_CASES, ...MEMORY_CASES }));
  const options: SimulatorOptions = { backend: "cpu", ...simulatorOptions(values) };
  let failed = false;
  // A child process inherits its parent's peak memory, so measure memory while that is small.
  for (const name of names.toSorted((a, b) => +(a in TIME_CASES) - +(b in TIME_CASES))) {
    console.error(`Running the case "${name}".`);
    const measure = name in TIME_CASES ? timeCase : memoryCase;
    const figures = await measure(name, options).catch((error: Error) => {
      if (!(error instanceof PliantError)) throw error;
      failed = true;
      return { error: error.message };
    });
    const table = { title: name, columns: ["Figure", "Value"], rows: Object.entries(figures) };
    if (values.json) console.log(JSON.stringify({ case: name, ...figures }));
    else console.log(`${tableText({ type: "table", ...table })}\n`);
  }
  return failed ? 1 : 0;
});
