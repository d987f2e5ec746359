/** The messages between the benchmark and a learner: the process that trains one controller. */

import type { ControlTask } from "./tasks.ts";

export type TrainingMethod = "ppo" | "gradient";

/** One training run. A learner gets it as its one argument, in JSON. */
export interface TrainingJob {
  task: ControlTask;
  method: TrainingMethod;
  settings: Record<string, number>;
  seed: number;
  /** The time to train for, not counting start-up. */
  seconds: number;
  /** Whether the run is part of the hyperparameter search, or gives a final result. */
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

/** A point of a learning curve: a snapshot's cost so far, and its loss on held-out targets. */
export interface Point {
  rollouts: number;
  seconds: number;
  loss: number;
}
