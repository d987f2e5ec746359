/** `deno task scaling`: how time grows with a scene's size, and how much memory long runs take. */

import { fileURLToPath } from "node:url";
import { parseFlags, SIMULATOR_FLAGS, simulatorOptions } from "../cli/flags.ts";
import { runCommand, UsageError } from "../cli/main.ts";
import { PliantError, type Scene, Simulator, type SimulatorOptions } from "../mod.ts";
import { tableText } from "../report/table.ts";
import { type Round, timeRound } from "./contender.ts";
import { cube, STEPS } from "./cube.ts";
import { MEMORY_CASES, type MemoryFigures } from "./footprint.ts";
import { namesFlag } from "./names.ts";
import { output } from "./peer.ts";
import { bestNs } from "./race.ts";

const HELP = `Usage: deno task scaling [options]

Cases of time set a larger scene against a smaller, in nanoseconds for each particle and step:
  particles           the 80³ cube against the 40³
  nodes               the 40³ cube in a grid with ten times the nodes
  steps               the 20³ cube for ten times the steps
Cases of memory each run in a process of their own, and give its resident megabytes:
  long                a gradient through 100,000 steps of 2,000 particles, in a budget of 64 MB
  large               a gradient through 1,000 steps of 512,000 particles, in a budget of 2 GB
  iterations          a thousand iterations of an optimiser

  --cases A,B         the cases to run (default: all, which takes several minutes)
  --backend NAME      auto, cpu or webgpu (default: cpu)
  --precision NAME    f32 or f64; f64 runs on the CPU
  --threads N         the threads that share one run on the CPU
  --json              print the rows as JSON, a line each
  -h, --help          show this text`;

const TURNS = 5;

/** Each case's smaller and larger scene. */
const TIME_CASES: Record<string, [Scene, Scene]> = {
  particles: [cube([3, 40]), cube([3, 80])],
  nodes: [cube([3, 40]), { ...cube([3, 40]), grid: { dx: 0.2, nodes: [250, 240, 200] } }],
  steps: [cube([3, 20]), { ...cube([3, 20]), steps: 10 * STEPS }],
};

/** The two scenes take turns, and the best round of each counts. */
async function timeCase(name: string, options: SimulatorOptions): Promise<object> {
  using smaller = await Simulator.create(TIME_CASES[name][0], options);
  using larger = await Simulator.create(TIME_CASES[name][1], options);
  const sims = [smaller, larger];
  const rounds: Round[][] = [[], []];
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [i, sim] of sims.entries()) rounds[i].push(await timeRound(sim));
  }
  const [from, to] = sims.map((sim, i) => bestNs(rounds[i], sim.volumes.length * sim.steps));
  return {
    device: larger.device,
    smallerForwardNs: from.forwardNs,
    largerForwardNs: to.forwardNs,
    forwardRatio: to.forwardNs / from.forwardNs,
    smallerBackwardNs: from.backwardNs,
    largerBackwardNs: to.backwardNs,
    backwardRatio: to.backwardNs / from.backwardNs,
    smallerReplayedSteps: smaller.memory.replayed,
    largerReplayedSteps: larger.memory.replayed,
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
