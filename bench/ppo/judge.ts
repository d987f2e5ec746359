/** Scores both methods' snapshots with the same loss on the same targets. */

import { clockInputs } from "../../cli/serve/episodes.ts";
import { dot, minus, sum } from "../../common/vectors.ts";
import { type CustomController, SimulationError, Simulator } from "../../mod.ts";
import type { Point, Policy, Snapshot, TrainingJob } from "./job.ts";
import { heldOut, lossOf, ONE_CORE, withPolicy } from "./tasks.ts";

function within(value: number, bound: number): number {
  return Math.min(Math.max(value, -bound), bound);
}

function act({ mean, deviation, clip, layers }: Policy, observation: number[]): number[] {
  let units = observation.map((x, i) => within((x - mean[i]) / deviation[i], clip));
  for (const [depth, { weights, biases }] of layers.entries()) {
    units = weights.map((row, i) => dot(row, units) + biases[i]);
    units = units.map((x) => depth < layers.length - 1 ? Math.tanh(x) : within(x, 1));
  }
  return units;
}

function checked(policy: Policy): Policy {
  const { observation, action } = policy.probe;
  if (Math.hypot(...minus(act(policy, observation), action)) < 1e-3) return policy;
  throw new Error("The copy of PPO's policy does not act as the original does.");
}

/** The mean loss of each snapshot. A run that blows up scores as if the robot had not moved. */
export async function judge(
  { task, method, purpose, seed }: TrainingJob,
  all: Snapshot[],
): Promise<Point[]> {
  const spec = task.scene.controller!;
  const clock = spec.type === "feedback" && spec.clock || [];
  let policy: Policy;
  const controller: CustomController = {
    parameters: [],
    period: spec.period,
    forward: ({ time, observation }) => act(policy, [...observation, ...clockInputs(clock, time)]),
    backward: () => {
      throw new Error("A judge takes no gradients.");
    },
  };
  using own = await Simulator.create(withPolicy(task, seed), ONE_CORE);
  using learnt = method === "ppo"
    ? await Simulator.create(task.scene, { ...ONE_CORE, controller })
    : undefined;
  const loss = lossOf(task);
  const points: Point[] = [];
  const first = await own.simulate();
  const origin = first.centre(task.part, 0);
  for (const snapshot of all) {
    if ("policy" in snapshot) policy = checked(snapshot.policy);
    const losses: number[] = [];
    for (const target of heldOut(task, purpose)) {
      const changes = "control" in snapshot ? { target, control: snapshot.control } : { target };
      losses.push(
        await (learnt ?? own).simulate(changes).then(loss.value, (error) => {
          if (!(error instanceof SimulationError)) throw error;
          return Math.hypot(...minus(origin, task.goal ?? target));
        }),
      );
    }
    const { rollouts, seconds } = snapshot;
    points.push({ rollouts, seconds, loss: sum(losses) / losses.length });
  }
  return points;
}
