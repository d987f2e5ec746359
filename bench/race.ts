/** Times several engines on one cube, in turns, and checks that they did the same work. */

import { PliantError } from "../mod.ts";
import type { Contender, GpuCalls, Round } from "./contender.ts";
import { type Cube, particlesOf, STEPS } from "./cube.ts";

/** One engine's best times for one cube, in nanoseconds for each particle and step. */
export interface Result {
  engine: string;
  dim: number;
  particles: number;
  forwardNs: number;
  backwardNs: number;
  finalHeight: number;
  /** The derivative of `finalHeight` with respect to the first upward velocity. */
  gradient: number;
  device: string;
  /** How many rounds were timed. */
  rounds: number;
  dispatchesPerStep?: { forward: number; backward: number };
  readBacksPerSweep?: { forward: number; backward: number };
}

/** An engine's result for one cube, or the reason why it could not run. */
export type EngineRow = Result | (Pick<Result, "engine" | "dim" | "particles"> & { error: string });

/** How far heights, and gradients, may differ from one engine to another. */
const TOLERANCE = 1e-3;
/** A turn is as many rounds as start within this many seconds. */
const TURN_SECONDS = 0.5;
/** An engine whose timed rounds have taken this many seconds takes no more turns. */
const ENOUGH_SECONDS = 15;

export function results(rows: readonly EngineRow[]): Result[] {
  return rows.filter((row): row is Result => !("error" in row));
}

function secondsOf(rounds: Round[]): number {
  return rounds.reduce((total, { forward, backward }) => total + forward + backward, 0);
}

/** The best times of some rounds, in nanoseconds for each unit of `work`: particles × steps. */
export function bestNs(rounds: Round[], work: number): Pick<Result, "forwardNs" | "backwardNs"> {
  const best = (sweep: "forward" | "backward"): number =>
    Math.round(Math.min(...rounds.map((round) => round[sweep])) / work * 1e10) / 10;
  return { forwardNs: best("forward"), backwardNs: best("backward") };
}

function figuresOf(rounds: Round[], particles: number): Omit<Result, keyof EngineRow> {
  const { height, gradient, device, calls } = rounds.at(-1)!;
  const each = (kind: keyof GpuCalls, per: number): { forward: number; backward: number } => ({
    forward: calls!.forward[kind] / per,
    backward: calls!.backward[kind] / per,
  });
  return {
    ...bestNs(rounds, particles * STEPS),
    finalHeight: height,
    gradient,
    device,
    rounds: rounds.length,
    ...calls &&
      { dispatchesPerStep: each("dispatches", STEPS), readBacksPerSweep: each("readBacks", 1) },
  };
}

/**
 * Each engine first runs a round that is not timed, in which it compiles and touches its memory.
 * Then they take turns, so that a busy spell on the machine does not fall on one of them.
 */
export async function race(
  cube: Cube,
  starters: Record<string, () => Promise<Contender>>,
  turns: number,
): Promise<EngineRow[]> {
  await using stack = new AsyncDisposableStack();
  const lanes: { engine: string; contender?: Contender; rounds: Round[]; error?: string }[] = Object
    .keys(starters).map((engine) => ({ engine, rounds: [] }));
  for (let turn = 0; turn <= turns; turn++) {
    for (const lane of lanes) {
      if (lane.error || secondsOf(lane.rounds) >= ENOUGH_SECONDS) continue;
      try {
        if (!lane.contender) {
          lane.contender = stack.use(await starters[lane.engine]());
          await lane.contender.round();
          continue;
        }
        const until = secondsOf(lane.rounds) + TURN_SECONDS;
        while (secondsOf(lane.rounds) < until) lane.rounds.push(await lane.contender.round());
      } catch (error) {
        if (!(error instanceof PliantError)) throw error;
        lane.error = error.message;
      }
    }
  }
  const particles = particlesOf(cube);
  return lanes.map(({ engine, rounds, error }) => ({
    engine,
    dim: cube[0],
    particles,
    ...error ? { error } : figuresOf(rounds, particles),
  }));
}

/** The results for the same cube as `row`. The first is the one that the rest are compared with. */
export function sameCubeResults(row: EngineRow, rows: readonly EngineRow[]): Result[] {
  return results(rows).filter(({ dim, particles }) =>
    dim === row.dim && particles === row.particles
  );
}

/** A sentence for each height or gradient that is not the first engine's. */
export function disagreements(rows: readonly EngineRow[]): string[] {
  return results(rows).flatMap((row) => {
    const [first] = sameCubeResults(row, rows);
    return (["finalHeight", "gradient"] as const)
      .filter((key) => !(Math.abs(row[key] - first[key]) <= TOLERANCE))
      .map((key) =>
        `With ${row.particles} particles in ${row.dim}D, ${key} is ${row[key]} on ${row.engine} ` +
        `but ${first[key]} on ${first.engine}.`
      );
  });
}
