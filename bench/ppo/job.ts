/** What a learner is told, and what it prints. */

import type { Task } from "./tasks.ts";

export type Method = "ppo" | "gradient";

/** One training run. A learner gets it as its one argument, in JSON. */
export interface Job {
  task: Task;
  method: Method;
  settings: Record<string, number>;
  seed: number;
  /** Of training, not counting start-up. */
  seconds: number;
  purpose: "search" | "final";
  /** A snapshot is due when the rollouts have grown by this factor. */
  growth: number;
}

/** PPO's policy without its noise: layers with tanh between, on normalised observations. */
export interface Policy {
  mean: number[];
  deviation: number[];
  /** The bound on a normalised observation. */
  clip: number;
  layers: { weights: number[][]; biases: number[] }[];
  /** What stable-baselines3 itself did with one observation. */
  probe: { observation: number[]; action: number[] };
}

/** A line of a learner's output: the controller after so much training. */
export type Snapshot =
  & { rollouts: number; seconds: number }
  & ({ control: number[] } | { policy: Policy });

/** A snapshot, judged. */
export interface Point {
  rollouts: number;
  seconds: number;
  loss: number;
}
