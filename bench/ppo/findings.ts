/** The report and tables that compare PPO with gradient descent. */

import { brief } from "../../common/errors.ts";
import type { Report, Section, TableSection } from "../../mod.ts";
import type { Point, TrainingJob, TrainingMethod } from "./job.ts";
import { bestLoss, compare, type CostComparison } from "./ratios.ts";

/** All that was measured on one task. */
export interface TaskResults {
  name: string;
  /** Each setting that was tried, and its loss. The best comes first. */
  searches: Record<TrainingMethod, { settings: TrainingJob["settings"]; loss: number }[]>;
  /** A learning curve for each seed. */
  curves: Record<TrainingMethod, Point[][]>;
}

const NAMES = { gradient: "Gradient", ppo: "PPO" };
const METHODS = ["gradient", "ppo"] as const;

/** The levels of loss at which the methods are compared. */
export function comparisons({ curves }: TaskResults): Record<string, CostComparison> {
  const ppo = bestLoss(curves.ppo);
  const gradient = bestLoss(curves.gradient);
  const untrained = curves.ppo[0][0].loss;
  return {
    // Curves flatten near their ends, where a ratio says more about noise than about speed.
    "90% of the way": compare(curves, untrained - 0.9 * (untrained - Math.max(ppo, gradient))),
    "PPO's best": compare(curves, ppo),
    "gradient's best": compare(curves, gradient),
  };
}

export function ratioTable(studies: TaskResults[]): TableSection {
  const rows = studies.flatMap((study) =>
    Object.entries(comparisons(study)).map(([level, each]) => {
      const sign = { exact: "", lower: "> ", upper: "< " }[each.bound];
      const both = (measure: "rollouts" | "seconds"): string =>
        [each.ppo, each.gradient]
          .map((cost) =>
            (cost.reached ? "" : "> ") + brief(cost[measure], measure === "seconds" ? 3 : 9)
          )
          .join(" / ");
      const [rollouts, time] = [each.rolloutRatio, each.timeRatio].map((x) => sign + brief(x, 2));
      return [
        study.name,
        level,
        brief(each.loss),
        both("rollouts"),
        rollouts,
        both("seconds"),
        time,
      ];
    })
  );
  const columns = ["Task", "Level", "Loss", "Rollouts, PPO / gradient", "Rollout ratio"];
  return { type: "table", columns: [...columns, "Seconds, PPO / gradient", "Time ratio"], rows };
}

function plots(studies: TaskResults[], measure: "rollouts" | "seconds"): Section {
  return {
    type: "lines",
    title: `Loss against ${measure === "seconds" ? "wall time" : measure}`,
    // The methods differ by orders of magnitude.
    xLabel: `log₁₀ of ${measure}`,
    panels: studies.map(({ name, curves }) => ({
      name,
      yLabel: "Final distance from the goal",
      log: name !== "walker",
      series: METHODS.flatMap((method) =>
        curves[method].map(([, ...points], seed) => ({
          name: `${NAMES[method]} ${seed + 1}`,
          x: points.map((point) => Math.log10(point[measure])),
          y: points.map((point) => point.loss),
        }))
      ),
    })),
  };
}

export function reportOf(studies: TaskResults[]): Report {
  const tried = studies.flatMap(({ name, searches }) =>
    METHODS.flatMap((method) =>
      searches[method].map(({ settings, loss }, rank) => [
        name,
        NAMES[method],
        Object.entries(settings).map((pair) => pair.join(" ")).join(", "),
        loss,
        rank === 0 ? "chosen" : "",
      ])
    )
  );
  return {
    title: "Gradient descent against PPO",
    text: "Both methods have the same scenes, observations and control period, one core and " +
      "three seeds. The loss is the final distance from the goal, on held-out targets where " +
      "targets vary. Each run of a batch counts as a rollout. A gradient's rollout includes a " +
      "backward sweep, so wall time is the fairer measure of work.",
    sections: [
      {
        ...ratioTable(studies),
        title: "The cost of reaching the same loss",
        text: 'Medians over the seeds. ">" and "<" mark bounds, where a method never got there. ' +
          "The first level is 90% of the way from the untrained loss to the best that both reach.",
      },
      plots(studies, "rollouts"),
      plots(studies, "seconds"),
      {
        type: "table",
        title: "The search of settings",
        text: "Short runs with a seed and targets of their own. Their cost is not in the ratios.",
        columns: ["Task", "Method", "Settings", "Loss", ""],
        rows: tried,
      },
    ],
  };
}
