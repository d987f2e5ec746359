/**
 * Runs SLSQP or MMA as often as a problem needs. One run of NLopt is not enough: noise can spoil
 * its model of the problem, and it may end outside constraints that can be met.
 */

import { minus } from "../common/vectors.ts";
import { Equalities } from "./equalities.ts";
import { Nlopt, type NloptMethod } from "./nlopt.ts";
import {
  holds,
  infeasibility,
  type Point,
  scalesOf,
  type SlopedPoint,
  type Trial,
} from "./numeric_problem.ts";
import type { OptimizationState } from "./optimization_state.ts";
import type { Score } from "./options.ts";
import { isStationary, nudged, squaredMisses } from "./restoration.ts";
import { RunWatch } from "./run_watch.ts";
import { NEARER_SHARE, Patience } from "./stalls.ts";

/** The most runs in a row that each start where the last one ended. */
const MOST_RUNS = 10;
/** For how many trials the search for a feasible point may come no nearer. */
const RESTORING_TRIALS = 10;
/** For how many trials in a row MMA may be past the loose side of an equality. */
const ASTRAY_TRIALS = 10;
/** The room that each method needs between the sides of an equality, as a distance. */
const ROOM = { slsqp: 1e-6, mma: 0.3 };

/** What NLopt is shown in one run, and when that run ends. */
interface RunPlan {
  /** Makes the trial that NLopt sees from the problem's own. */
  view(trial: Trial): Trial;
  /** The factor of each function that it sees. */
  scales: readonly number[];
  /** Takes the values that it sees, and the point with the problem's own. */
  isOver(shown: number[], point: Point): boolean;
}

class Restarts {
  #equalities: Equalities;
  /** The point that was tried last. Only its gradients can still be had. */
  #latest?: Point & Trial;
  /** The best score at the time when a run last came to rest at a feasible point. */
  #rested?: Score;

  constructor(
    private readonly method: NloptMethod,
    private readonly state: OptimizationState,
    private readonly nlopt: Nlopt,
  ) {
    this.#equalities = new Equalities(state, ROOM[method]);
  }

  /** Tries a point, unless it is the one that was tried last. */
  async #try(x: Float64Array): Promise<Point & Trial | undefined> {
    if (this.#latest?.x.every((value, i) => value === x[i])) return this.#latest;
    const trial = await this.state.evaluate(x);
    return this.#latest = trial && { ...trial, x };
  }

  /** Gives nothing if the search is finished, or if no run can start at `x`. */
  async #visit(x: Float64Array): Promise<SlopedPoint | undefined> {
    const trial = this.state.finished ? undefined : await this.#try(x);
    const gradients = this.state.finished ? undefined : await trial?.gradients();
    return gradients && { x, values: trial!.values, gradients };
  }

  /** One run of NLopt. Returns the last point that was not rejected. */
  async #run(from: Point, { view, scales, isOver }: RunPlan): Promise<Point> {
    const { state } = this;
    let last = from;
    let over = false;
    const problem = {
      lower: state.lower,
      upper: state.upper,
      get finished(): boolean {
        return over || state.finished;
      },
      evaluate: async (x: Float64Array): Promise<Trial | undefined> => {
        const trial = await this.#try(x);
        if (!trial) return;
        last = trial;
        const shown = view(trial);
        over = isOver(shown.values, trial);
        return shown;
      },
    };
    await this.nlopt.run(this.method, problem, from.x, scales);
    return last;
  }

  /** One run on the problem itself. `goOn` says that another should start where it ended. */
  async #improve(from: SlopedPoint): Promise<{ end: Point; goOn: boolean }> {
    const { method, state } = this;
    const slacks = this.#equalities.slacks(from);
    const scales = scalesOf(from);
    const watch = new RunWatch(method, state, scales);
    let astray = 0;
    const end = await this.#run(from, {
      view: ({ values, gradients }) => ({ values: minus(values, slacks), gradients }),
      scales,
      isOver: (shown, { values }) => {
        astray = this.#equalities.passedBy(values).length > 0 ? astray + 1 : 0;
        return watch.isOver(shown) || method === "mma" && astray >= ASTRAY_TRIALS;
      },
    });
    if (watch.hasArrived) return { end, goOn: true };
    // A run that is cut short must show more than one that ended by itself.
    const hasRested = watch.isLevel(state.finished ? 3 : 2) && holds(state, end.values);
    if (hasRested) this.#rested = state.best;
    return { end, goOn: this.#equalities.correct(end.values) };
  }

  /** Looks for a feasible point near `x`, with no regard for the objective. */
  async #restore(x: Float64Array): Promise<void> {
    const { state } = this;
    let from = await this.#visit(x);
    if (from && isStationary(from, state)) from = await this.#visit(nudged(x, state));
    while (from && !holds(state, from.values)) {
      const scales = scalesOf(from);
      const distanceOf = ({ values }: Point): number => infeasibility(values, scales);
      const patience = new Patience(RESTORING_TRIALS);
      let nearest: Point = from;
      const end = await this.#run(from, {
        view: squaredMisses(from),
        scales: [1],
        isOver([misses], point): boolean {
          if (distanceOf(point) < distanceOf(nearest)) nearest = point;
          return holds(state, point.values) || patience.runsOut(misses, NEARER_SHARE * misses);
        },
      });
      // Another run aims less far inside the bounds, and so can find a narrower gap between them.
      if (holds(state, end.values) || distanceOf(nearest) > distanceOf(from) / 2) return;
      from = await this.#visit(nearest.x);
    }
  }

  /** Starts afresh at `x`, and takes that as far as it goes. */
  async #attempt(x: Float64Array): Promise<void> {
    const { state } = this;
    let end: Point | undefined;
    let goOn = true;
    for (let runs = 0; goOn && runs < MOST_RUNS; runs++) {
      const from = await this.#visit(end?.x ?? x);
      if (!from) break;
      ({ end, goOn } = await this.#improve(from));
    }
    const best = state.best!;
    if (!best.feasible) return await this.#restore(Float64Array.from(best.x));
    // A run may end just outside the constraints, at a point far better than any inside them.
    if (end && end.values[0] < state.lossOf(best) - state.negligible) await this.#restore(end.x);
  }

  async search(start: Float64Array): Promise<boolean> {
    const { state } = this;
    // The start is tried first, so that there is a result however soon an abort comes.
    if (!state.best) await this.#try(start);
    while (!state.finished) {
      const before = state.best!;
      await this.#attempt(Float64Array.from(before.x));
      if (!state.finished && !state.hasImprovedOn(before)) return true;
    }
    return !!this.#rested && !state.hasImprovedOn(this.#rested);
  }
}

/**
 * Searches until a fresh start gains nothing, or the state is finished. Returns whether the search
 * had settled, which it may have though the iterations ran out during that last fresh start.
 */
export async function runWithRestarts(
  method: NloptMethod,
  state: OptimizationState,
  start: Float64Array,
  signal?: AbortSignal,
): Promise<boolean> {
  using nlopt = await Nlopt.open(method, signal);
  return await new Restarts(method, state, nlopt).search(start);
}
