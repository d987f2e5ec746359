/** `deno task ppo`: stable-baselines3's PPO against Pliant's gradients, on the paper's tasks. */

import { join } from "node:path";
import { parseFlags } from "../cli/flags.ts";
import { runCommand, UsageError } from "../cli/main.ts";
import { prepareFolder, REPORT, RESULT, resultJson, writeFile } from "../cli/output.ts";
import { quoted } from "../common/errors.ts";
import { sum } from "../common/vectors.ts";
import { renderReport } from "../mod.ts";
import { comparisons, ratioTable, reportOf, type TaskResults } from "./ppo/findings.ts";
import type { Point, TrainingJob, TrainingMethod } from "./ppo/job.ts";
import { findPython, Runner } from "./ppo/runner.ts";
import { TASKS } from "./ppo/tasks.ts";

const HELP = `Usage: deno task ppo [options]

Trains the finger and the walker with PPO and with gradient descent, and compares what the same
loss costs each. It takes about 25 minutes on two cores. Finished runs are kept and skipped.

  --python PATH       a Python that has stable-baselines3 (default: a venv, made in DIR)
  --scale X           multiplies every run's training time (default: 1)
  --task NAME         one of ${Object.keys(TASKS).join(", ")}; may be repeated (default: all)
  --out DIR           where to write (default: out/ppo)
  -h, --help          show this text`;

const SEEDS = [1, 2, 3];
/** A setting is tried for this share of the time that a seed gets. */
const SEARCH_SHARE = 0.2;

/**
 * PPO's `episodes` are those between updates, and `logStd` is that of its first actions. `sensing`
 * scales the weights of the robot's sensors, and `cue` those of the target and the clock.
 */
const SETTINGS: Record<TrainingMethod, TrainingJob["settings"][]> = {
  ppo: [
    { learningRate: 3e-4, episodes: 32, gamma: 0.99, logStd: 0 },
    { learningRate: 1e-3, episodes: 16, gamma: 0.95, logStd: -1 },
    { learningRate: 3e-3, episodes: 32, gamma: 0.9, logStd: -0.5 },
    { learningRate: 1e-3, episodes: 8, gamma: 0.9, logStd: -0.5 },
  ],
  gradient: [
    { learningRate: 1e-3, sensing: 0.3, cue: 2 },
    { learningRate: 3e-3, sensing: 0.1, cue: 4 },
    { learningRate: 3e-3, sensing: 0.3, cue: 2 },
    { learningRate: 1e-2, sensing: 0.3, cue: 2 },
  ],
};

async function train(
  runner: Runner,
  name: string,
  method: TrainingMethod,
  scale: number,
): Promise<{ search: TaskResults["searches"][TrainingMethod]; curves: Point[][] }> {
  const task = TASKS[name];
  const seconds = scale * task.seconds;
  const common = { task, method, growth: 1.2 };
  const search = await Promise.all(SETTINGS[method].map(async (settings) => {
    const trial = { settings, seed: 0, seconds: SEARCH_SHARE * seconds };
    const ends = await runner.run(name, { ...common, ...trial, purpose: "search" });
    return { settings, loss: sum(ends.map(({ loss }) => loss)) / ends.length };
  }));
  const [{ settings: best }] = search.sort((a, b) => a.loss - b.loss);
  // With no batch to steady it, a longer descent needs shorter steps, by the root of its length.
  const slowing = method === "gradient" && task.batch === 1 ? Math.sqrt(SEARCH_SHARE) : 1;
  const settings = { ...best, learningRate: slowing * best.learningRate };
  const curves = await Promise.all(
    SEEDS.map((seed) => runner.run(name, { ...common, settings, seed, seconds, purpose: "final" })),
  );
  return { search, curves };
}

await runCommand(async () => {
  const { values, positionals } = parseFlags(Deno.args, {
    python: { type: "string" },
    scale: { type: "string", default: "1" },
    task: { type: "string", multiple: true, default: Object.keys(TASKS) },
    out: { type: "string", default: join("out", "ppo") },
    help: { type: "boolean", short: "h" },
  });
  if (values.help) return console.log(HELP);
  const scale = Number(values.scale);
  const { out } = values;
  if (!(scale > 0 && scale <= 1000)) {
    throw new UsageError(
      `--scale must be above 0 and at most 1000, not ${quoted([values.scale])}.`,
    );
  }
  const unknown = [...positionals, ...values.task.filter((name) => !Object.hasOwn(TASKS, name))];
  if (unknown.length > 0) throw new UsageError(`Cannot use ${quoted(unknown)}. See --help.`);

  prepareFolder(join(out, "runs"));
  const runner = new Runner(await findPython(values.python, out), join(out, "runs"));
  const studies = await Promise.all(
    [...new Set(values.task)].map(async (name): Promise<TaskResults> => {
      const [ppo, gradient] = await Promise.all(
        (["ppo", "gradient"] as const).map((method) => train(runner, name, method, scale)),
      );
      return {
        name,
        searches: { ppo: ppo.search, gradient: gradient.search },
        curves: { ppo: ppo.curves, gradient: gradient.curves },
      };
    }),
  );

  const { columns, rows } = ratioTable(studies);
  const table = [columns, columns.map(() => "---"), ...rows]
    .map((row) => `| ${row.join(" | ")} |\n`).join("");
  writeFile(out, "table.md", table);
  const page = writeFile(out, REPORT, await renderReport(reportOf(studies)));
  const tasks = studies.map((study) => ({ ...study, comparisons: comparisons(study) }));
  writeFile(out, RESULT, resultJson({ scale, tasks }));
  console.log(`${table}\nThe plots are in ${page}.`);
});
