/** The four tasks, and the one way in which every controller is judged. */

import { seeded } from "../../common/random.ts";
import { drawFrom, REGIONS } from "../../examples/finger.ts";
import { BIPED } from "../../examples/robots.ts";
import { FINGER } from "../../examples/scenes.ts";
import { distanceTo, type Scene, type Term, type Vector } from "../../mod.ts";

export interface ControlTask {
  scene: Scene;
  /** The part that should get to the goal. */
  part: string;
  /** A fixed goal that the controller is not told of. Otherwise the goal is the target. */
  goal?: Vector;
  /** Targets are drawn from the rectangle `centre` ± `half`. */
  region: { centre: Vector; half: Vector };
  /** The runs in each step of gradient descent. */
  batch: number;
  /** The seconds for which either method trains each seed. */
  seconds: number;
}

/** Both methods decide less often than the example does, which makes PPO's episodes short. */
function finger(name: string, batch: number): ControlTask {
  const { centre, half } = REGIONS.find((each) => each.name === name)!;
  return {
    scene: { ...FINGER, controller: { type: "feedback", period: 10 } },
    part: "tip",
    region: { centre, half },
    batch,
    seconds: 60,
  };
}

export const TASKS: Record<string, ControlTask> = {
  walker: {
    // The example's biped on cells twice as wide, so that PPO gets several times the rollouts.
    scene: {
      ...BIPED,
      grid: { dx: 0.05, origin: [-0.0625, -0.0625], nodes: [84, 24] },
      spacing: 0.025,
      dt: 0.01,
      steps: 300,
      controller: { ...BIPED.controller!, period: 5 },
    },
    part: "middle",
    // The goal is three units ahead, which is further than it can run.
    goal: [3.5, 0.375],
    region: { centre: [0, 0], half: [0, 0] },
    batch: 1,
    seconds: 120,
  },
  fixed: finger("fixed", 1),
  random: finger("random", 4),
  wide: finger("wide", 4),
};

/** The hidden layers of both methods' policies. These are stable-baselines3's default. */
export const HIDDEN = [64, 64];

/** A task's scene, whose controller has those layers. */
export function withPolicy({ scene }: ControlTask, seed: number): Scene {
  return { ...scene, controller: { ...scene.controller, type: "feedback", hidden: HIDDEN, seed } };
}

export const ONE_CORE = { backend: "cpu", threads: 1 } as const;

/** The final distance from the goal. */
export function lossOf({ part, goal }: ControlTask): Term {
  return distanceTo(part, goal);
}

/** Targets that no training draws: one set to choose settings on, another for the results. */
export function heldOut({ region }: ControlTask, purpose: "search" | "final"): Vector[] {
  if (region.half.every((half) => half === 0)) return [region.centre];
  const random = seeded(purpose === "search" ? 1001 : 1002);
  return Array.from({ length: 16 }, () => drawFrom(region, random));
}
