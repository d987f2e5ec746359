/** `deno task compare`: times Pliant beside a native simulator on the falling cubes. */

import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { integerFlag, parseFlags } from "../cli/flags.ts";
import { runCommand } from "../cli/main.ts";
import { PliantError, Simulator } from "../mod.ts";
import { cube, CUBES, rise, STEPS } from "./cube.ts";

const HELP = `Usage: deno task compare [options]

Times the falling cubes on Pliant's CPU back end and on a single-threaded C++ simulator, which
needs g++. Times are in nanoseconds for each particle and step, the best of several rounds.

  --threads N         Pliant's threads (default: chosen for each cube)
  --json              print the rows as JSON
  -h, --help          show this text`;

/** The engines take turns, so that a busy spell on the machine does not fall on one of them. */
const TURNS = 3, ROUNDS = 2;

/** The seconds of a forward and of a backward sweep, and the cube's final mean height. */
type Timing = [forward: number, backward: number, height: number];

async function output(command: string, ...args: string[]): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(command, { args }).output()
    .catch((error: Error) => {
      throw new PliantError(`The native peer needs ${command}: ${error.message}.`);
    });
  if (success) return new TextDecoder().decode(stdout);
  throw new PliantError(`${command} failed:\n${new TextDecoder().decode(stderr)}`);
}

async function buildNative(folder: string, dim: number): Promise<string> {
  const source = fileURLToPath(new URL("peers/native_cube.cpp", import.meta.url));
  const flags = ["-O3", "-march=native", "-ffast-math", "-finline-limit=100000", "-DREAL=float"];
  const program = join(folder, "native");
  await output("g++", ...flags, `-DDIM=${dim}`, source, "-o", program);
  return program;
}

async function timePliant(sim: Simulator): Promise<Timing> {
  const start = performance.now();
  using memo = await sim.run();
  const middle = performance.now();
  await memo.gradient(rise(sim.dim));
  return [(middle - start) / 1e3, (performance.now() - middle) / 1e3, memo.centre("cube")[1]];
}

function rowOf(engine: string, dim: number, side: number, timings: Timing[]): object {
  const particles = side ** dim;
  const best = (k: number): number =>
    Math.round(Math.min(...timings.map((timing) => timing[k])) / STEPS / particles * 1e10) / 10;
  return {
    engine,
    dim,
    particles,
    forwardNs: best(0),
    backwardNs: best(1),
    finalHeight: timings[0][2],
  };
}

await runCommand(async () => {
  const { values } = parseFlags(Deno.args, {
    threads: { type: "string" },
    json: { type: "boolean" },
    help: { type: "boolean", short: "h" },
  });
  if (values.help) return console.log(HELP);
  const threads = integerFlag("threads", values.threads, 1);
  const rows: object[] = [], folder = await Deno.makeTempDir();
  try {
    for (const [dim, side] of CUBES) {
      console.error(`Timing the ${side}^${dim} cube.`);
      const program = await buildNative(folder, dim), ours: Timing[] = [], theirs: Timing[] = [];
      using sim = await Simulator.create(cube(dim, side), { backend: "cpu", threads });
      for (let turn = 0; turn < TURNS; turn++) {
        theirs.push(JSON.parse(await output(program, `${side}`, `${ROUNDS}`)));
        for (let round = 0; round < ROUNDS; round++) ours.push(await timePliant(sim));
      }
      rows.push(rowOf("pliant-cpu", dim, side, ours), rowOf("native", dim, side, theirs));
    }
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
  if (values.json) console.log(JSON.stringify(rows));
  else console.table(rows);
});
