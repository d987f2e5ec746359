/**
 * `deno task beside CHECKOUT`: times this checkout beside another, such as the last release, to show
 * whether a change has cost speed. The two take turns, so that both meet the same noise.
 */

import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { integerFlag, parseFlags, SIMULATOR_FLAGS, simulatorOptions } from "../cli/flags.ts";
import { runCommand, UsageError } from "../cli/main.ts";
import { brief } from "../common/errors.ts";
import { ARM } from "../examples/arm.ts";
import type * as Pliant from "../mod.ts";
import { tableText } from "../report/table.ts";
import { cube, cubeName, CUBES } from "./cube.ts";

type Library = typeof Pliant;
/** Does something once, and returns the milliseconds that each of its phases took. */
type Timer = () => Promise<Record<string, number>>;

const SCENES: Record<string, Pliant.Scene> = {
  ...Object.fromEntries(CUBES.slice(0, 3).map((size) => [`${cubeName(size)} cube`, cube(size)])),
  arm: ARM,
};

/** It must use nothing outside itself, since a fresh process is given its text. */
async function timePhases(
  { Simulator, rmsSpeed }: Library,
  scene: Pliant.Scene,
  options: Pliant.SimulatorOptions,
  kept?: Pliant.Simulator,
): Promise<number[]> {
  const start = performance.now();
  const made = await Simulator.create(scene, options);
  const created = performance.now();
  const sim = kept ?? made;
  // A robot that stays at rest would have no gradient to compute.
  const control = sim.inputs().control.map((_, i) => Math.sin(i) / 2);
  const ready = performance.now();
  const memo = await sim.run({ control });
  const ran = performance.now();
  await memo.gradient(rmsSpeed());
  const end = performance.now();
  for (const held of [memo, made]) held[Symbol.dispose]();
  return [created - start, ran - ready, end - ran];
}

/** Times a simulator that has run before, and the making of another beside it. */
async function warmTimer(
  url: string,
  scene: Pliant.Scene,
  options: Pliant.SimulatorOptions,
  stack: DisposableStack,
): Promise<Timer> {
  const library: Library = await import(url);
  const sim = stack.use(await library.Simulator.create(scene, options));
  return async () => {
    const [create, forward, backward] = await timePhases(library, scene, options, sim);
    return { forward, backward, create };
  };
}

/** Times a fresh process, which has yet to load and compile anything. */
function coldTimer(url: string, scene: Pliant.Scene, options: Pliant.SimulatorOptions): Timer {
  const args = [scene, options].map((value) => JSON.stringify(value));
  const script = `const library = await import(${JSON.stringify(url)});
    console.log(JSON.stringify(await (${timePhases})(library, ${args})));`;
  return async () => {
    const command = new Deno.Command(Deno.execPath(), {
      args: ["eval", script],
      stderr: "inherit",
    });
    const { stdout } = await command.output();
    const [create, forward, backward] = JSON.parse(new TextDecoder().decode(stdout));
    return { "first create": create, "first gradient": create + forward + backward };
  };
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/**
 * A row for each phase: the other's median time, this one's, the median of their ratios, and the
 * ratio of their best times, which other work on the machine disturbs least.
 */
async function compare(timers: Timer[], rounds: number): Promise<string[][]> {
  const times: Record<string, number>[][] = [[], []];
  for (let round = 0; round < rounds; round++) {
    for (const k of round % 2 === 0 ? [0, 1] : [1, 0]) times[k].push(await timers[k]());
  }
  return Object.keys(times[0][0]).map((phase) => {
    const [other, own] = times.map((all) => all.map((each) => each[phase]));
    const ratio = median(own.map((time, round) => time / other[round]));
    const best = Math.min(...own) / Math.min(...other);
    return [phase, brief(median(other)), brief(median(own)), ratio.toFixed(2), best.toFixed(2)];
  });
}

await runCommand(async () => {
  const flags = { ...SIMULATOR_FLAGS, rounds: { type: "string" } } as const;
  const { values, positionals } = parseFlags(Deno.args, flags);
  if (positionals.length !== 1) throw new UsageError("Wanted the folder of another checkout.");
  const other = resolve(positionals[0], "mod.ts");
  await Deno.stat(other).catch(() => Promise.reject(new UsageError(`There is no ${other}.`)));
  const urls = [pathToFileURL(other).href, import.meta.resolve("../mod.ts")];
  const options = simulatorOptions(values);
  const rounds = integerFlag("rounds", values.rounds, 1) ?? 41;

  const rows: string[][] = [];
  for (const [name, scene] of Object.entries(SCENES)) {
    using stack = new DisposableStack();
    const warm = await Promise.all(urls.map((url) => warmTimer(url, scene, options, stack)));
    const cold = urls.map((url) => coldTimer(url, scene, options));
    const found = [...await compare(warm, rounds), ...await compare(cold, Math.ceil(rounds / 4))];
    rows.push(...found.map((row) => [name, ...row]));
  }
  const columns = ["Scene", "Phase", "Other (ms)", "This (ms)", "Ratio", "Ratio of the best"];
  console.log("%s", tableText({ type: "table", title: "Time beside the other", columns, rows }));
});
