/** Runs training jobs, two at a time, and caches their learning curves in a folder. */

import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { writeFile } from "../../cli/output.ts";
import { brief } from "../../common/errors.ts";
import { PliantError } from "../../mod.ts";
import type { Point, Snapshot, TrainingJob } from "./job.ts";
import { judge } from "./judge.ts";

function here(path: string): string {
  return fileURLToPath(new URL(path, import.meta.url));
}

/** Runs a program to its end, and returns what it printed. */
async function output(command: string, ...args: string[]): Promise<string> {
  const env = {
    PYTHONPATH: here("../../python/src"),
    PLIANT_DENO: Deno.execPath(),
    OMP_NUM_THREADS: "1",
  };
  try {
    const options = { args, env, stdin: "null", stdout: "piped", stderr: "inherit" } as const;
    const { code, stdout } = await new Deno.Command(command, options).output();
    if (code === 0) return new TextDecoder().decode(stdout);
    throw new Error(`it ended with status ${code}`);
  } catch (error) {
    throw new PliantError(
      `Cannot run ${command}: ${(error as Error).message}. --python must name Python 3.11 or ` +
        "newer with stable-baselines3; without it, python3 must be able to make a venv.",
    );
  }
}

/** Returns a Python that has PPO: the one given, or one that is set up in `folder`. */
export async function findPython(given: string | undefined, folder: string): Promise<string> {
  const windows = Deno.build.os === "windows";
  const venv = join(folder, "venv");
  const python = given ?? join(venv, windows ? "Scripts" : "bin", "python");
  if (!given && !existsSync(join(venv, "ready"))) {
    console.error(`Installing stable-baselines3 and PyTorch in ${venv}: several gigabytes, once.`);
    await output(windows ? "python" : "python3", "-m", "venv", venv);
    await output(python, "-m", "pip", "install", "stable-baselines3==2.9.2");
    writeFile(venv, "ready", "");
  }
  await output(python, "-c", "import stable_baselines3, pliant");
  return python;
}

export class Runner {
  #free = [0, 1];
  #waiting: ((lane: number) => void)[] = [];

  constructor(private readonly python: string, private readonly folder: string) {}

  /** A job's curve, from the folder if the same job has finished before. */
  async run(name: string, job: TrainingJob): Promise<Point[]> {
    const key = createHash("sha256").update(JSON.stringify(job)).digest("hex").slice(0, 12);
    const file = `${name}-${job.method}-${job.purpose}-${key}.json`;
    const path = join(this.folder, file);
    if (existsSync(path)) return JSON.parse(Deno.readTextFileSync(path)).points;

    const lane = this.#free.pop() ?? await new Promise<number>((take) => this.#waiting.push(take));
    const points = await judge(job, await this.#train(job, lane));
    writeFile(this.folder, file, JSON.stringify({ version: 1, job, points }));
    const { rollouts, loss } = points.at(-1)!;
    console.error(
      `${name}, ${job.method}, ${job.purpose}, seed ${job.seed}: ` +
        `${brief(loss)} after ${rollouts} rollouts`,
    );
    const next = this.#waiting.shift();
    if (next) next(lane);
    else this.#free.push(lane);
    return points;
  }

  async #train(job: TrainingJob, lane: number): Promise<Snapshot[]> {
    const learner = job.method === "ppo"
      ? [this.python, here("learn.py")]
      : [Deno.execPath(), "run", "--quiet", "--allow-read", here("gradient.ts")];
    const text = await output(
      this.python,
      here("pin.py"),
      `${lane}`,
      ...learner,
      JSON.stringify(job),
    );
    const lines = text.trim().split("\n");
    // The hyperparameter search needs only the last few snapshots.
    return lines.slice(job.purpose === "search" ? -3 : 0).map((line) => JSON.parse(line));
  }
}
